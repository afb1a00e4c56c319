#include "postprocess/dual_functions.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Those up to the limit or to the first complex one, but for 1. */
    std::vector<double>
    real_exponents(const Corner &corner, const double limit)
    {
      std::vector<double> exponents;
      for (const std::complex<double> exponent : corner.exponents)
        if (exponent.imag() != 0)
          break;
        else if (exponent.real() < limit && exponent.real() != 1)
          exponents.push_back(exponent.real());
      return exponents;
    }

    class ScalarDuals : public DualFunctions
    {
    public:
      ScalarDuals(const Corner &corner, const Site &site)
        : modes(site.sectors, site.last, real_exponents(corner, site.limit))
        , length(site.length)
      {
        for (const CornerModes::Mode &mode : modes.modes)
          {
            terms.push_back({mode.exponent});
            scales.push_back(std::pow(length, -mode.exponent));
          }
        if (terms.empty())
          obstacle = "the exponent is complex";
      }

      CornerModes::Place
      place(const unsigned int sector, const Vec2 way) const override
      {
        return modes.place(sector, (1 / length) * way);
      }

      PointValues
      evaluate(const unsigned int        k,
               const CornerModes::Place &place,
               bool /*is_turned*/) const override
      {
        const PointValue v = modes.evaluate(modes.duals[k], place);
        return {
          {{scales[k] * v.value, (scales[k] / length) * v.gradient, {}}, {}}};
      }

    private:
      CornerModes modes;

      /** The unit of length of the modes, and its power -λ for each. */
      double              length;
      std::vector<double> scales;
    };
  } // namespace

  std::unique_ptr<const DualFunctions>
  scalar_duals(const Corner &corner, const DualFunctions::Site &site)
  {
    return std::make_unique<const ScalarDuals>(corner, site);
  }
} // namespace CornerMG::internal
