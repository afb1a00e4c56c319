#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>

#include "backend/result_check.h"
#include "models/stretched_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    using State = SolvedSystem::State;

    /**
     * Beyond this stiffness ratio, one step may not see the error of a soft
     * region.
     */
    constexpr double delicate_ratio = 1e6;

    /**
     * The relative error may be this many times the tolerance of the residual.
     */
    constexpr double error_per_tolerance = 100;

    /**
     * A smaller relative error is not worth a second solve; it goes into the
     * estimates.
     */
    constexpr double least_error_to_mend = 1e-6;

    /** A result that stays further off than this is refused. */
    constexpr double most_error_to_accept = 1e-3;

    constexpr unsigned int most_restarts = 5;

    /**
     * The true residual may be mostly the harmless round-off of a stiff region,
     * so a restart must reduce it far.
     */
    constexpr double reduction_per_restart = 1e-8;

    /**
     * With fluxes alone, the round-off of the load leaves a residual that no
     * step removes.
     */
    constexpr double least_floating_residual = 1e-13;

    /** The least and the greatest of `entry(i)` on all ranks. */
    template <typename Entry>
    std::pair<double, double>
    range_of(const std::size_t   size,
             const Entry        &entry,
             const Communicator &communicator)
    {
      double least = std::numeric_limits<double>::infinity();
      double most  = -least;
      for (std::size_t i = 0; i < size; ++i)
        {
          least = std::min(least, entry(i));
          most  = std::max(most, entry(i));
        }
      return {-communicator.max(-least), communicator.max(most)};
    }

    /** The sizes against which the errors of a solution are measured. */
    SolverError
    scales_of(const State        &state,
              const Problem      &problem,
              const Communicator &communicator)
    {
      const auto [least, most] = range_of(
        state.size, [&](const std::size_t i) { return state.values[i]; },
        communicator);
      double softest = std::numeric_limits<double>::infinity();
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        softest =
          std::min(softest,
                   problem.coefficient(cell,
                                       problem.mesh.triangle(cell).center()));
      softest /= std::pow(problem.mesh.length_scale(),
                          2 * n_derivatives(problem.strain) - 2);

      // A rigid motion has no energy, and a constant no spread either.
      // Where a lower term sets the level, that level is a result too.
      const double share =
        problem.has_reaction() || problem.has_condition(EdgeCondition::robin) ?
          1e-2 :
          1e-6;
      const double spread =
        std::max({most - least, share * most, -share * least});
      return {spread, std::max(state.energy, 1e-4 * softest * spread * spread)};
    }

    SolverError
    distance(const State &a, const State &b, const Communicator &communicator)
    {
      const auto [least, most] = range_of(
        a.size, [&](const std::size_t i) { return a.values[i] - b.values[i]; },
        communicator);
      return {std::max(most, -least), std::abs(a.energy - b.energy)};
    }
  } // namespace

  void
  check_result(SolvedSystem         &system,
               const Discretization &discretization,
               const SolverSettings &settings,
               const Communicator   &communicator,
               LevelSolution        &outcome)
  {
    Stopwatch  watch;
    const auto relative_error = [&]() {
      const SolverError scales =
        scales_of(system.result(), discretization.problem(), communicator);
      const auto [value, energy] = outcome.solver_error;
      return !std::isfinite(value + energy) ?
               std::numeric_limits<double>::infinity() :
             value == 0 ?
               0 :
               std::max(value / scales.value, energy / scales.energy);
    };

    SolverSettings probe = settings;
    probe.on_step        = nullptr;
    probe.tolerance      = 0;
    probe.max_iterations = 1;
    if (probe.method == SolverMethod::fmg)
      probe.method = SolverMethod::cg;
    auto [state, report] = system.restart(probe);

    // One step removes less of the error the slower the iteration is. Full
    // multigrid is to end after its own steps, so it does not keep this one.
    const bool   keeps_step = settings.method != SolverMethod::fmg;
    const double caution =
      (keeps_step ? 1 : 2) *
      std::max(1., std::pow(outcome.report.iterations() / 10., 2));
    const SolverError step = distance(state, system.result(), communicator);
    outcome.solver_error   = {caution * step.value, caution * step.energy};
    if (keeps_step)
      system.accept();

    const double matrix_error =
      matrix_round_off(discretization.problem()).error;

    // Full multigrid stops at the error of the discretization on purpose.
    const bool is_delicate =
      discretization.stiffness_ratio() > delicate_ratio ||
      matrix_error > least_error_to_mend;
    const double wanted =
      std::max(error_per_tolerance * settings.tolerance, least_error_to_mend);
    double error = relative_error();
    if (is_delicate || (error > wanted && (keeps_step || std::isinf(error))))
      {
        probe.max_iterations = settings.max_iterations;
        for (unsigned int k = 0; k < most_restarts; ++k)
          {
            probe.tolerance = std::numeric_limits<double>::infinity();
            const double residual =
              system.restart(probe).second.residuals.front();
            probe.tolerance =
              std::max(reduction_per_restart * residual,
                       discretization.is_singular() ? least_floating_residual :
                                                      0);
            std::tie(state, report) = system.restart(probe);
            outcome.solver_error =
              distance(state, system.result(), communicator);
            system.accept();
            const double previous = std::exchange(error, relative_error());
            if (!report.converged || error <= wanted ||
                (k > 0 && error > previous / 2))
              break;
          }
        if (!report.converged ||
            error > std::max({wanted, most_error_to_accept, matrix_error}))
          {
            outcome.report.converged = false;
            outcome.failure          = concatenate(
                       "Its residual is small, but the result still changes by ",
                       format_number("%.1e", error),
                       " of its size when the iteration is restarted. ",
                       discretization.Discretization::advice_on_indefinite_matrix());
          }
        else if (error > 10 * wanted)
          outcome.notices.emplace_back(
            "Round-off leaves the solution fewer than five digits. The error "
            "estimates include that.");
      }
    outcome.solver_error.value +=
      matrix_error *
      scales_of(system.result(), discretization.problem(), communicator).value;
    outcome.solver_error.energy += 2 * matrix_error * system.result().energy;
    outcome.energy = system.result().energy;
    outcome.seconds.check += watch.lap();
  }
} // namespace CornerMG::internal
