#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    class CrouzeixRaviart : public Discretization
    {
    public:
      CrouzeixRaviart(const std::shared_ptr<const Problem> &problem,
                      const DiscretizationSettings         &settings)
        : Discretization(problem, Element::crouzeix_raviart(), settings)
      {
      }

      SolverSettings
      default_solver(const SmootherType smoother) const override
      {
        return solver_over_continuous_levels(smoother, 4);
      }
    };

    const MethodRegistration
      registration("crouzeix-raviart",
                   "P1 that is continuous at the edge midpoints.",
                   Equation::poisson,
                   1,
                   MethodRegistration::factory_for<CrouzeixRaviart>());
  } // namespace
} // namespace CornerMG
