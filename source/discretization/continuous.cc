#include <cornermg/discretization/discretization.h>

namespace CornerMG
{
  namespace
  {
    class Continuous : public Discretization
    {
    public:
      Continuous(const std::shared_ptr<const Problem> &problem,
                 const DiscretizationSettings         &settings)
        : Discretization(problem,
                         Element::continuous(settings.degree),
                         settings)
      {
      }

      SolverSettings
      default_solver(const SmootherType smoother) const override
      {
        return element().degree == 1 ?
                 Discretization::default_solver(smoother) :
                 solver_over_continuous_levels(smoother, 5);
      }

      bool
      supports_quadrilaterals() const override
      {
        return true;
      }
    };

    const MethodRegistration
      registration("continuous",
                   "Continuous P1 or P2; on quadrilaterals, Q1 or Q2.",
                   Equation::poisson,
                   2,
                   MethodRegistration::factory_for<Continuous>());
  } // namespace
} // namespace CornerMG
