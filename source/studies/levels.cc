#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include "models/stretched_cells.h"
#include "studies/hp_steps.h"
#include "studies/quantities.h"
#include "studies/study.h"

namespace CornerMG::internal
{
  namespace
  {
    bool
    lacks_an_estimate(const Results &results)
    {
      std::vector<Estimate> all = results.extrapolated_point_values;
      for (const auto &[x, y] : results.extrapolated_point_displacements)
        all.insert(all.end(), {x, y});
      all.push_back(results.extrapolated_energy.value_or(Estimate{0, 0}));
      for (const CornerResult &corner : results.corners)
        all.push_back(corner.intensity_factor.value_or(Estimate{0, 0}));
      return std::any_of(all.begin(), all.end(), [](const Estimate &estimate) {
        return std::isinf(estimate.error) && !std::isnan(estimate.value);
      });
    }

    const char *
    advice_on_slow_solver(const Problem &problem)
    {
      return n_components(problem.strain) > 1 &&
                 has_stretched_cells(problem.mesh) ?
               "Multigrid is slow where a body bends on long and thin cells. "
               "Use a mesh with even cells, or set Solver/Method to direct." :
               "Use the default solver, or raise Solver/Maximum iterations.";
    }

    /**
     * Solves level after level, up to the last or until an accuracy is reached.
     */
    class LevelLoop
    {
    public:
      explicit LevelLoop(Run &run)
        : run(run)
        , job(run.job)
        , results(run.results)
        , log(run.log)
      {
      }

      void
      solve()
      {
        unsigned int level = job.first_level;
        if (run.show_progress)
          job.solver.on_step = [&](const unsigned int step,
                                   const double       residual) {
            log << "  level " << level << ", iteration " << step
                << ", residual " << format_number("%.1e", residual)
                << "\033[K\r" << std::flush;
          };
        const std::unique_ptr<LevelSolver> solver =
          job.discretization->make_solver(job.make_backend(run.communicator));
        Quantities quantities(job, results);
        require(run.fits(level), "Study/First level is ", level,
                ", which does not fit into memory. Lower it.");
        for (; results.status == "incomplete"; ++level)
          {
            const LevelSolution solved =
              solver->solve(level, job.accuracy ||
                                     job.solver.method == SolverMethod::fmg);
            quantities.add_level(*solver, solved, level,
                                 job.accuracy ? 0 : job.last_level - level,
                                 results);
            const TextTable table = level_table(results);
            log << (run.show_progress ? "\033[K" : "")
                << (table.rows.size() == 1 ? table.format_row(table.columns) :
                                             "")
                << table.format_row(table.rows.back()) << std::flush;
            for (const std::string &notice : solved.notices)
              run.note(notice);

            if (!solved.failure.empty())
              stop("not converged",
                   concatenate("Level ", level, " has failed its check. ",
                               solved.failure));
            else if (!solved.report.converged)
              stop("not converged",
                   concatenate(
                     "Level ", level, " has not converged: the residual is at ",
                     format_number("%.2g", solved.report.residuals.back()),
                     " after ", solved.report.iterations(), " iterations. ",
                     advice_on_slow_solver(job.discretization->problem())));
            else
              {
                run.output->add_solution(solved, level);
                if (job.accuracy)
                  judge_accuracy(quantities, level);
                else if (level == job.last_level)
                  results.status = "solved";
              }
            if (results.status != "incomplete" && solved.report.converged)
              summarize(quantities, level);
            run.output->write(results);
          }
      }

    private:
      /**
       * Where parts meet, the division of their flux may converge slowly. So it
       * gets a few more levels, and then a notice rather than a failure.
       */
      void
      judge_parts(const Quantities::Worst &worst, const unsigned int level)
      {
        constexpr unsigned int most_extra_levels = 2;
        constexpr std::size_t  most_unknowns     = 1000000;
        if (worst.error > *job.accuracy &&
            n_extra_levels++ < most_extra_levels &&
            results.levels.back().n_unknowns <= most_unknowns &&
            run.fits(level + 1))
          return;
        results.status = "solved";
        if (worst.error > *job.accuracy)
          run.note(
            concatenate("The result for the part ", worst.name,
                        " converges more slowly than the others, and has not "
                        "reached the accuracy. See its error estimate."));
      }

      void
      judge_accuracy(const Quantities &quantities, const unsigned int level)
      {
        // Fewer unknowns can agree by chance, and more take long enough for a
        // slow run to be ended.
        constexpr std::size_t   least_unknowns = 500;
        constexpr std::size_t   many_unknowns  = 500000;
        const Quantities::Worst worst          = quantities.worst(results);
        errors.push_back(worst.error);
        const std::size_t n          = errors.size();
        const std::size_t n_unknowns = results.levels.back().n_unknowns;
        if (worst.error <= *job.accuracy && n_unknowns >= least_unknowns)
          return judge_parts(quantities.worst_part(), level);
        const bool is_round_off = n >= 7 && n_unknowns >= least_unknowns &&
                                  worst.is_noise &&
                                  worst.error > errors[n - 3] / 3;
        const bool is_slow =
          n >= 7 && n_unknowns > many_unknowns &&
          !(errors[n - 1] < errors[n - 4] / 2) &&
          (std::isfinite(worst.error) || n_unknowns > 16 * many_unknowns);
        if (!is_round_off && !is_slow && run.fits(level + 1))
          return;
        const std::optional<Corner> &corner = quantities.weakest_corner();
        stop(
          "accuracy not reached",
          concatenate(
            "The accuracy ", *job.accuracy, " was not reached, because ",
            is_round_off ? "round-off has taken over" :
            is_slow      ? "the error falls too slowly" :
                           "the next level would not fit into memory",
            ". On level ", level, ", ", worst.name,
            std::isfinite(worst.error) ?
              " has a relative error of " + format_number("%.1e", worst.error) :
              " has no error estimate yet",
            ".",
            corner && !is_round_off ?
              concatenate(" The corner at ", corner->point,
                          " has the exponent ",
                          format_number("%.3g", corner->exponent),
                          ", which needs stronger grading than its ratio of ",
                          format_number("%.2g", corner->ratio), ".") :
              "",
            " Ask for less."));
      }

      void
      stop(const std::string &status, const std::string &reason)
      {
        results.status  = status;
        results.failure = reason;
      }

      void
      summarize(const Quantities &quantities, const unsigned int level)
      {
        run.summarize(quantities.notices(), level);
        if (!job.has_jump_inside_cell && lacks_an_estimate(results))
          log << "\nAn error estimate needs four or more levels that show an "
                 "order of convergence, and the coarsest seldom do. Refine "
                 "more, or set Problem/Accuracy.\n";
      }

      Run          &run;
      Job          &job;
      Results      &results;
      std::ostream &log;

      /** The estimated relative error of each level. */
      std::vector<double> errors;

      /** The levels that were taken for the parts alone. */
      unsigned int n_extra_levels = 0;
    };

    class SolvingStudy : public Study
    {
    public:
      void
      perform(Run &run) override
      {
        if (run.job.backend == hp_backend)
          solve_with_high_degree(run);
        else
          LevelLoop(run).solve();
      }
    };

    const StudyRegistration registration(
      "solve",
      "solve the problem.",
      {},
      {true},
      [](Job & /*job*/, const StudyRegistration::Reader & /*read*/) {
        return std::make_unique<SolvingStudy>();
      });
  } // namespace
} // namespace CornerMG::internal
