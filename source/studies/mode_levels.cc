#include <cornermg/backend/backend_solution.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>

#include "backend/lower_terms.h"
#include "backend/mode_solver.h"
#include "models/stretched_cells.h"
#include "postprocess/enclosures.h"
#include "studies/expected_convergence.h"
#include "studies/mode_limits.h"
#include "studies/mode_run.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Keep the tighter of two bounds, where `is_tighter(new, old)`. */
    template <typename Compare>
    void
    tighten(std::optional<double>      &bound,
            const std::optional<double> other,
            const Compare               is_tighter)
    {
      if (other && (!bound || is_tighter(*other, *bound)))
        bound = other;
    }

    class ModeLevels
    {
    public:
      explicit ModeLevels(ModeRun &modes)
        : modes(modes)
        , run(modes.run)
        , job(run.job)
        , method(*job.discretization)
        // The next one may cross the last on a level that never comes.
        , solver(job.make_backend(run.communicator),
                 modes.form,
                 std::max(modes.count, modes.n_rigid) + 1)
        , expected(job)
        , best(modes.count)
        , has_upper(job.backend != "p4est" &&
                    gives_upper_bounds(method, modes.form))
      {
        if (!LowerBound::suits(method))
          return;
        const std::string obstacle = LowerBound::obstacle(method, modes.form);
        has_lower                  = obstacle.empty();
        if (!has_lower)
          run.note("There are no lower bounds, because " + obstacle + ".");
        if (!method.element().has_slopes())
          add_conforming_solver();
      }

      void
      solve()
      {
        require(run.fits(job.first_level), "Study/First level is ",
                job.first_level, ", which does not fit into memory. Lower it.");
        for (unsigned int level = job.first_level;
             run.results.status == "incomplete"; ++level)
          {
            Stopwatch       watch;
            const Spectrum &spectrum = solver.solve(level);
            if (spectrum.values.size() < modes.count)
              {
                require(job.accuracy ? run.fits(level + 1) :
                                       level < job.last_level,
                        "Level ", level, " has only ", spectrum.values.size(),
                        " of the ", modes.count,
                        " modes. Raise Mesh/Refinements, or lower Study/Count.",
                        spread_limit);
                continue;
              }
            LevelResult result = describe(spectrum, level);
            result.seconds.solve =
              std::max(watch.lap() - result.seconds.setup, 0.);
            renew_limits(level);
            modes.add_level(std::move(result));
            if (!spectrum.report.converged)
              modes.give_up_solving();
            else if (job.accuracy)
              judge_accuracy(level);
            else if (level == job.last_level)
              run.results.status = "solved";
            if (spectrum.report.converged)
              show(spectrum, level);
            run.output->write(run.results);
          }
      }

    private:
      /** Continuous P1 on the same meshes closes the enclosure from above. */
      void
      add_conforming_solver()
      {
        Job other            = job;
        other.discretization = method.continuous_linear();
        if (!gives_upper_bounds(*other.discretization, modes.form))
          return;
        other.solver           = other.discretization->default_solver();
        other.solver.tolerance = job.solver.tolerance;
        conforming.emplace(other.make_backend(run.communicator), modes.form,
                           modes.count);
      }

      /** What the solver and round-off may have left in each value, as a share. */
      std::vector<double>
      errors_of(const Backend &backend, const Spectrum &spectrum) const
      {
        constexpr double      round_off = 1e-13, worth_a_note = 1e-3;
        const Discretization &own = *backend.discretization;
        const bool            is_checked =
          backend.has_triangles() && has_exact_forms(own, modes.form);
        std::vector<double> errors = spectrum.errors;
        double              most   = 0;
        for (std::size_t k = 0; k < errors.size(); ++k)
          {
            const BackendSolution solution(backend, spectrum.vectors[k]);
            LevelSolution         mode;
            mode.energy = 1;
            check_lower_terms(solution, own, mode);
            // The rounded matrix gives a mode the energy one. Its strains keep far
            // more digits, as in a slender plate.
            const double excess =
              is_checked ? std::abs(energy(solution, own) - 1) : 0;
            most = std::max(most, excess);
            errors[k] +=
              excess + mode.solver_error.energy + round_off + matrix_error;
          }
        // That is the first order. The second is the change of the modes.
        for (double &error : errors)
          error += most * most;
        if (most > worth_a_note)
          run.note(concatenate("Round-off has moved an eigenvalue of level ",
                               backend.level(), " by ",
                               format_number("%.1e", most),
                               " of its size. Finer levels will be worse."));
        return errors;
      }

      /** Note the values and the bounds of a level. */
      LevelResult
      describe(const Spectrum &spectrum, const unsigned int level)
      {
        const Backend &backend = *solver.backend;
        LevelResult    result;
        result.refinements = level;
        result.degree      = method.degree();
        result.n_unknowns  = backend.n_unknowns();
        result.n_cells     = backend.n_cells();
        result.backend     = backend.name();
        result.report      = spectrum.report;
        result.seconds     = backend.seconds;
        for (const std::string &notice : backend.notices)
          run.note(notice);

        // A skipped eigenvalue would spoil a lower bound, but no upper one.
        std::optional<LowerBound> lower;
        if (has_lower && spectrum.report.converged)
          lower.emplace(backend, modes.form);
        const Spectrum *const above = conforming ? &conforming->solve(level) :
                                      has_upper  ? &spectrum :
                                                   nullptr;
        const std::vector<double> errors = errors_of(backend, spectrum);
        const std::vector<double> errors_above =
          conforming ? errors_of(*conforming->backend, *above) : errors;
        // Close guards may pass the last, so they have histories too. The
        // values of the others are too rough.
        constexpr double           close  = 1.05;
        const std::vector<double> &values = spectrum.values;
        histories.resize(std::upper_bound(values.begin(), values.end(),
                                          close * values[errors.size() - 1]) -
                         values.begin());
        for (std::size_t k = 0; k < histories.size(); ++k)
          {
            const double value = values[k];
            const double error = k < errors.size() ? errors[k] : 0;
            Eigenvalue   own{{value, value * error}};
            histories[k].add(own.value, own.error);
            if (k >= modes.count)
              continue;
            if (lower)
              own.lower_bound = (*lower)(value * (1 - bound_allowance * error));
            if (above != nullptr && above->report.converged &&
                k < above->errors.size())
              own.upper_bound =
                above->values[k] * (1 + bound_allowance * errors_above[k]);
            tighten(best[k].lower_bound, own.lower_bound, std::greater<>());
            tighten(best[k].upper_bound, own.upper_bound, std::less<>());
            result.eigenvalues.push_back(modes.finished(k, own));
          }
        return result;
      }

      void
      renew_limits(const unsigned int level)
      {
        const std::vector<Estimate> limits =
          estimate_mode_limits(histories, job, expected.on_level(level));
        run.results.eigenvalues.clear();
        for (std::size_t k = 0; k < modes.count; ++k)
          {
            Eigenvalue   own  = best[k];
            const double low  = own.lower_bound.value_or(-INFINITY);
            const double high = own.upper_bound.value_or(INFINITY);
            own.value         = std::max(low, std::min(limits[k].value, high));
            own.error =
              std::min(limits[k].error + std::abs(own.value - limits[k].value),
                       std::max(own.value - low, high - own.value));
            run.results.eigenvalues.push_back(modes.finished(k, own));
          }
      }

      void
      judge_accuracy(const unsigned int level)
      {
        // Fewer unknowns can agree by chance, and more take long enough for a
        // slow run to be ended.
        constexpr std::size_t least_unknowns = 500, many_unknowns = 500000;
        const std::vector<LevelResult> &levels = run.results.levels;
        const LevelResult              &last   = levels.back();
        if (last.estimated_error <= *job.accuracy &&
            last.n_unknowns >= least_unknowns)
          run.results.status = "solved";
        else if (!run.fits(level + 1))
          modes.give_up("the next level would not fit into memory");
        else if (levels.size() >= 6 && last.n_unknowns > many_unknowns &&
                 !(last.estimated_error <
                   levels.rbegin()[2].estimated_error / 2))
          modes.give_up("the error falls too slowly");
      }

      /** Of the levels that are small enough, only the finest is plotted. */
      void
      show(const Spectrum &spectrum, const unsigned int level)
      {
        constexpr std::size_t usual_in_report = 8000, most_in_report = 100000;
        const bool            is_last = run.results.status != "incomplete";
        const std::size_t     n_cells = solver.backend->n_cells();
        const auto            is_finest_within = [&](const std::size_t most) {
          return n_cells <= most &&
                 (is_last || 4 * n_cells > most || job.backend == "p4est");
        };
        const auto plot = [&](const std::size_t k) {
          return BackendSolution(*solver.backend, spectrum.vectors[k]).plot();
        };
        if (is_finest_within(usual_in_report) ||
            (run.results.levels.size() == 1 && n_cells <= most_in_report))
          modes.draw_modes(plot, plot(0));
        if (run.output->settings.write_solution &&
            is_finest_within(run.output->settings.max_cells))
          modes.write_modes(plot);
        if (!is_last)
          return;
        std::vector<std::string> notices;
        if (const std::string notice = expected.notice(); !notice.empty())
          notices.push_back(notice);
        run.summarize(notices, level);
        if (!job.has_jump_inside_cell && std::isinf(modes.worst().second))
          run.log
            << "\nAn error estimate needs four or more levels that show an "
               "order of convergence, and the coarsest seldom do. Refine "
               "more, or set Problem/Accuracy.\n";
      }

      ModeRun                  &modes;
      Run                      &run;
      const Job                &job;
      const Discretization     &method;
      ModeSolver                solver;
      std::optional<ModeSolver> conforming;
      ExpectedConvergence       expected;
      std::vector<History>      histories;

      /** The tightest bounds of any level. */
      std::vector<Eigenvalue> best;

      bool         has_upper;
      bool         has_lower    = false;
      const double matrix_error = matrix_round_off(method.problem()).error;
    };
  } // namespace

  void
  find_modes_on_levels(ModeRun &modes)
  {
    ModeLevels(modes).solve();
  }
} // namespace CornerMG::internal
