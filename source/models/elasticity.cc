#include <cornermg/base/text.h>
#include <cornermg/models/model.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** An isotropic body of unit thickness, with -div σ = f. */
    class Elasticity : public Model
    {
    public:
      /**
       * @param is_long Whether it cannot stretch across the plane, rather than
       * being free to.
       */
      explicit Elasticity(const bool is_long)
        : is_long(is_long)
      {
      }

      Strain
      strain() const override
      {
        return Strain::symmetric_gradient;
      }

      std::vector<ModelParameter>
      parameters() const override
      {
        ModelParameter force = ModelParameter::right_hand_side();
        force.most_entries   = 2;
        return {ModelParameter::young_modulus(),
                ModelParameter::poisson_ratio(), force,
                ModelParameter::density()};
      }

      Material
      material(const RegionData &data) const override
      {
        const Formula &nu = data["Poisson ratio"];
        if (nu.is_constant() &&
            !(nu({}) > -1 && nu({}) <= (is_long ? largest_ratio : 0.5)))
          throw ExcInvalidData(
            "Poisson ratio",
            concatenate("Poisson's ratio is ", format_number("%.10g", nu({})),
                        ". It must be above -1 and at most ",
                        is_long ? "0.4999999 in plane strain. For rubber, "
                                  "0.49999 is within 1e-4 of the limit." :
                                  "0.5."));
        Material material;
        material.load = data.tuple("Right hand side");
        if (material.load.size() == 1 && !material.load[0].is_zero())
          throw ExcInvalidData(
            "Right hand side",
            "A body force has two components. Write it as in (0, -9.81).");
        const Formula modulus =
          data.is_given("Young modulus") ? data.positive("Young modulus") : 1;
        // The shear modulus is the size that counts as a body becomes
        // incompressible.
        material.stiffness = modulus / (2 * (1 + nu));
        const Formula lame = 2 * nu / (1 - (is_long ? 2 : 1) * nu);
        material.shape     = {
              {{lame + 2, lame, 0}, {lame, lame + 2, 0}, {0, 0, 1}}};
        material.mass = data.positive("Density");
        return material;
      }

      std::vector<EdgeCondition>
      conditions() const override
      {
        return {EdgeCondition::dirichlet, EdgeCondition::sliding,
                EdgeCondition::neumann};
      }

      Names
      names() const override
      {
        return {"shear modulus",
                "displacement",
                "energy",
                "force",
                "",
                {"s_xx", "s_yy", "s_xy"},
                "prescribed displacement"};
      }

      double
      stress_across(const Law &law, const StrainVector &stress) const override
      {
        return is_long ?
                 law[0][1] / (law[0][0] + law[0][1]) * (stress[0] + stress[1]) :
                 0;
      }

    private:
      /**
       * Beyond it, the round-off of the pressure leaves fewer than six digits.
       */
      static constexpr double largest_ratio = 0.4999999;

      bool is_long;
    };

    const ModelRegistration
      plane_stress("plane stress",
                   "A thin elastic sheet, loaded in its plane.",
                   std::make_shared<Elasticity>(false));
    const ModelRegistration
      plane_strain("plane strain",
                   "The cross-section of a long elastic body.",
                   std::make_shared<Elasticity>(true));
  } // namespace
} // namespace CornerMG
