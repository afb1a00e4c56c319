#include <cornermg/app/driver.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>
#include <cornermg/base/threads.h>
#include <cornermg/discretization/assembled_backend.h>
#include <cornermg/discretization/quadrilateral_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/postprocess/tables.h>

#include "app/output.h"
#include "app/quantities.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    constexpr std::size_t corners_in_log = 40;

    std::string
    gigabytes(const double bytes)
    {
      return format_number("%.3g", bytes / 1e9) + " GB";
    }

    class Driver
    {
    public:
      Driver(const Parameters &source,
             std::ostream     &stream,
             const RunOptions &options)
        : source(source)
        , parameters(source.entries())
        , options(options)
        , log(options.communicator.rank() == 0 ? stream.rdbuf() : nullptr)
        , job(parameters)
      {
        set_thread_limit(parameters.solver.threads);
        const Communicator &ranks = options.communicator;
        free_memory               = -ranks.max(
                        -static_cast<double>(available_memory(ranks.n_ranks_on_machine())));
        if (!job.accuracy)
          parameters.interpret(
            parameters.mesh.refinements, [&](const unsigned int level) {
              unsigned int most = 0;
              while (fits(most + 1))
                ++most;
              require(level <= most, "Level ", level, " needs ",
                      level > 30 ?
                        "far more than the " :
                        "about " +
                          gigabytes(job.memory_needed(level, ranks.size())) +
                          " of memory, more than the ",
                      gigabytes(free_memory), " that are free",
                      ranks.size() > 1 ? " on each rank" : "", ". Set it to ",
                      most, " or less.");
            });

        results.title  = parameters.file.empty() ?
                           parameters.mesh.domain :
                           parameters.file.filename().string();
        results.method = job.method;
        results.order  = job.discretization->order();
        results.points = job.points;
        // Extrapolation grades toward milder corners as well.
        for (const Corner &corner : job.discretization->corners())
          if (corner.exponent < results.order)
            results.corners.push_back({corner});
      }

      Results
      run()
      {
        const CoarseMesh &mesh = job.discretization->problem().mesh;
        if (!options.validate_only)
          output.emplace(source, job, options.communicator);
        log << parameters.mesh.domain << ": "
            << (job.backend == "p4est" ?
                  concatenate(mesh.triangles.size() / 2, " quadrilaterals") :
                  concatenate(mesh.triangles.size(), " triangles"))
            << ", method " << job.method << ", " << job.backend << " back end, "
            << (options.communicator.size() > 1 ?
                  concatenate(options.communicator.size(), " ranks of ") :
                  "")
            << n_threads() << " thread(s)\n";
        for (const std::string &notice : job.notices)
          note(notice);
        log << '\n'
            << (results.corners.empty() ?
                  "No singular corners\n" :
                  corner_table(results, corners_in_log).to_text())
            << std::endl;
        if (options.validate_only)
          {
            log << "The input is valid.\n";
            return results;
          }

        try
          {
            job.smoothing_steps.empty() ? solve() : study();
          }
        catch (const ExcIndefiniteMatrix &error)
          {
            fail<ExcIndefiniteMatrix>(
              error.what(), " ",
              job.discretization->advice_on_indefinite_matrix());
          }
        log << "\nWrote " << (output->directory / "report.html").string()
            << " and the files beside it." << std::endl;
        return results;
      }

    private:
      bool
      fits(const unsigned int level) const
      {
        return job.memory_needed(level, options.communicator.size()) <=
               free_memory;
      }

      void
      note(const std::string &notice)
      {
        if (notice.empty() || std::count(results.notices.begin(),
                                         results.notices.end(), notice) > 0)
          return;
        results.notices.push_back(notice);
        log << "Note: " << notice << '\n';
      }

      std::unique_ptr<LevelSolver>
      make_solver() const
      {
        if (job.backend == "p4est")
          return std::make_unique<QuadrilateralSolver>(job.discretization,
                                                       job.solver,
                                                       options.communicator);
        if (job.backend == "lattice")
          return job.discretization->make_solver(
            std::make_shared<Lattice>(job.discretization, job.solver,
                                      options.communicator));
        return job.discretization->make_solver(
          std::make_shared<AssembledBackend>(job.discretization, job.solver,
                                             options.communicator));
      }

      void
      solve()
      {
        unsigned int level = parameters.study.first_level;
        if (options.show_progress)
          job.solver.on_step = [&](const unsigned int step,
                                   const double       residual) {
            log << "  level " << level << ", iteration " << step
                << ", residual " << format_number("%.1e", residual)
                << "\033[K\r" << std::flush;
          };
        const std::unique_ptr<LevelSolver> solver = make_solver();
        Quantities                         quantities(job);
        require(fits(level), "Study/First level is ", level,
                ", which does not fit into memory. Lower it.");
        for (; results.status == "incomplete"; ++level)
          {
            const LevelSolution solved =
              solver->solve(level, job.accuracy ||
                                     job.solver.method == SolverMethod::fmg);
            quantities.add_level(solved, level,
                                 job.accuracy ||
                                   level == parameters.mesh.refinements,
                                 results);
            const TextTable table = level_table(results);
            log << (options.show_progress ? "\033[K" : "")
                << (table.rows.size() == 1 ? table.format_row(table.columns) :
                                             "")
                << table.format_row(table.rows.back()) << std::flush;
            for (const std::string &notice : solved.notices)
              note(notice);

            if (!solved.report.converged)
              stop("not converged",
                   concatenate("Level ", level,
                               " has not converged: the residual is at ",
                               format_number("%.2g",
                                             solved.report.residuals.back()),
                               " after ", solved.report.iterations(),
                               " iterations. Use the default solver, or raise "
                               "Solver/Maximum iterations."));
            else
              {
                output->add_solution(solved, level);
                if (job.accuracy)
                  judge_accuracy(quantities.relative_error(results), level);
                else if (level == parameters.mesh.refinements)
                  results.status = "solved";
              }
            if (results.status != "incomplete" && solved.report.converged)
              summarize(level);
            output->write(results);
          }
      }

      void
      judge_accuracy(const double error, const unsigned int level)
      {
        errors.push_back(error);
        const std::size_t n = errors.size();
        const bool        is_round_off =
          n >= 7 && error < 1e-6 && errors[n - 1] > errors[n - 3] / 3;
        const bool diverges = n >= 7 &&
                              results.levels.back().n_unknowns > 500000 &&
                              !(errors[n - 1] < errors[n - 4] / 2);
        if (error <= *job.accuracy && results.levels.back().n_unknowns >= 500)
          results.status = "solved";
        else if (is_round_off || diverges || !fits(level + 1))
          stop("accuracy not reached",
               concatenate(
                 "The accuracy ", *job.accuracy, " was not reached, because ",
                 is_round_off ? "round-off has taken over" :
                 diverges ? "the values do not settle, as when Dirichlet data "
                            "jumps and the energy is infinite" :
                            "the next level would not fit into memory",
                 ". Level ", level, " reached ", format_number("%.1e", error),
                 "."));
      }

      void
      stop(const std::string &status, const std::string &reason)
      {
        results.status  = status;
        results.failure = reason;
      }

      void
      summarize(const unsigned int level)
      {
        log << '\n' << quantity_table(results).to_text();
        if (!results.corners.empty() &&
            job.discretization->problem().equation == Equation::poisson)
          log << '\n' << corner_table(results, corners_in_log).to_text();
        if (!output->notice(level).empty())
          log << '\n';
        note(output->notice(level));
      }

      void
      study()
      {
        AssembledBackend  backend(job.discretization, job.solver,
                                  options.communicator);
        MultigridSettings settings = job.solver.multigrid;
        for (unsigned int level = parameters.study.first_level;
             level <= parameters.mesh.refinements; ++level)
          {
            if (settings.solves_exactly(
                  level, job.discretization->problem().mesh.triangles.size()
                           << (2 * level)) &&
                level < parameters.mesh.refinements)
              continue;
            backend.refine_to(level);
            for (const unsigned int steps : job.smoothing_steps)
              {
                if (options.show_progress)
                  log << "  level " << level << ", " << steps
                      << " steps\033[K\r" << std::flush;
                settings.pre_steps = settings.post_steps = steps;
                results.contraction_numbers.push_back(
                  {level, steps,
                   contraction_number(backend.hierarchy(), settings)});
              }
            if (level == parameters.mesh.refinements)
              results.status = "solved";
            output->write(results);
          }
        log << (options.show_progress ? "\033[K" : "")
            << contraction_table(results).to_text();
      }

      const Parameters     &source;
      const Entries        &parameters;
      const RunOptions     &options;
      std::ostream          log;
      Job                   job;
      double                free_memory;
      Results               results;
      std::optional<Output> output;

      /** The estimated relative error of each level. */
      std::vector<double> errors;
    };
  } // namespace

  Results
  run(const Parameters &parameters,
      std::ostream     &log,
      const RunOptions &options)
  {
    return Driver(parameters, log, options).run();
  }
} // namespace CornerMG
