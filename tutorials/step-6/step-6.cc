// Step 6: the graded triangles of step 1 on several ranks, with the matrices
// and vectors of Trilinos. See README.md.

#include <cornermg/plugins.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = TrilinosWrappers::MPI::Vector;
using MatrixType = TrilinosWrappers::SparseMatrix;
using Shared     = parallel::shared::Triangulation<2>;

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

  // Assemble on the active cells, or on those of a level.
  template <typename Cells>
  void
  assemble_on(const Cells                     &cells,
              const AffineConstraints<double> &held,
              MatrixType                      &matrix,
              VectorType                      &rhs) const;

  unsigned int n_refinements = 7;

  MPI_Comm           communicator = MPI_COMM_WORLD;
  ConditionalOStream pcout;

  CornerMG::MultilevelTriangulation<Shared> triangulation;

  const FE_SimplexP<2>      fe;
  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  MatrixType                system_matrix;
  VectorType                solution;
  VectorType                system_rhs;

  CornerMG::LevelConstraints level_constraints;
  MGLevelObject<MatrixType>  level_matrices;

  unsigned int n_iterations = 0;
  double       last_error   = 0;
};

// Each rank has the whole mesh, and owns a part of the cells of every level.
LaplaceProblem::LaplaceProblem(const std::string &parameter_file)
  : pcout(std::cout, Utilities::MPI::this_mpi_process(communicator) == 0)
  , triangulation(communicator,
                  Shared::limit_level_difference_at_vertices,
                  /* allow_artificial_cells = */ true,
                  Shared::Settings(Shared::partition_zorder |
                                   Shared::construct_multigrid_hierarchy))
  , fe(1)
  , dof_handler(triangulation)
  , level_constraints(CornerMG::EdgeCondition::dirichlet)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(3));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

void
LaplaceProblem::make_grid()
{
  CornerMG::create_triangulation(CornerMG::Domains::l_shape(), triangulation);
  CornerMG::attach_grading(triangulation);
  triangulation.refine_global(2);
}

void
LaplaceProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  solution.reinit(owned, communicator);
  system_rhs.reinit(owned, communicator);

  constraints.clear();
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();
  level_constraints.initialize(dof_handler);

  TrilinosWrappers::SparsityPattern pattern(owned, communicator);
  DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false,
                                  triangulation.locally_owned_subdomain());
  pattern.compress();
  system_matrix.reinit(pattern);

  level_matrices.resize(0, triangulation.n_global_levels() - 1);
  for (unsigned int level = 0; level <= level_matrices.max_level(); ++level)
    {
      TrilinosWrappers::SparsityPattern level_pattern(
        dof_handler.locally_owned_mg_dofs(level), communicator);
      MGTools::make_sparsity_pattern(dof_handler, level_pattern, level);
      level_pattern.compress();
      level_matrices[level].reinit(level_pattern);
    }
}

template <typename Cells>
void
LaplaceProblem::assemble_on(const Cells                     &cells,
                            const AffineConstraints<double> &held,
                            MatrixType                      &matrix,
                            VectorType                      &rhs) const
{
  FEValues<2> values(fe, QGaussSimplex<2>(1),
                     update_values | update_gradients | update_JxW_values);

  const unsigned int                   n = fe.n_dofs_per_cell();
  FullMatrix<double>                   cell_matrix(n, n);
  Vector<double>                       cell_rhs(n);
  std::vector<types::global_dof_index> dofs(n);
  for (const auto &cell : cells)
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
      cell->get_active_or_mg_dof_indices(dofs);
      held.distribute_local_to_global(cell_matrix, cell_rhs, dofs, matrix, rhs);
    }
  matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);
}

void
LaplaceProblem::assemble_system()
{
  assemble_on(dof_handler.active_cell_iterators() |
                IteratorFilters::LocallyOwnedCell(),
              constraints, system_matrix, system_rhs);
  for (unsigned int level = 0; level <= level_matrices.max_level(); ++level)
    {
      AffineConstraints<double> boundary;
      boundary.add_lines(level_constraints.get_boundary_indices(level));
      boundary.close();
      VectorType unused(dof_handler.locally_owned_mg_dofs(level), communicator);
      assemble_on(dof_handler.mg_cell_iterators_on_level(level) |
                    IteratorFilters::LocallyOwnedLevelCell(),
                  boundary, level_matrices[level], unused);
    }
}

// The classes are those of the serial steps, with another type of vector.
void
LaplaceProblem::solve()
{
  const mg::Matrix<VectorType>                   matrices(level_matrices);
  const CornerMG::MGCoarseGridDirect<VectorType> coarse(level_matrices[0]);
  const CornerMG::MGTransferGraded<VectorType>   transfer(dof_handler,
                                                          level_constraints);
  const CornerMG::MGSmootherGraded<VectorType> pre(dof_handler, level_matrices);
  const CornerMG::MGSmootherGraded<VectorType> post = pre.adjoint();
  CornerMG::MultigridCycle<VectorType> cycle(matrices, coarse, transfer, pre,
                                             post, CornerMG::CycleType::w);
  const PreconditionMG preconditioner(dof_handler, cycle, transfer);

  SolverControl        control(100, 1e-8 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
  constraints.distribute(solution);
}

// The energy ∫|∇u|² is known to ten digits.
void
LaplaceProblem::output_results()
{
  const unsigned int level = triangulation.n_global_levels() - 1;
  const double       error = 0.2140758027 - system_rhs * solution;
  pcout << "level " << level << ": " << dof_handler.n_dofs() << " unknowns, "
        << n_iterations << " iterations, error " << error;
  if (last_error > 0)
    pcout << ", order " << std::log2(last_error / error);
  pcout << std::endl;
  last_error = error;

  VectorType with_ghosts(dof_handler.locally_owned_dofs(),
                         DoFTools::extract_locally_relevant_dofs(dof_handler),
                         communicator);
  with_ghosts = solution;
  Vector<float> ranks(triangulation.n_active_cells());
  ranks = static_cast<float>(triangulation.locally_owned_subdomain());

  DataOut<2> data_out;
  data_out.attach_dof_handler(dof_handler);
  data_out.add_data_vector(with_ghosts, "u", DataOut<2>::type_dof_data);
  data_out.add_data_vector(ranks, "rank", DataOut<2>::type_cell_data);
  data_out.build_patches();
  data_out.write_vtu_with_pvtu_record("./", "solution", level, communicator);
}

void
LaplaceProblem::run()
{
  make_grid();
  while (triangulation.n_global_levels() <= n_refinements)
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
      const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
      LaplaceProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
