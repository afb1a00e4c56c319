// Step 7: quadrilaterals on p4est, refined locally toward the corner, in a
// program like deal.II's step-40. See README.md.

#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = TrilinosWrappers::MPI::Vector;
using MatrixType = TrilinosWrappers::SparseMatrix;

class LaplaceProblem
{
public:
  explicit LaplaceProblem(const std::string &parameter_file);

  void
  run();

private:
  void
  setup_system();

  void
  assemble_system();

  void
  solve();

  void
  output_results(unsigned int level);

  unsigned int n_refinements = 5;
  unsigned int degree        = 1;

  MPI_Comm           communicator = MPI_COMM_WORLD;
  ConditionalOStream pcout;

  parallel::distributed::Triangulation<2> triangulation;

  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  MatrixType                system_matrix;
  VectorType                solution;
  VectorType                system_rhs;

  unsigned int n_iterations = 0;
  double       last_error   = 0;
};

LaplaceProblem::LaplaceProblem(const std::string &parameter_file)
  : pcout(std::cout, Utilities::MPI::this_mpi_process(communicator) == 0)
  , triangulation(communicator)
  , dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements, "Far from the corner.",
                           Patterns::Integer(2));
  parameters.add_parameter("Degree", degree, "Of the element.",
                           Patterns::Integer(1));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

// Quadrilaterals are split in the middle, so deal.II's constraints for the
// hanging nodes are right.
void
LaplaceProblem::setup_system()
{
  dof_handler.distribute_dofs(FE_Q<2>(degree));
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  solution.reinit(owned, communicator);
  system_rhs.reinit(owned, communicator);

  constraints.clear();
  DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  TrilinosWrappers::SparsityPattern pattern(owned, communicator);
  DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false,
                                  triangulation.locally_owned_subdomain());
  pattern.compress();
  system_matrix.reinit(pattern);
}

void
LaplaceProblem::assemble_system()
{
  const FiniteElement<2> &fe = dof_handler.get_fe();

  FEValues<2> values(fe, QGauss<2>(degree + 1),
                     update_values | update_gradients | update_JxW_values);

  const unsigned int                   n = fe.n_dofs_per_cell();
  FullMatrix<double>                   cell_matrix(n, n);
  Vector<double>                       cell_rhs(n);
  std::vector<types::global_dof_index> dofs(n);
  for (const auto &cell : dof_handler.active_cell_iterators() |
                            IteratorFilters::LocallyOwnedCell())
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
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, dofs,
                                             system_matrix, system_rhs);
    }
  system_matrix.compress(VectorOperation::add);
  system_rhs.compress(VectorOperation::add);
}

void
LaplaceProblem::solve()
{
  TrilinosWrappers::PreconditionAMG preconditioner;
  preconditioner.initialize(system_matrix);

  SolverControl        control(500, 1e-8 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
  constraints.distribute(solution);
}

// The energy ∫|∇u|² is known to ten digits.
void
LaplaceProblem::output_results(const unsigned int level)
{
  const double error = 0.2140758027 - system_rhs * solution;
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

// The calls of CornerMG replace refine_global(). All else is deal.II's.
void
LaplaceProblem::run()
{
  GridGenerator::hyper_L(triangulation);
  CornerMG::CornerSettings settings;
  settings.order     = degree;
  const auto corners = CornerMG::find_corners(triangulation, {}, settings);

  for (unsigned int level = 2; level <= n_refinements; ++level)
    {
      if (!CornerMG::refine_toward_corners(triangulation, corners, level))
        pcout << "The mesh cannot get as fine at the corner as it should."
              << std::endl;
      setup_system();
      assemble_system();
      solve();
      output_results(level);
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
