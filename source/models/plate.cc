#include <cornermg/models/problem.h>

#include "models/plate_notices.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Kirchhoff's plate on an elastic foundation, with the energy
     * ∫ D ((1 - ν) ∇²u : ∇²u + ν (Δu)²) + c u².
     */
    class Plate : public Model
    {
    public:
      Strain
      strain() const override
      {
        return Strain::hessian;
      }

      std::vector<ModelParameter>
      parameters() const override
      {
        return {{"Flexural rigidity", "1",
                 "The rigidity D. Leave it at 1 if you give a modulus and a "
                 "thickness."},
                ModelParameter::young_modulus(),
                {"Thickness", "", "The thickness t of a plate."},
                ModelParameter::poisson_ratio(),
                ModelParameter::right_hand_side(),
                ModelParameter::reaction(),
                ModelParameter::density()};
      }

      Material
      material(const RegionData &data) const override
      {
        const Formula &nu = data["Poisson ratio"];
        if (nu.is_constant() && !(nu({}) > -1 && nu({}) <= 0.5))
          throw ExcInvalidData(
            "Poisson ratio",
            concatenate("Poisson's ratio is ", nu({}),
                        ". It must be above -1 and at most 0.5."));
        Material material;
        material.stiffness = rigidity(data);
        material.set_poisson_ratio(nu);
        material.reaction = data["Reaction"];
        material.mass     = data.positive("Density");
        material.load     = {data["Right hand side"]};
        return material;
      }

      Names
      names() const override
      {
        return {"flexural rigidity",
                "deflection",
                "energy",
                "support force",
                "",
                {"m_xx", "m_yy", "m_xy"},
                "prescribed deflection or slope"};
      }

      /** A moment is positive where the plate sags. */
      StrainVector
      reported_stress(const StrainVector &stress) const override
      {
        return {-stress[0], -stress[1], -stress[2]};
      }

      std::vector<std::string>
      notices(const Problem &problem) const override
      {
        return plate_notices(problem);
      }

    private:
      static Formula
      rigidity(const RegionData &data)
      {
        if (!data.is_given("Young modulus") && !data.is_given("Thickness"))
          return data.positive("Flexural rigidity");
        if (data.is_given("Flexural rigidity"))
          throw ExcInvalidData("Flexural rigidity",
                               "Young's modulus and the thickness give a "
                               "rigidity too. Set one or the other.");
        for (const char *const name : {"Young modulus", "Thickness"})
          if (!data.is_given(name))
            throw ExcInvalidData(
              name, "Young's modulus and the thickness go together. Set both.");
        const Formula &t  = data.positive("Thickness");
        const Formula &nu = data["Poisson ratio"];
        return data.positive("Young modulus") * t * t * t /
               (12 * (1 - nu * nu));
      }
    };

    const ModelRegistration registration(
      "plate",
      "Kirchhoff's plate, D times the bilaplacian of u, plus c u = f.",
      std::make_shared<Plate>());
  } // namespace
} // namespace CornerMG
