#include <cornermg/backend/backend_solution.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/multigrid/direct_solver.h>

#include "backend/saved_settings.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * The fluxes are first-order in the error of their solves, where the energy
     * is second-order, so the solves that find the values are this much more
     * exact.
     */
    constexpr double share_of_tolerance = 1e-2;
    constexpr double least_tolerance    = 1e-13;

    /** Each correction gains the digits of the tolerance. */
    constexpr unsigned int most_corrections = 3;

    /** A load with its boundary values. */
    struct Data
    {
      Backend::Vector         load;
      Backend::BoundaryValues values = {};
    };

    Data
    with_values(const Backend             &backend,
                Data                       data,
                const std::vector<double> &floating_values)
    {
      add_floating_values(backend, floating_values, data.load, data.values);
      return data;
    }

    double
    largest(const std::vector<double> &numbers)
    {
      double most = 0;
      for (const double number : numbers)
        most = std::max(most, std::abs(number));
      return most;
    }
  } // namespace

  void
  BackendSolver::solve_with_floating_parts(const bool     nested,
                                           LevelSolution &result)
  {
    const Problem &problem = backend->discretization->problem();
    const std::vector<Problem::ConditionedPart> &parts =
      problem.conditioned_parts();
    std::vector<unsigned int> unknown = problem.floating_parts();
    // With fluxes alone, the first part sets the level until the mean does.
    if (backend->discretization->is_floating())
      unknown.erase(unknown.begin());

    // Entry (i, j) is the flux through part i when part j has the value one.
    std::vector<MatrixEntry> capacitances;
    {
      const SavedSettings saved(*backend);
      double             &tolerance = backend->settings.tolerance;
      tolerance = std::min(tolerance, std::max(share_of_tolerance * tolerance,
                                               least_tolerance));
      for (const unsigned int j : unknown)
        {
          std::vector<double> unit(parts.size());
          unit[j] = 1;
          const Data data =
            with_values(*backend, {backend->make_vector()}, unit);
          Backend::Vector response;
          solve_system(response, data.load, data.values, false, result);
          const Fluxes found =
            measure_fluxes(*backend, response, data.load, unit);
          for (const unsigned int i : unknown)
            capacitances.push_back({i, j, found.through(parts[i].edges)});
        }
    }
    if (!result.report.residuals.empty() && !result.report.converged)
      {
        unknown.clear();
        capacitances.clear();
      }
    const DirectSolver small(capacitances, {}, false);

    // What the values lack, and its energy.
    const Data plain = {assemble_load(*backend), boundary_values(*backend)};
    const auto correction = [&](const Data &data) {
      const Fluxes found =
        measure_fluxes(*backend, solution, data.load, floating_values);
      std::vector<double> missing(parts.size()), change(parts.size());
      for (const unsigned int i : unknown)
        missing[i] = parts[i].total_flux - found.through(parts[i].edges);
      small.solve(change.data(), missing.data(), 0);
      return std::pair(change, std::abs(row_dot(change.size(), change.data(),
                                                missing.data())));
    };

    // The values of the level below are a good start.
    floating_values.resize(parts.size());
    Data data = with_values(*backend, plain, floating_values);
    solve_system(solution, data.load, data.values, nested, result);
    for (unsigned int k = 0; k < most_corrections && result.report.converged;
         ++k)
      {
        const std::vector<double> change = correction(data).first;
        if (largest(change) <=
            backend->settings.tolerance * largest(floating_values))
          break;
        for (std::size_t i = 0; i < change.size(); ++i)
          floating_values[i] += change[i];
        data = with_values(*backend, plain, floating_values);
        const SavedSettings saved(*backend);
        if (backend->settings.method == SolverMethod::fmg)
          backend->settings.method = SolverMethod::cg;
        if (const SolverReport report =
              backend->solve(solution, data.load, data.values);
            !report.converged)
          result.report = report;
      }
    check_system(
      solution, [&]() { return data.load; }, data.values, result);
    const auto [change, its_energy] = correction(data);
    result.solver_error.value += largest(change);
    result.solver_error.energy +=
      2 * std::sqrt(its_energy * result.energy.value_or(0));

    if (!backend->discretization->is_floating())
      return;
    const double mean = BackendSolution(*backend, solution)
                          .integrate(1, 2 * backend->discretization->degree()) /
                        problem.mesh.area();
    row_add(solution.size(), -mean, solution.begin());
    for (const unsigned int i : problem.floating_parts())
      floating_values[i] -= mean;
  }
} // namespace CornerMG
