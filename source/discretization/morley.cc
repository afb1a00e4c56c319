#include <cornermg/discretization/discretization.h>

namespace CornerMG
{
  namespace
  {


    /**
     * The form D ∫ (1 - ν) ∇²u : ∇²v + ν Δu Δv, cell by cell. With ν = 0 it is
     * Zhao's (2004).
     */
    class Morley : public Discretization
    {
    public:
      Morley(const std::shared_ptr<const Problem> &problem,
             const DiscretizationSettings         &settings)
        : Discretization(problem, Element::morley(), settings)
      {
      }

      LocalMatrix
      cell_matrix(const FineCell &cell) const override
      {
        const Triangle &t     = cell.triangle;
        const Basis     basis = element().basis(t);
        const double    weight =
          t.area() * problem().coefficient(cell.coarse_cell, t.center());
        std::array<Hessian, 6> curvatures;
        for (unsigned int i = 0; i < 6; ++i)
          curvatures[i] = basis[i].hessian(t);
        LocalMatrix matrix{};
        for (unsigned int i = 0; i < 6; ++i)
          {
            const Hessian moment =
              bending_moment(curvatures[i], weight, problem().poisson_ratio);
            for (unsigned int j = 0; j <= i; ++j)
              matrix[i][j] = matrix[j][i] = -contract(moment, curvatures[j]);
          }
        annihilate_constants(matrix);
        return matrix;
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
