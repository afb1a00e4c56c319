#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /**
     * Morley's element. With Poisson's ratio zero, its form is Zhao's (2004).
     */
    class Morley : public Discretization
    {
    public:
      Morley(const std::shared_ptr<const Problem> &problem,
             const DiscretizationSettings         &settings)
        : Discretization(problem, Element::morley(), settings)
      {
      }

      SolverSettings
      default_solver(const SmootherType smoother) const override
      {
        SolverSettings settings      = Discretization::default_solver(smoother);
        settings.multigrid.cycle     = CycleType::w;
        settings.fmg_steps           = 8;
        settings.multigrid.pre_steps = settings.multigrid.post_steps =
          smoother == SmootherType::line ||
              smoother == SmootherType::gauss_seidel ?
            2 :
            8;
        if (smoother != SmootherType::richardson)
          settings.multigrid.coarse_damping = 0.8;
        return settings;
      }

      /**
       * The paper's inner product over h⁴, with twice the area of a cell for
       * h².
       */
      double
      richardson_weight(const NodeSurroundings &node) const override
      {
        return (node.on_edge ? 1 : node.n_cells / 6.) / (2 * node.mean_area);
      }
    };

    const MethodRegistration
      registration("morley",
                   "The Morley element for plates.",
                   Equation::plate,
                   2,
                   MethodRegistration::factory_for<Morley>());
  } // namespace
} // namespace CornerMG
