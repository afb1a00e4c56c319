#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/lattice/lattice_operators.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/postprocess/errors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include "assembled/assembler.h"
#include "cases.h"
#include "gmsh_mesh.h"

namespace Benchmarks
{
  using namespace CornerMG;
  using internal::Stopwatch;

  namespace
  {
    struct GradedSpace
    {
      GradedSpace(const Discretization &method, const unsigned int level)
        : dof_handler(triangulation)
      {
        create_triangulation(method.problem().mesh, triangulation);
        attach_grading(triangulation, method.corners());
        triangulation.refine_global(level);
        dof_handler.distribute_dofs(*make_finite_element(method.element()));
      }

      dealii::Triangulation<2> triangulation;
      dealii::DoFHandler<2>    dof_handler;
    };

    /** Drop held unknowns and zeros, which would only cost the peers time. */
    LinearSystem
    free_part(const LevelMatrix            &matrix,
              const dealii::Vector<double> &load,
              const std::vector<bool>      &held)
    {
      std::vector<int> numbers(held.size());
      for (std::size_t i = 1; i < held.size(); ++i)
        numbers[i] = numbers[i - 1] + (held[i - 1] ? 0 : 1);
      const internal::SparseRows<double> &rows = matrix.rows();
      LinearSystem                        system;
      std::vector<std::pair<int, double>> entries;
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        {
          if (held[row])
            continue;
          entries.clear();
          for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
            if (!held[rows.columns[k]] && rows.values[k] != 0)
              entries.emplace_back(numbers[rows.columns[k]], rows.values[k]);
          std::sort(entries.begin(), entries.end());
          for (const auto &[column, value] : entries)
            {
              system.columns.push_back(column);
              system.values.push_back(value);
            }
          system.start.push_back(static_cast<int>(system.columns.size()));
          system.load.push_back(load[row]);
        }
      return system;
    }

    Measurement
    solve(const char *const name, Backend &backend, const double setup_seconds)
    {
      Backend::Vector load = assemble_load(backend);
      Backend::Vector x;
      backend.communicator.sum(0);
      Stopwatch          watch;
      const SolverReport report = backend.solve(x, std::move(load), {});
      const double       seconds =
        backend.communicator.max(setup_seconds + watch.lap());
      internal::require(report.converged, "The ", name,
                        " back end has not converged.");
      return {name,
              seconds,
              report.iterations(),
              backend.dot(assemble_load(backend), x),
              0,
              report.cycle_seconds};
    }
  } // namespace

  Method
  on_l_shape(const std::string &method, const unsigned int refinements)
  {
    Problem problem(Domains::l_shape(),
                    method == "morley" ? Equation::plate : Equation::poisson);
    problem.right_hand_side = 1;
    DiscretizationSettings settings;
    settings.penalty     = 10;
    settings.refinements = refinements;
    return make_discretization(problem, method, settings);
  }

  Method
  on_perforated_square()
  {
    const auto square = [](const Vec2 origin, const double size,
                           const int n_segments) {
      const std::array<Vec2, 5> corners = {
        {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
      std::vector<Vec2> loop;
      for (unsigned int side = 0; side < 4; ++side)
        for (int i = 0; i < n_segments; ++i)
          loop.push_back(
            origin +
            size * (corners[side] + (1. * i / n_segments) *
                                      (corners[side + 1] - corners[side])));
      return loop;
    };
    std::vector<std::vector<Vec2>> loops = {square({0, 0}, 1, 49)};
    for (const double x : {0.12, 0.34, 0.56, 0.78})
      for (const double y : {0.12, 0.34, 0.56, 0.78})
        loops.push_back(square({x, y}, 0.1, 5));
    Problem problem(mesh_with_gmsh(loops));
    problem.right_hand_side = 1;
    return make_discretization(problem);
  }

  Measurement
  lattice(const Method       &method,
          const unsigned int  level,
          const Communicator &communicator)
  {
    communicator.sum(0);
    Stopwatch watch;
    Lattice   backend(method, {}, communicator);
    backend.refine_to(level);
    return solve("lattice", backend, watch.lap());
  }

  Measurement
  assembled(const Method &method, const unsigned int level)
  {
    AssembledBackend backend(method);
    backend.refine_to(level);
    return solve("assembled", backend,
                 backend.seconds.setup - backend.seconds.finest_matrix);
  }

  LinearSystem
  linear_system(const Method &method, const unsigned int level)
  {
    const GradedSpace space(*method, level);
    Lattice           twin(method);
    twin.refine_to(level);
    const dealii::Vector<double> load =
      LatticeNumbering(twin, space.dof_handler)
        .to_dof_handler(assemble_load(twin));
    const internal::AssembledSpace cells(*method, space.dof_handler);
    return free_part(assemble(cells), load, cells.is_held);
  }

  Measurement
  full_multigrid(const Method      &method,
                 const unsigned int level,
                 double            &l2_ratio,
                 double            &energy_ratio)
  {
    SolverSettings settings = method->default_solver();
    settings.method         = SolverMethod::fmg;
    // The peers do not check their results either; the errors are measured
    // below.
    settings.check_result = false;
    Stopwatch     watch;
    BackendSolver solver(std::make_shared<Lattice>(method, settings));
    LevelSolution result;
    for (unsigned int k = 0; k <= level; ++k)
      result = solver.solve(k, true);
    const double seconds = watch.lap();

    const Errors  errors = compute_errors(*result.solution, *method, level);
    BackendSolver converged(std::make_shared<Lattice>(method));
    const Errors  best =
      compute_errors(*converged.solve(level).solution, *method, level);
    l2_ratio     = errors.l2 / best.l2;
    energy_ratio = errors.energy / best.energy;
    return {"lattice FMG", seconds, result.report.iterations()};
  }

  Measurement
  stock_deal_ii(const Method &method, const unsigned int level)
  {
    using namespace dealii;
    Stopwatch                 watch;
    const GradedSpace         space(*method, level);
    const DoFHandler<2>      &dof_handler = space.dof_handler;
    AffineConstraints<double> constraints;
    DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
    constraints.close();
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
    SparsityPattern pattern;
    pattern.copy_from(couplings);
    SparseMatrix<double> matrix(pattern);
    Vector<double>       load(dof_handler.n_dofs());

    const FormulaFunction f(method->problem().right_hand_side);
    FEValues<2>           values(dof_handler.get_fe(), QGaussSimplex<2>(2),
                                 update_values | update_gradients |
                                   update_quadrature_points | update_JxW_values);
    FullMatrix<double>    cell_matrix(3, 3);
    Vector<double>        cell_load(3);
    std::vector<types::global_dof_index> dofs(3);
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        values.reinit(cell);
        cell_matrix = 0;
        cell_load   = 0;
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const double source = f.value(values.quadrature_point(q));
            for (const unsigned int i : values.dof_indices())
              {
                cell_load[i] +=
                  source * values.shape_value(i, q) * values.JxW(q);
                for (const unsigned int j : values.dof_indices())
                  cell_matrix(i, j) += values.shape_grad(i, q) *
                                       values.shape_grad(j, q) * values.JxW(q);
              }
          }
        cell->get_dof_indices(dofs);
        constraints.distribute_local_to_global(cell_matrix, cell_load, dofs,
                                               matrix, load);
      }
    const double assembly = watch.lap();

    Measurement result =
      boomer_amg(free_part(LevelMatrix::copy_of(matrix), load,
                           std::vector<bool>(load.size())));
    result.name = "stock deal.II";
    result.seconds += assembly;
    return result;
  }
} // namespace Benchmarks
