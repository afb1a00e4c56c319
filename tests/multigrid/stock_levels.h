#ifndef cornermg_tests_multigrid_stock_levels_h
#define cornermg_tests_multigrid_stock_levels_h

#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/plugins.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_tools.h>

#include "base/helpers.h"

namespace Testing
{
  /** ∫ ∇u : ∇v, for any number of components. */
  inline BilinearForm
  laplace_form()
  {
    BilinearForm form;
    form.cell = [](const dealii::FEValues<2>  &v,
                   dealii::FullMatrix<double> &matrix) {
      const auto component = [&](const unsigned int i) {
        return v.get_fe().system_to_component_index(i).first;
      };
      for (const unsigned int i : v.dof_indices())
        for (const unsigned int j : v.dof_indices())
          if (component(i) == component(j))
            for (const unsigned int q : v.quadrature_point_indices())
              matrix(i, j) +=
                v.shape_grad(i, q) * v.shape_grad(j, q) * v.JxW(q);
    };
    return form;
  }

  /**
   * The level matrices of a form in deal.II's serial classes, as a user has
   * them.
   */
  template <typename Number = double>
  struct StockLevels
  {
    StockLevels(const dealii::DoFHandler<2> &dof_handler,
                const BilinearForm          &form,
                const LevelConstraints      &constraints)
      : patterns(0, dof_handler.get_triangulation().n_levels() - 1)
      , matrices(0, patterns.max_level())
    {
      for (unsigned int level = 0; level <= patterns.max_level(); ++level)
        {
          dealii::DynamicSparsityPattern pattern(dof_handler.n_dofs(level));
          if (form.interior_face)
            make_level_flux_sparsity_pattern(dof_handler, pattern, level);
          else
            dealii::MGTools::make_sparsity_pattern(dof_handler, pattern, level);
          patterns[level].copy_from(pattern);
          matrices[level].reinit(patterns[level]);
          for (const auto &[row, column, value] :
               constraints
                 .apply(dof_handler, level,
                        assemble_matrix(dof_handler, form, level))
                 .entries())
            {
              EXPECT_TRUE(patterns[level].exists(row, column));
              matrices[level].set(row, column, value);
            }
        }
    }

    dealii::MGLevelObject<dealii::SparsityPattern>      patterns;
    dealii::MGLevelObject<dealii::SparseMatrix<Number>> matrices;
  };

  /**
   * Solve by CG to 1e-9 with our transfer, smoother and cycle; return the
   * iterations.
   */
  template <typename LevelVector, typename Matrices, typename VectorType>
  unsigned int
  solve_on_levels(const dealii::DoFHandler<2> &dof_handler,
                  const Matrices              &matrices,
                  const LevelConstraints      &constraints,
                  const LevelMatrix           &system,
                  VectorType                  &x,
                  const VectorType            &b,
                  const MultigridSettings     &settings = {CycleType::w})
  {
    const dealii::mg::Matrix<LevelVector> operators(matrices);
    const MGCoarseGridDirect<LevelVector> coarse(matrices[0]);
    MGTransferGraded<LevelVector>         transfer;
    transfer.initialize_constraints(constraints);
    transfer.build(dof_handler);
    const MGSmootherGraded<LevelVector> pre(dof_handler, matrices, settings);
    const MGSmootherGraded<LevelVector> post = pre.adjoint();
    MultigridCycle<LevelVector> cycle(operators, coarse, transfer, pre, post,
                                      settings.cycle);
    dealii::SolverControl       control(200, 1e-9 * b.l2_norm());
    dealii::SolverCG<VectorType>(control).solve(
      system, x, b, dealii::PreconditionMG(dof_handler, cycle, transfer));
    return control.last_step();
  }
} // namespace Testing

#endif
