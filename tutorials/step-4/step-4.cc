// Step 4: a Kirchhoff plate with FE_Morley, under a pressure and a point force.
// README.md has the mathematics.

#include <cornermg/fe/enriching_map.h>
#include <cornermg/plugins.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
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

class PlateProblem
{
public:
  explicit PlateProblem(const std::string &parameter_file);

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
              SparseMatrix<double>            &matrix) const;

  unsigned int n_refinements = 7;
  double       poisson_ratio = 0.3;
  double       pressure      = 0;
  double       force         = 1;

  const CornerMG::Vec2 center = {0.5, 0.5};

  std::map<types::boundary_id, CornerMG::EdgeCondition> supports;

  CornerMG::MultilevelTriangulation<> triangulation;

  const CornerMG::FE_Morley fe;
  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern           sparsity_pattern;
  SparseMatrix<double>      system_matrix;
  VectorType                solution;
  VectorType                system_rhs;

  CornerMG::LevelConstraints          level_constraints;
  MGLevelObject<SparsityPattern>      level_patterns;
  MGLevelObject<SparseMatrix<double>> level_matrices;

  unsigned int n_iterations = 0;
};

PlateProblem::PlateProblem(const std::string &parameter_file)
  : dof_handler(triangulation)
{
  bool is_clamped = false;

  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(4));
  parameters.add_parameter("Poisson's ratio", poisson_ratio, "",
                           Patterns::Double(0, 0.5));
  parameters.add_parameter("Pressure", pressure, "On the whole plate.");
  parameters.add_parameter("Force", force, "At the center.");
  parameters.add_parameter("Clamped", is_clamped, "Or else simply supported.");
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);

  // The built-in square numbers its sides from 1 to 4.
  for (const types::boundary_id side : {1, 2, 3, 4})
    supports[side] = is_clamped ? CornerMG::EdgeCondition::clamped :
                                  CornerMG::EdgeCondition::simply_supported;
}

void
PlateProblem::make_grid()
{
  CornerMG::create_triangulation(CornerMG::Domains::square(), triangulation);
  triangulation.refine_global(3);
}

void
PlateProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());

  // deal.II's functions for boundary values cannot tell a slope from a value.
  constraints.clear();
  for (const auto &[side, support] : supports)
    CornerMG::constrain_plate_boundary(dof_handler, side, support,
                                       Functions::ZeroFunction<2>(),
                                       constraints);
  constraints.close();
  level_constraints = CornerMG::LevelConstraints(supports);
  level_constraints.initialize(dof_handler);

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

// The Hessians are constant on each cell, so one quadrature point is exact.
template <typename Cells>
void
PlateProblem::assemble_on(const Cells                     &cells,
                          const AffineConstraints<double> &held,
                          SparseMatrix<double>            &matrix) const
{
  FEValues<2> values(fe, QGaussSimplex<2>(1),
                     update_hessians | update_JxW_values);

  const unsigned int                   n = fe.n_dofs_per_cell();
  FullMatrix<double>                   cell_matrix(n, n);
  std::vector<types::global_dof_index> dofs(n);
  for (const auto &cell : cells)
    {
      values.reinit(cell);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          {
            const Tensor<2, 2> &u = values.shape_hessian(j, 0);
            const Tensor<2, 2> &v = values.shape_hessian(i, 0);
            cell_matrix(i, j) = ((1 - poisson_ratio) * scalar_product(u, v) +
                                 poisson_ratio * trace(u) * trace(v)) *
                                values.JxW(0);
          }
      cell->get_active_or_mg_dof_indices(dofs);
      held.distribute_local_to_global(cell_matrix, dofs, matrix);
    }
}

void
PlateProblem::assemble_system()
{
  assemble_on(dof_handler.active_cell_iterators(), constraints, system_matrix);
  for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
    {
      AffineConstraints<double> boundary;
      boundary.add_lines(level_constraints.get_boundary_indices(level));
      boundary.close();
      assemble_on(dof_handler.mg_cell_iterators_on_level(level), boundary,
                  level_matrices[level]);
    }

  VectorTools::create_right_hand_side(dof_handler, QGaussSimplex<2>(2),
                                      Functions::ConstantFunction<2>(pressure),
                                      system_rhs);
  CornerMG::EnrichingMap(dof_handler, supports)
    .add_point_load(center, force, system_rhs);
  constraints.set_zero(system_rhs);
}

void
PlateProblem::solve()
{
  // The transfer can raise a function's energy. Two sweeps and this factor on
  // the coarse corrections keep the W-cycle positive definite, as CG needs.
  const double coarse_damping = 0.8;

  CornerMG::MGSmootherGraded<VectorType> pre(dof_handler, level_matrices);
  pre.set_steps(2);
  const CornerMG::MGSmootherGraded<VectorType> post = pre.adjoint();

  const mg::Matrix<VectorType>                   matrices(level_matrices);
  const CornerMG::MGCoarseGridDirect<VectorType> coarse(level_matrices[0]);
  const CornerMG::MGTransferGraded<VectorType>   transfer(dof_handler,
                                                          level_constraints);
  CornerMG::MultigridCycle<VectorType> cycle(matrices, coarse, transfer, pre,
                                             post, CornerMG::CycleType::w,
                                             coarse_damping);
  const PreconditionMG preconditioner(dof_handler, cycle, transfer);

  SolverControl        control(100, 1e-8 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
  constraints.distribute(solution);
}

void
PlateProblem::output_results()
{
  const unsigned int           level = triangulation.n_levels() - 1;
  const CornerMG::EnrichingMap enrich(dof_handler, supports);
  std::cout << "level " << level << ": " << dof_handler.n_dofs()
            << " unknowns, " << n_iterations << " iterations, deflection "
            << enrich.evaluate(solution, center).value << std::endl;

  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, solution, "u");
  data_out.build_patches();
  std::ofstream file("solution-" + std::to_string(level) + ".vtu");
  data_out.write_vtu(file);
}

void
PlateProblem::run()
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
      PlateProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
