#include <cornermg/backend/level_solver.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/postprocess/errors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include "parts.h"
#include "runs.h"
#include "table.h"

namespace Benchmarks
{
  using namespace CornerMG;
  using internal::Stopwatch;

  namespace
  {
    /** From the coarse mesh on, loads included. Also gives the errors. */
    Measurement
    full_multigrid(const Method      &method,
                   const unsigned int level,
                   Errors *const      errors)
    {
      SolverSettings settings = method->default_solver();
      settings.method         = SolverMethod::fmg;
      // The peers do not check their results either.
      settings.check_result = false;
      Stopwatch     watch;
      BackendSolver solver(std::make_shared<Lattice>(method, settings));
      LevelSolution result;
      for (unsigned int k = 0; k <= level; ++k)
        result = solver.solve(k, true);
      const double seconds = watch.lap();
      if (errors != nullptr)
        *errors = compute_errors(*result.solution, *method, level);
      return {"", seconds, result.report.iterations()};
    }

    /**
     * Stop a peer at the first step whose error, in the energy norm, is at most
     * @p allowed.
     */
    void
    stop_early(const Peer &peer, LinearSystem &system, const double allowed)
    {
      std::vector<double> exact(system.load.size());
      system.most_iterations = LinearSystem().most_iterations;
      const int converged =
        static_cast<int>(peer.solve(system, exact).iterations);
      for (system.most_iterations = 1; system.most_iterations < converged;
           ++system.most_iterations)
        {
          std::vector<double> error(exact.size());
          peer.solve(system, error);
          std::transform(error.begin(), error.end(), exact.begin(),
                         error.begin(), std::minus<>());
          if (std::inner_product(error.begin(), error.end(),
                                 (system.matrix * error).begin(),
                                 0.) <= allowed * allowed)
            return;
        }
    }

    /** The time of deal.II, as its tutorial uses it, to refine and assemble. */
    double
    stock_assembly(const Method &method, const unsigned int level)
    {
      using namespace dealii;
      Stopwatch        watch;
      Triangulation<2> triangulation;
      create_triangulation(method->problem().mesh, triangulation);
      attach_grading(triangulation, method->corners());
      triangulation.refine_global(level);
      DoFHandler<2> dof_handler(triangulation);
      dof_handler.distribute_dofs(*make_finite_element(method->element()));
      AffineConstraints<double> constraints;
      DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
      constraints.close();
      DynamicSparsityPattern couplings(dof_handler.n_dofs());
      DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints,
                                      false);
      SparsityPattern pattern;
      pattern.copy_from(couplings);
      dealii::SparseMatrix<double> matrix(pattern);
      Vector<double>               load(dof_handler.n_dofs());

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
                                         values.shape_grad(j, q) *
                                         values.JxW(q);
                }
            }
          cell->get_dof_indices(dofs);
          constraints.distribute_local_to_global(cell_matrix, cell_load, dofs,
                                                 matrix, load);
        }
      return watch.lap();
    }
  } // namespace

  void
  compare_full_multigrid()
  {
    const std::array<std::array<const char *, 3>, 2> loads = {
      {{"polynomial", "x * y * (1 - x^2) * (1 - y^2)",
        "6 * x * y * (2 - x^2 - y^2)"},
       {"singular", "(1 - x^2) * (1 - y^2) * r^(2/3) * sin(2/3 * theta)",
        "r^(2/3) * sin(2/3 * theta) * (4 - 2 * r^2) + 8/3 * r^(-1/3) * (y * (1 "
        "- x^2) * cos(theta / 3) - x * (1 - y^2) * sin(theta / 3))"}}};
    print_heading({"Load", "FMG, ns/unknown", "L2 error/discrete",
                   "Energy error/discrete", "Peer", "Its steps", "Speed",
                   "With deal.II's assembly"});
    constexpr unsigned int level = 9;
    for (const auto &[name, solution, load] : loads)
      {
        Problem problem(Domains::l_shape());
        problem.exact_solution  = Formula::parse(solution);
        problem.right_hand_side = Formula::parse(load);
        const Method method     = make_discretization(problem);
        Errors       errors;
        full_multigrid(method, level, &errors);
        BackendSolver converged(std::make_shared<Lattice>(method));
        const Errors  best =
          compute_errors(*converged.solve(level).solution, *method, level);
        LinearSystem system = linear_system(method, level);
        for (const Peer &peer :
             {algebraic_peers(false)[0], petsc_peers(false)[1]})
          {
            // A tenth adds half a percent to the error.
            stop_early(peer, system, best.energy / 10);
            const std::vector<Measurement> runs = interleave(
              {[&]() { return full_multigrid(method, level, nullptr); },
               [&]() { return run_peer(peer, system); },
               [&]() {
                 return Measurement{"", stock_assembly(method, level)};
               }});
            print_row(
              {name, whole(1e9 * runs[0].seconds / system.matrix.size()),
               ratio(errors.l2 / best.l2), ratio(errors.energy / best.energy),
               peer.name, std::to_string(runs[1].iterations),
               ratio(runs[1].seconds / runs[0].seconds),
               whole((runs[1].seconds + runs[2].seconds) / runs[0].seconds)});
          }
      }
  }
} // namespace Benchmarks
