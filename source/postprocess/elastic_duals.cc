#include "corners/elastic_modes.h"
#include "postprocess/dual_functions.h"

namespace CornerMG::internal
{
  namespace
  {
    using Role   = ElasticModes::Role;
    using Mirror = ElasticWedge::Mirror;

    class ElasticDuals : public DualFunctions
    {
    public:
      ElasticDuals(const Corner &corner, const Site &site)
      {
        are_of_equal_rank = true;
        if (!ElasticWedge::is_isotropic(site.sectors))
          {
            obstacle = "the material is not isotropic";
            return;
          }
        const ElasticWedge wedge(site.sectors, site.last, site.last_direction);
        modes =
          std::make_unique<const ElasticModes>(wedge,
                                               wedge.polish(corner.exponents));
        for (const ElasticModes::Term &term : modes->terms)
          terms.push_back({std::complex<double>() - term.dual.exponent,
                           term.role == Role::t_stress});
        if (terms.empty())
          obstacle = corner.exponent < 1 ?
                       "two exponents coincide, and bring a logarithm about" :
                       "the stress is finite there";
      }

      CornerModes::Place
      place(const unsigned int sector, const Vec2 way) const override
      {
        return modes->wedge.place(sector, way);
      }

      PointValues
      evaluate(const unsigned int        k,
               const CornerModes::Place &place,
               const bool                is_turned) const override
      {
        const ElasticModes::Term &term = modes->terms[k];
        return modes->wedge.evaluate(is_turned ? term.turned_dual : term.dual,
                                     place);
      }

      double
      stress_of_sides(const std::array<Vec2, 2> &tractions) const override
      {
        return modes->t_stress_of_faces(tractions).value_or(NAN);
      }

      TipFactors
      tip_factors(const std::vector<Estimate> &coefficients) const override
      {
        if (!modes || !(modes->wedge.is_crack || modes->wedge.is_notch))
          return {};
        const ElasticWedge &wedge = modes->wedge;
        TipFactors          tip{!wedge.is_crack ? "notch" :
                                wedge.is_notch  ? "crack" :
                                                  "interface crack"};
        // A mirror leaves the terms of one parity only.
        if (wedge.mirror != Mirror::none)
          (wedge.mirror == Mirror::symmetric ? tip.k_2 : tip.k_1) =
            Estimate{0, 0};
        if (wedge.mirror == Mirror::antisymmetric && wedge.is_crack)
          tip.t_stress = Estimate{0, 0};
        for (std::size_t k = 0; k < coefficients.size(); ++k)
          (terms[k].is_t_stress              ? tip.t_stress :
           modes->terms[k].role == Role::k_1 ? tip.k_1 :
                                               tip.k_2) = coefficients[k];
        if (!wedge.is_crack || !tip.k_1 || !tip.k_2)
          return tip;
        Estimate &rate = tip.energy_release_rate.emplace(Estimate{0, 0});
        for (const auto [value, error] : {*tip.k_1, *tip.k_2})
          rate = {rate.value + modes->compliance() * value * value,
                  rate.error + modes->compliance() * error *
                                 (2 * std::abs(value) + error)};
        return tip;
      }

    private:
      /** Null unless all materials are isotropic. */
      std::unique_ptr<const ElasticModes> modes;
    };
  } // namespace

  std::unique_ptr<const DualFunctions>
  elastic_duals(const Corner &corner, const DualFunctions::Site &site)
  {
    return std::make_unique<const ElasticDuals>(corner, site);
  }
} // namespace CornerMG::internal
