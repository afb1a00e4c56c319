// Step 1: Poisson's equation on an L-shape, solved by multigrid. README.md
// explains the lines in which step-1.cc differs from step-1-stock.cc.


#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/multigrid/multigrid.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = Vector<double>;

class LaplaceProblem
{
public:
  explicit LaplaceProblem(const std::string &parameter_file);

  void
  run();

private:
  void
  make_grid();

  void
  setup_system();

  void
  assemble_system();

  void
  solve();

  void
  output_results();

  // Refine so many times, and solve on the meshes from the third on.
  unsigned int n_refinements = 7;

  Triangulation<2> triangulation;

  FE_Q<2> fe;

  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern           sparsity_pattern;
  SparseMatrix<double>      system_matrix;
  VectorType                solution;
  VectorType                system_rhs;

  MGConstrainedDoFs level_constraints;

  MGLevelObject<SparsityPattern>      level_patterns;
  MGLevelObject<SparseMatrix<double>> level_matrices;

  unsigned int n_iterations = 0;
  double       last_error   = 0;
};

LaplaceProblem::LaplaceProblem(const std::string &parameter_file)
  : triangulation(Triangulation<2>::limit_level_difference_at_vertices)
  , fe(1)
  , dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(3));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

// The square (-1, 1)² without one quarter.
void
LaplaceProblem::make_grid()
{
  GridGenerator::hyper_L(triangulation);
  triangulation.refine_global(2);
}

void
LaplaceProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());

  // The solution is zero on the whole boundary, and so are the corrections on
  // the levels.
  constraints.clear();
  level_constraints.clear();
  level_constraints.initialize(dof_handler);
  for (const types::boundary_id id : triangulation.get_boundary_ids())
    {
      DoFTools::make_zero_boundary_constraints(dof_handler, id, constraints);
      level_constraints.make_zero_boundary_constraints(dof_handler, {id});
    }
  constraints.close();

  DynamicSparsityPattern pattern(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints);
  sparsity_pattern.copy_from(pattern);
  system_matrix.reinit(sparsity_pattern);

  const unsigned int finest = triangulation.n_levels() - 1;
  level_matrices.resize(0, finest);
  level_patterns.resize(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
    {
      DynamicSparsityPattern level_pattern(dof_handler.n_dofs(level));
      MGTools::make_sparsity_pattern(dof_handler, level_pattern, level);
      level_patterns[level].copy_from(level_pattern);
      level_matrices[level].reinit(level_patterns[level]);
    }
}

// One loop serves the active cells and those of the levels. The mesh is refined
// globally, so there are no edge matrices as in deal.II's step-16.
void
LaplaceProblem::assemble_system()
{
  const Quadrature<2> quadrature =
    fe.reference_cell().is_simplex() ?
      Quadrature<2>(QGaussSimplex<2>(fe.degree + 1)) :
      Quadrature<2>(QGauss<2>(fe.degree + 1));
  FEValues<2> values(fe, quadrature,
                     update_values | update_gradients | update_JxW_values);

  const unsigned int                   n = fe.n_dofs_per_cell();
  FullMatrix<double>                   cell_matrix(n, n);
  Vector<double>                       cell_rhs(n);
  std::vector<types::global_dof_index> dofs(n);
  for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
    {
      AffineConstraints<double> boundary;
      boundary.add_lines(level_constraints.get_boundary_indices(level));
      boundary.close();

      for (const auto &cell : dof_handler.cell_iterators_on_level(level))
        {
          values.reinit(cell);
          cell_matrix = 0;
          cell_rhs    = 0;
          for (const unsigned int q : values.quadrature_point_indices())
            for (const unsigned int i : values.dof_indices())
              {
                for (const unsigned int j : values.dof_indices())
                  cell_matrix(i, j) += values.shape_grad(i, q) *
                                       values.shape_grad(j, q) * values.JxW(q);
                cell_rhs(i) += values.shape_value(i, q) * values.JxW(q);
              }

          cell->get_mg_dof_indices(dofs);
          boundary.distribute_local_to_global(cell_matrix, dofs,
                                              level_matrices[level]);
          if (cell->is_active())
            {
              cell->get_dof_indices(dofs);
              constraints.distribute_local_to_global(cell_matrix, cell_rhs,
                                                     dofs, system_matrix,
                                                     system_rhs);
            }
        }
    }
}

// Conjugate gradients with a W-cycle, which smooths once forward and once
// backward on each side of the coarse correction.
void
LaplaceProblem::solve()
{
  MGTransferPrebuilt<VectorType> transfer(level_constraints);
  transfer.build(dof_handler);

  FullMatrix<double> coarse_matrix;
  coarse_matrix.copy_from(level_matrices[0]);
  MGCoarseGridHouseholder<double, VectorType> coarse;
  coarse.initialize(coarse_matrix);

  mg::SmootherRelaxation<PreconditionSOR<>, VectorType> sweeps;
  sweeps.initialize(level_matrices);
  sweeps.set_steps(2);
  sweeps.set_symmetric(true);

  const mg::Matrix<VectorType> a(level_matrices);

  Multigrid<VectorType> mg(a, coarse, transfer, sweeps, sweeps);
  mg.set_cycle(Multigrid<VectorType>::w_cycle);
  const PreconditionMG preconditioner(dof_handler, mg, transfer);

  SolverControl        control(100, 1e-8 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  constraints.distribute(solution);
  n_iterations = control.last_step();
}

// The energy ∫|∇u|² is known to ten digits. Its error is the square of the
// error of the gradient.
void
LaplaceProblem::output_results()
{
  const unsigned int level = triangulation.n_levels() - 1;
  const double       error = 0.2140758027 - system_rhs * solution;
  std::cout << "level " << level << ": " << dof_handler.n_dofs()
            << " unknowns, " << n_iterations << " iterations, error " << error;
  if (last_error > 0)
    std::cout << ", order " << std::log2(last_error / error);
  std::cout << std::endl;
  last_error = error;

  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, solution, "u");
  data_out.build_patches();
  std::ofstream file("solution-" + std::to_string(level) + ".vtu");
  data_out.write_vtu(file);
}

void
LaplaceProblem::run()
{
  make_grid();
  while (triangulation.n_levels() <= n_refinements)
    {
      triangulation.refine_global();
      setup_system();
      assemble_system();
      solve();
      output_results();
    }
}

int
main(int argc, char **argv)
{
  try
    {
      LaplaceProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
