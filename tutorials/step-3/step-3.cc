// Step 3: boundary values by Babuška's penalty method, first by hand and then
// as one of the library's own methods. README.md has the mathematics.

#include <cornermg/backend/level_solver.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/plugins.h>
#include <cornermg/postprocess/errors.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = Vector<double>;

class PenaltyProblem
{
public:
  explicit PenaltyProblem(const std::string &parameter_file);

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
  assemble_on(const Cells          &cells,
              SparseMatrix<double> &matrix,
              VectorType           &rhs) const;

  void
  solve_with_built_in_method() const;

  unsigned int n_refinements = 6;

  // It gives the load and the boundary values.
  CornerMG::Formula exact;

  CornerMG::CoarseMesh square;

  CornerMG::MultilevelTriangulation<> triangulation;

  const FE_SimplexP<2> fe;
  DoFHandler<2>        dof_handler;
  SparsityPattern      sparsity_pattern;
  SparseMatrix<double> system_matrix;
  VectorType           solution;
  VectorType           system_rhs;

  MGLevelObject<SparsityPattern>      level_patterns;
  MGLevelObject<SparseMatrix<double>> level_matrices;

  unsigned int n_iterations = 0;
  double       last_error   = 0;
};

PenaltyProblem::PenaltyProblem(const std::string &parameter_file)
  : fe(1)
  , dof_handler(triangulation)
{
  std::string formula = "exp(x + y)";

  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(4));
  parameters.add_parameter("Exact solution", formula, "A formula in x and y.");
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
  exact = CornerMG::Formula::parse(formula);
}

// The unit square in four triangles. Nodes may have any numbers, and cells any
// orientation.
void
PenaltyProblem::make_grid()
{
  CornerMG::MeshDescription description;
  description.nodes = {
    {1, {0, 0}}, {2, {1, 0}}, {3, {1, 1}}, {4, {0, 1}}, {5, {0.5, 0.5}}};
  description.elements = {{1, {1, 2, 5}},
                          {2, {2, 3, 5}},
                          {3, {3, 4, 5}},
                          {4, {4, 1, 5}}};
  square               = CornerMG::make_coarse_mesh(description);
  CornerMG::create_triangulation(square, triangulation);
  triangulation.refine_global(3);
}

// The form holds the boundary condition, so there are no constraints.
void
PenaltyProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());

  DynamicSparsityPattern pattern(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, pattern);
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

// Each level has the penalty of its own cells.
template <typename Cells>
void
PenaltyProblem::assemble_on(const Cells          &cells,
                            SparseMatrix<double> &matrix,
                            VectorType           &rhs) const
{
  const UpdateFlags flags =
    update_values | update_quadrature_points | update_JxW_values;
  FEValues<2>     values(fe, QGaussSimplex<2>(3), flags | update_gradients);
  FEFaceValues<2> face(fe, QGaussSimplex<1>(3), flags);
  const CornerMG::FormulaFunction f(-exact.laplacian());
  const CornerMG::FormulaFunction g(exact);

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
            cell_rhs(i) += values.shape_value(i, q) *
                           f.value(values.quadrature_point(q)) * values.JxW(q);
          }

      for (const unsigned int number : cell->face_indices())
        if (cell->at_boundary(number))
          {
            face.reinit(cell, number);
            for (const unsigned int q : face.quadrature_point_indices())
              for (const unsigned int i : face.dof_indices())
                {
                  const double weighted =
                    face.shape_value(i, q) * face.JxW(q) / cell->measure();
                  for (const unsigned int j : face.dof_indices())
                    cell_matrix(i, j) += weighted * face.shape_value(j, q);
                  cell_rhs(i) += weighted * g.value(face.quadrature_point(q));
                }
          }

      cell->get_active_or_mg_dof_indices(dofs);
      matrix.add(dofs, cell_matrix);
      rhs.add(dofs, cell_rhs);
    }
}

void
PenaltyProblem::assemble_system()
{
  assemble_on(dof_handler.active_cell_iterators(), system_matrix, system_rhs);
  for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
    {
      VectorType unused(dof_handler.n_dofs(level));
      assemble_on(dof_handler.mg_cell_iterators_on_level(level),
                  level_matrices[level], unused);
    }
}

// The penalty makes the right-hand side large, so the tolerance is small.
void
PenaltyProblem::solve()
{
  const mg::Matrix<VectorType>                   matrices(level_matrices);
  const CornerMG::MGCoarseGridDirect<VectorType> coarse(level_matrices[0]);
  const CornerMG::MGTransferGraded<VectorType>   transfer(dof_handler);
  const CornerMG::MGSmootherGraded<VectorType> pre(dof_handler, level_matrices);
  const CornerMG::MGSmootherGraded<VectorType> post = pre.adjoint();
  CornerMG::MultigridCycle<VectorType> cycle(matrices, coarse, transfer, pre,
                                             post, CornerMG::CycleType::w);
  const PreconditionMG preconditioner(dof_handler, cycle, transfer);

  SolverControl        control(100, 1e-11 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
}

void
PenaltyProblem::output_results()
{
  Vector<double> errors;
  VectorTools::integrate_difference(get_default_linear_mapping(triangulation),
                                    dof_handler, solution,
                                    CornerMG::FormulaFunction(exact), errors,
                                    QGaussSimplex<2>(3), VectorTools::L2_norm);
  const double error = errors.l2_norm();

  const unsigned int level = triangulation.n_levels() - 1;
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

// All of the above in a few lines. The lattice keeps no fine triangulation and
// no matrices, which makes it far faster.
void
PenaltyProblem::solve_with_built_in_method() const
{
  CornerMG::Problem problem(square);
  problem.exact_solution  = exact;
  problem.right_hand_side = -exact.laplacian();
  problem.set_boundary("all", CornerMG::EdgeCondition::dirichlet, exact);
  const auto method = CornerMG::make_discretization(problem, "penalty");

  CornerMG::BackendSolver solver(std::make_shared<CornerMG::Lattice>(method));
  const CornerMG::LevelSolution result = solver.solve(n_refinements);
  AssertThrow(result.report.converged,
              ExcMessage("The built-in solver did not converge."));
  std::cout
    << "built in: " << result.report.iterations() << " iterations, error "
    << CornerMG::compute_errors(*result.solution, *method, n_refinements).l2
    << std::endl;
}

void
PenaltyProblem::run()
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
  solve_with_built_in_method();
}

int
main(int argc, char **argv)
{
  try
    {
      PenaltyProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
