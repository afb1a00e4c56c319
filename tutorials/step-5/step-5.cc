// Step 5: the intensity factor of a sector of the disc, with an error bar.
// README.md has the mathematics.

#include <cornermg/plugins.h>
#include <cornermg/postprocess/extrapolation.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>
#include <iomanip>
#include <iostream>

using namespace dealii;
using VectorType = Vector<double>;

class SectorProblem
{
public:
  explicit SectorProblem(const std::string &parameter_file);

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


  void
  refine_grid();

  double
  intensity_factor() const;

  unsigned int n_refinements = 7;

  // The angle of the sector, in eighths of the disc.
  unsigned int n_eighths = 6;

  CornerMG::MultilevelTriangulation<> triangulation;

  const FE_SimplexP<2>      fe;
  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern           sparsity_pattern;
  SparseMatrix<double>      system_matrix;
  VectorType                solution;
  VectorType                system_rhs;

  CornerMG::LevelConstraints          level_constraints;
  MGLevelObject<SparsityPattern>      level_patterns;
  MGLevelObject<SparseMatrix<double>> level_matrices;

  unsigned int        n_iterations = 0;
  std::vector<double> factors;
};

SectorProblem::SectorProblem(const std::string &parameter_file)
  : fe(1)
  , dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements,
                           "The number of global refinements.",
                           Patterns::Integer(5));
  parameters.add_parameter("Eighths", n_eighths,
                           "The angle, in eighths of the disc.",
                           Patterns::Integer(5, 8));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

// A fan of triangles about the origin, whose outer edges follow the circle.
void
SectorProblem::make_grid()
{
  std::vector<Point<2>> vertices = {{0, 0}};
  for (unsigned int i = 0; i <= n_eighths; ++i)
    vertices.emplace_back(std::cos(i * numbers::PI_4),
                          std::sin(i * numbers::PI_4));
  std::vector<CellData<2>> cells(n_eighths);
  for (unsigned int i = 0; i < n_eighths; ++i)
    cells[i].vertices = {0, i + 1, i + 2};
  triangulation.create_triangulation(vertices, cells, {});

  const types::manifold_id arc = 1;
  for (const auto &face : triangulation.active_face_iterators())
    if (face->vertex_index(0) != 0 && face->vertex_index(1) != 0)
      face->set_manifold_id(arc);
  triangulation.set_manifold(arc, SphericalManifold<2>());

  // Extrapolation removes the error in h². Grading for a higher order than that
  // of the element keeps the corner from leaving a larger one behind.
  CornerMG::CornerSettings settings;
  settings.order = 1.5;
  CornerMG::attach_grading(triangulation,
                           CornerMG::find_corners(triangulation, {}, settings));
  triangulation.refine_global(2);
}

// The solution of each mesh is the first guess on the next.
void
SectorProblem::refine_grid()
{
  CornerMG::SolutionTransferGraded<VectorType> transfer(dof_handler);
  transfer.prepare_for_coarsening_and_refinement(solution);
  triangulation.refine_global();
  setup_system();
  transfer.interpolate(solution);
  constraints.distribute(solution);
}

void
SectorProblem::setup_system()
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());

  constraints.clear();
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();
  level_constraints.initialize(dof_handler);
  level_constraints.make_zero_boundary_constraints(dof_handler, {0});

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

template <typename Cells>
void
SectorProblem::assemble_on(const Cells                     &cells,
                           const AffineConstraints<double> &held,
                           SparseMatrix<double>            &matrix) const
{
  FEValues<2> values(fe, QGaussSimplex<2>(1),
                     update_gradients | update_JxW_values);

  const unsigned int                   n = fe.n_dofs_per_cell();
  FullMatrix<double>                   cell_matrix(n, n);
  std::vector<types::global_dof_index> dofs(n);
  for (const auto &cell : cells)
    {
      values.reinit(cell);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          cell_matrix(i, j) =
            values.shape_grad(i, 0) * values.shape_grad(j, 0) * values.JxW(0);
      cell->get_active_or_mg_dof_indices(dofs);
      held.distribute_local_to_global(cell_matrix, dofs, matrix);
    }
}

void
SectorProblem::assemble_system()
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
  VectorTools::create_right_hand_side(dof_handler, QGaussSimplex<2>(1),
                                      Functions::ConstantFunction<2>(1),
                                      system_rhs, constraints);
}

void
SectorProblem::solve()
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

  SolverControl        control(100, 1e-10 * system_rhs.l2_norm());
  SolverCG<VectorType> solver(control);
  solver.solve(system_matrix, solution, system_rhs, preconditioner);
  n_iterations = control.last_step();
  constraints.distribute(solution);
}

// K = ∫ (f w + u Δw) / π, for w = (1 - r²) s and s = sin(λθ) / r^λ.
double
SectorProblem::intensity_factor() const
{
  const double lambda = 4. / n_eighths;

  FEValues<2>         values(fe, QGaussSimplex<2>(4),
                             update_values | update_quadrature_points |
                               update_JxW_values);
  std::vector<double> u(values.n_quadrature_points);
  double              integral = 0;
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      values.get_function_values(solution, u);
      for (const unsigned int q : values.quadrature_point_indices())
        {
          const Point<2> &p     = values.quadrature_point(q);
          const double    r     = p.norm();
          const double    theta = numbers::PI + std::atan2(-p[1], -p[0]);
          const double    s = std::sin(lambda * theta) / std::pow(r, lambda);
          integral += (1 - r * r - 4 * (1 - lambda) * u[q]) * s * values.JxW(q);
        }
    }
  return integral / numbers::PI;
}

void
SectorProblem::output_results()
{
  const unsigned int level = triangulation.n_levels() - 1;
  factors.push_back(intensity_factor());
  std::cout.precision(9);
  std::cout << "level " << level << ": " << dof_handler.n_dofs()
            << " unknowns, " << n_iterations << " iterations, factor "
            << factors.back() << std::endl;

  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, solution, "u");
  data_out.build_patches();
  std::ofstream file("solution-" + std::to_string(level) + ".vtu");
  data_out.write_vtu(file);
}

void
SectorProblem::run()
{
  make_grid();
  setup_system();
  for (unsigned int level = 3; level <= n_refinements; ++level)
    {
      refine_grid();

      // The cells are straight, so only refinement needs the circle. Before
      // deal.II 9.7, the debug library maps no triangle with two manifolds.
      const CornerMG::ScopedFlatManifold flat(triangulation);
      assemble_system();
      solve();
      output_results();
    }

  const CornerMG::Estimate limit = CornerMG::extrapolate(factors);
  std::cout << "limit: " << limit.value << " +- " << std::setprecision(2)
            << limit.error << std::endl;
}

int
main(int argc, char **argv)
{
  try
    {
      SectorProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
