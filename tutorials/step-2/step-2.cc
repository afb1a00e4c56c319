// Step 2: the symmetric interior penalty method on a graded mesh, with the
// smoother of Brenner, Cui and Sung. README.md has the mathematics.

#include <cornermg/base/deal_ii.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/plugins.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = Vector<double>;

class InteriorPenaltyProblem
{
public:
  explicit InteriorPenaltyProblem(const std::string &parameter_file);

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
  assemble_on(const Cells &cells, SparseMatrix<double> &matrix) const;

  unsigned int n_refinements     = 6;
  unsigned int n_smoothing_steps = 8;
  double       penalty           = 10;

  // Singular at the corner, and zero on the whole boundary.
  const CornerMG::Formula exact = CornerMG::Formula::parse(
    "(1 - x^2) * (1 - y^2) * r^(2/3) * sin(2/3 * theta)");

  CornerMG::MultilevelTriangulation<> triangulation;

  const CornerMG::FE_MidpointDG fe;
  DoFHandler<2>                 dof_handler;
  SparsityPattern               sparsity_pattern;
  SparseMatrix<double>          system_matrix;
  VectorType                    solution;
  VectorType                    system_rhs;

  MGLevelObject<SparsityPattern>      level_patterns;
  MGLevelObject<SparseMatrix<double>> level_matrices;

  unsigned int n_iterations = 0;
  double       last_error   = 0;
};

InteriorPenaltyProblem::InteriorPenaltyProblem(
  const std::string &parameter_file)
  : dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(3));
  parameters.add_parameter("Smoothing steps", n_smoothing_steps,
                           "Before the coarse correction, and after it.",
                           Patterns::Integer(1));
  parameters.add_parameter("Penalty", penalty, "The weight of the jumps.",
                           Patterns::Double(0));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

void
InteriorPenaltyProblem::make_grid()
{
  CornerMG::create_triangulation(CornerMG::Domains::l_shape(), triangulation);
  CornerMG::attach_grading(triangulation);
  triangulation.refine_global(2);
}

// The form holds the boundary condition, so there are no constraints.
void
InteriorPenaltyProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());

  DynamicSparsityPattern pattern(dof_handler.n_dofs());
  DoFTools::make_flux_sparsity_pattern(dof_handler, pattern);
  sparsity_pattern.copy_from(pattern);
  system_matrix.reinit(sparsity_pattern);

  const unsigned int finest = triangulation.n_levels() - 1;
  level_matrices.resize(0, finest);
  level_patterns.resize(0, finest);
  for (unsigned int level = 0; level <= finest; ++level)
    {
      DynamicSparsityPattern level_pattern(dof_handler.n_dofs(level));
      CornerMG::make_level_flux_sparsity_pattern(dof_handler, level_pattern,
                                                 level);
      level_patterns[level].copy_from(level_pattern);
      level_matrices[level].reinit(level_patterns[level]);
    }
}

// FEInterfaceValues serves both kinds of face: on the boundary, the jump and
// the mean of a function are its value.
template <typename Cells>
void
InteriorPenaltyProblem::assemble_on(const Cells          &cells,
                                    SparseMatrix<double> &matrix) const
{
  const UpdateFlags flags =
    update_values | update_gradients | update_JxW_values;
  FEValues<2>          values(fe, QGaussSimplex<2>(1), flags);
  FEInterfaceValues<2> face(fe, QGaussSimplex<1>(2),
                            flags | update_normal_vectors);

  FullMatrix<double>                   local;
  std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &cell : cells)
    {
      values.reinit(cell);
      local.reinit(dofs.size(), dofs.size());
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          local(i, j) =
            values.shape_grad(i, 0) * values.shape_grad(j, 0) * values.JxW(0);
      cell->get_active_or_mg_dof_indices(dofs);
      matrix.add(dofs, local);

      for (const unsigned int f : cell->face_indices())
        {
          const unsigned int whole = numbers::invalid_unsigned_int;
          if (cell->at_boundary(f))
            face.reinit(cell, f);
          else if (cell->index() < cell->neighbor_index(f))
            face.reinit(cell, f, whole, cell->neighbor(f),
                        cell->neighbor_of_neighbor(f), whole);
          else
            continue;

          const double weight = penalty / cell->face(f)->measure();
          local.reinit(face.n_current_interface_dofs(),
                       face.n_current_interface_dofs());
          for (const unsigned int q : face.quadrature_point_indices())
            {
              const auto jump = [&](const unsigned int i) {
                return face.jump_in_shape_values(i, q);
              };
              const auto flux = [&](const unsigned int i) {
                return face.average_of_shape_gradients(i, q) *
                       face.get_normal_vectors()[q];
              };
              for (const unsigned int i : face.dof_indices())
                for (const unsigned int j : face.dof_indices())
                  local(i, j) += (weight * jump(i) * jump(j) -
                                  flux(i) * jump(j) - jump(i) * flux(j)) *
                                 face.JxW(q);
            }
          matrix.add(face.get_interface_dof_indices(), local);
        }
    }
}

void
InteriorPenaltyProblem::assemble_system()
{
  assemble_on(dof_handler.active_cell_iterators(), system_matrix);
  for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
    assemble_on(dof_handler.mg_cell_iterators_on_level(level),
                level_matrices[level]);
  VectorTools::create_right_hand_side(dof_handler, QGaussSimplex<2>(3),
                                      CornerMG::FormulaFunction(
                                        -exact.laplacian()),
                                      system_rhs);
}

void
InteriorPenaltyProblem::solve()
{
  const mg::Matrix<VectorType>                   matrices(level_matrices);
  const CornerMG::MGCoarseGridDirect<VectorType> coarse(level_matrices[0]);
  const CornerMG::MGTransferGraded<VectorType>   transfer(dof_handler);
  const CornerMG::MGSmootherMidpoint<VectorType> smoother(level_matrices,
                                                          n_smoothing_steps);
  CornerMG::MultigridCycle<VectorType> cycle(matrices, coarse, transfer,
                                             smoother, smoother,
                                             CornerMG::CycleType::w);
  const PreconditionMG preconditioner(dof_handler, cycle, transfer);

  SolverControl        control(500, 1e-8 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
}

void
InteriorPenaltyProblem::output_results()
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

void
InteriorPenaltyProblem::run()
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
      InteriorPenaltyProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
