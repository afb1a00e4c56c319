#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /** Beyond it, the smoothers over continuous P1 grow slow. */
    constexpr unsigned int highest_degree = 4;

    class Continuous : public Discretization
    {
    public:
      Continuous(const std::shared_ptr<const Problem> &problem,
                 const DiscretizationSettings         &settings)
        : Discretization(problem,
                         Element::continuous(std::min(settings.degree, 2U)),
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
                   highest_degree,
                   MethodRegistration::factory_for<Continuous>());
  } // namespace
} // namespace CornerMG
