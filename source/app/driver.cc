#include <cornermg/app/driver.h>
#include <cornermg/base/text.h>
#include <cornermg/base/threads.h>
#include <cornermg/output/tables.h>

#include <unistd.h>

#include "app/job_input.h"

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

    void
    require_memory(const Run &run, const unsigned int level)
    {
      unsigned int most = 0;
      while (run.fits(most + 1))
        ++most;
      const unsigned int n_ranks = run.communicator.size();
      require(level <= most, "Level ", level, " needs ",
              level > 30 ?
                "far more than the " :
                "about " + gigabytes(run.job.memory_needed(level, n_ranks)) +
                  " of memory, more than the ",
              gigabytes(run.free_memory), " that are free",
              n_ranks > 1 ? " on each rank" : "", ". Set it to ", most,
              " or less.");
    }

    /** All that is known before anything is solved. */
    Results
    first_results(const Entries &p, const Job &job)
    {
      Results results;
      results.title =
        p.file.empty() ? p.mesh.domain : p.file.filename().string();
      results.method             = job.method;
      results.order              = job.discretization->order();
      results.points             = job.points;
      results.infinite_energy_at = job.infinite_energy_at;
      results.names              = job.discretization->problem().model->names();
      results.is_body = n_components(job.discretization->problem().strain) > 1;
      results.infinite_stress_at = job.infinite_stress_at;
      // Extrapolation grades toward milder corners as well.
      for (const Corner &corner : job.discretization->corners())
        if (corner.exponent < (results.is_body ? 1 : results.order))
          results.corners.push_back({corner});
      return results;
    }

    /** Create the directory of the output. */
    OutputSettings
    prepare_output(const Parameters &source, const Job &job)
    {
      const Entries              &p = source.entries();
      const std::filesystem::path directory =
        p.output.directory.empty() ? "." : p.output.directory;
      p.interpret(p.output.directory, [&](const std::string & /*text*/) {
        std::error_code error;
        std::filesystem::create_directories(directory, error);
        require(std::filesystem::is_directory(directory, error) &&
                  access(directory.c_str(), W_OK) == 0,
                "Cannot create or write to the directory '", directory.string(),
                "'. Choose another.");
      });
      Parameters used;
      used.parse(source.print());
      if (!job.mesh_file.empty())
        used.set("Mesh/Domain",
                 std::filesystem::absolute(job.mesh_file).string());
      return {directory, p.output.write_solution, p.output.max_cells,
              used.print()};
    }

    void
    introduce(const Entries &p, Run &run)
    {
      const Job        &job = run.job;
      const std::size_t n_triangles =
        job.discretization->problem().mesh.triangles.size();
      run.log << p.mesh.domain << ": "
              << (job.backend == "p4est" ?
                    concatenate(n_triangles / 2, " quadrilaterals") :
                    concatenate(n_triangles, " triangles"))
              << ", method " << job.method << ", " << job.backend
              << " back end, "
              << (run.communicator.size() > 1 ?
                    concatenate(run.communicator.size(), " ranks of ") :
                    "")
              << n_threads() << " thread(s)\n";
      for (const std::string &notice : job.notices)
        run.note(notice);
      run.log << '\n'
              << (run.results.corners.empty() ?
                    "No singular corners\n" :
                    corner_table(run.results, corners_in_log).to_text())
              << std::endl;
    }
  } // namespace

  Results
  run(const Parameters &parameters,
      std::ostream     &stream,
      const RunOptions &options)
  {
    const Entries               &p     = parameters.entries();
    const Communicator          &ranks = options.communicator;
    Job                          job;
    const std::unique_ptr<Study> study = read_job(p, job);
    set_thread_limit(p.solver.threads);
    std::ostream log(ranks.rank() == 0 ? stream.rdbuf() : nullptr);
    Run          state{job,
              ranks,
              -ranks.max(-static_cast<double>(
                available_memory(ranks.n_ranks_on_machine()))),
              options.show_progress,
              log,
              first_results(p, job)};
    if (!job.accuracy && job.fixed_degree == 0)
      p.interpret(p.mesh.refinements, [&](const unsigned int level) {
        require_memory(state, level);
      });
    if (!options.validate_only)
      state.output.emplace(prepare_output(parameters, job),
                           job.discretization->problem(), ranks);
    introduce(p, state);
    if (options.validate_only)
      {
        log << "The input is valid.\n";
        return state.results;
      }

    try
      {
        study->perform(state);
      }
    catch (const ExcIndefiniteMatrix &error)
      {
        fail<ExcIndefiniteMatrix>(
          error.what(), " ", job.discretization->advice_on_indefinite_matrix());
      }
    catch (const ExcIndefinitePreconditioner &error)
      {
        fail<ExcIndefinitePreconditioner>(
          error.what(), " Use the default solver. If this is it: ",
          job.discretization->advice_on_indefinite_matrix());
      }
    log << "\nWrote "
        << (state.output->settings.directory / "report.html").string()
        << " and the files beside it." << std::endl;
    return state.results;
  }
} // namespace CornerMG
