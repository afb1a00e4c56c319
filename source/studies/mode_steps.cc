#include <cornermg/base/stopwatch.h>

#include "hp/modes.h"
#include "hp/refinement.h"
#include "hp/solution.h"
#include "postprocess/enclosures.h"
#include "spectrum/eigensolver.h"
#include "studies/hp_steps.h"
#include "studies/mode_run.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Finds the modes on one mesh of high degrees after the other. */
    class ModeSteps
    {
    public:
      explicit ModeSteps(ModeRun &modes)
        : modes(modes)
        , run(modes.run)
        , job(run.job)
        , method(dynamic_cast<const Hp::Method &>(*job.discretization))
        , details(method.problem())
        , refinement(method, details)
        , n_sought(std::max(modes.count, modes.n_rigid + 1))
      {
      }

      void
      solve()
      {
        unsigned int step = job.fixed_degree == 0 ? 0 : job.first_level;
        if (job.fixed_degree == 0)
          refinement.begin();
        else
          go_to_level(step);
        require(
          fits(), "The first mesh, of ", refinement.mesh.cells.size(),
          " cells, needs more memory than is free. Use a coarser mesh, or "
          "a method of low degree.");
        try
          {
            for (; run.results.status == "incomplete"; ++step)
              take_step(step);
          }
        catch (const ExcIndefiniteMatrix &)
          {
            if (run.results.levels.empty())
              throw;
            modes.give_up("round-off has made the matrix indefinite");
          }
        run.output->write(run.results);
      }

    private:
      /** What is known of the raised eigenvalue of one mode. */
      struct Mode
      {
        double value;

        /** The parts of its error that a finer mesh can lower, and cannot. */
        double error, floor;
      };

      bool
      fits() const
      {
        const Strain strain = method.problem().strain;
        const double n      = n_components(strain);
        double       bytes  = 0;
        for (const unsigned int degree : refinement.mesh.degrees)
          {
            const double size = n * (degree + 1) * (degree + 8) / 2;
            bytes += 8 * size * (2 * size + n_vectors_needed(n_sought, false));
          }
        return bytes / run.communicator.size() +
                 Hp::System::memory_needed(refinement.mesh, strain,
                                           run.communicator.size()) <=
               run.free_memory;
      }

      void
      go_to_level(const unsigned int level)
      {
        refinement.go_to_level(level, job.fixed_degree,
                               method.settings().grading != 0.5);
      }

      void
      take_step(const unsigned int step)
      {
        Stopwatch watch;
        // The next mesh is made while the modes on this one are still needed.
        const Hp::Mesh       mesh = refinement.mesh;
        const Hp::Space      space(method, mesh, run.communicator);
        const Hp::System     system(space, cache);
        const Hp::ModePencil pencil(system, modes.form);
        LevelResult          level;
        level.seconds.setup = watch.lap();
        // The solver's error hides neither the accuracy nor the next change.
        const double tolerance =
          job.accuracy ?
            std::clamp(*job.accuracy / 100 * least_share(), 1e-14, 1e-8) :
            1e-13;
        const Spectrum spectrum =
          find_lowest(pencil, {n_sought, tolerance, n_vectors});
        n_vectors           = spectrum.vectors.size();
        level.seconds.solve = watch.lap();
        if (spectrum.values.size() < n_sought)
          return enlarge(step, spectrum, space.n_unknowns());

        indicators = pencil.estimate(spectrum.vectors, spectrum.values,
                                     refinement.exponents);
        waves      = pencil.unresolved_waves(spectrum.values[n_sought - 1]);
        level.refinements = step;
        level.degree =
          *std::max_element(mesh.degrees.begin(), mesh.degrees.end());
        level.n_unknowns = space.n_unknowns();
        level.n_cells    = mesh.cells.size();
        level.backend    = hp_backend;
        level.report     = spectrum.report;
        measure(spectrum, level);
        level.postprocess_seconds = watch.lap();
        modes.add_level(std::move(level));
        if (!spectrum.report.converged)
          return modes.give_up_solving();
        go_on(step);
        if (run.results.status != "incomplete")
          finish(pencil, space, spectrum, step);
      }

      /** The least true eigenvalue that is not zero, over the raised one. */
      double
      least_share() const
      {
        return found.empty() ? 1 :
                               1 - modes.problem.spectral_shift() /
                                     found[modes.n_rigid].value;
      }

      /** Leave a mesh that has too few modes. */
      void
      enlarge(const unsigned int step,
              const Spectrum    &spectrum,
              const std::size_t  n_unknowns)
      {
        constexpr unsigned int most_steps = 8;
        // A mass has as many modes as there are unknowns; a load in the plane may not.
        constexpr std::size_t ample_unknowns = 20000;
        const bool            may_gain =
          step < most_steps &&
          (modes.form.in_plane_load || n_unknowns < ample_unknowns);
        require<ExcNotConverged>(may_gain || job.fixed_degree > 0, "Only ",
                                 spectrum.values.size(), " of the ", n_sought,
                                 " modes were found. Lower Study/Count, or set "
                                 "Discretization/Degree.",
                                 spread_limit);
        require(job.accuracy || step < job.last_level, "Level ", step,
                " has only ", spectrum.values.size(), " of the ", n_sought,
                " modes. Raise Mesh/Refinements, or lower Study/Count.",
                spread_limit);
        const std::vector<double> ones(refinement.mesh.cells.size(), 1);
        const Hp::Indicators      all{ones, ones};
        if (job.fixed_degree > 0)
          go_to_level(step + 1);
        else
          refinement.adapt({{&all, static_cast<double>(ones.size()) / 2, 1}});
        require(fits(), "A mesh with ", n_sought,
                " modes needs more memory than is free. Lower Study/Count.");
      }

      void
      measure(const Spectrum &spectrum, LevelResult &level)
      {
        // The estimates are widened where the last mesh shows them too small.
        constexpr double        safety = 2;
        const std::vector<Mode> before = std::exchange(found, {});
        for (std::size_t k = 0; k < spectrum.values.size(); ++k)
          {
            const double value = spectrum.values[k];
            found.push_back(
              {value, value * indicators[k].error,
               value * (indicators[k].noise + indicators[k].of_coordinates +
                        (k < n_sought ? spectrum.errors[k] : 0))});
          }
        widening.assign(found.size(), 1);
        for (std::size_t k = modes.n_rigid;
             k < std::min(found.size(), before.size()); ++k)
          widening[k] =
            std::max(1.,
                     safety * std::abs(found[k].value - before[k].value) /
                       (before[k].error + before[k].floor + found[k].floor));

        const bool is_upper = gives_upper_bounds(method, modes.form);
        run.results.eigenvalues.clear();
        for (std::size_t k = 0; k < modes.count; ++k)
          {
            const auto [value, error, floor] = found[k];
            Eigenvalue own{{value, floor}};
            if (is_upper)
              own.upper_bound = value + bound_allowance * floor;
            level.eigenvalues.push_back(modes.finished(k, own));
            // A neighbor with a larger error may belong in its place.
            for (std::size_t j = modes.n_rigid; j < found.size(); ++j)
              own.error =
                std::max(own.error, widening[j] * found[j].error +
                                      found[j].floor -
                                      std::abs(found[j].value - value));
            if (waves.error > 0)
              own.error =
                std::max(own.error,
                         value * *std::max_element(waves.errors.begin(),
                                                   waves.errors.end()));
            run.results.eigenvalues.push_back(modes.finished(k, own));
          }
      }

      /**
       * What the next mesh is to reach, in about even steps. A guard needs only
       * to be told from the last mode. Empty if nothing can gain.
       */
      std::vector<Hp::Refinement::Aim>
      aims() const
      {
        // Predictions hold over this many digits, and miss by less than this
        // factor.
        constexpr double                 most_digits = 3.5, margin = 6;
        constexpr unsigned int           most_layers = 100;
        const double                     last = found[n_sought - 1].value;
        std::vector<Hp::Refinement::Aim> list;
        bool can_gain = run.results.levels.size() == 1 || waves.error > 0;
        for (std::size_t k = modes.n_rigid; k < found.size(); ++k)
          {
            const auto [value, plain_error, floor] = found[k];
            const double error                     = widening[k] * plain_error;
            const double allowed =
              std::max(*job.accuracy * (value - modes.problem.spectral_shift()),
                       (value - last) / 2);
            const double goal =
              floor < allowed ? std::max(allowed - floor, allowed / 10) : floor;
            const double digits = std::log10(margin * error / goal);
            can_gain            = can_gain || error > goal;
            list.push_back(
              {&indicators[k],
               indicators[k].error *
                 (digits > 0 ?
                    std::pow(10, -digits / std::ceil(digits / most_digits)) :
                    2),
               most_layers});
          }
        if (waves.error > 0)
          list.push_back({&waves, waves.error / 30, 1});
        return can_gain ? list : std::vector<Hp::Refinement::Aim>();
      }

      /** End the run, or make the next mesh. */
      void
      go_on(const unsigned int step)
      {
        constexpr std::size_t most_steps = 40, patient_unknowns = 100000,
                              span             = 3;
        const std::vector<LevelResult> &levels = run.results.levels;
        const double                    error  = levels.back().estimated_error;
        if (job.accuracy ? levels.size() > 1 && error <= *job.accuracy :
                           step == job.last_level)
          {
            run.results.status = "solved";
            return;
          }
        const auto list =
          job.accuracy ? aims() : std::vector<Hp::Refinement::Aim>();
        if (job.accuracy && list.empty())
          return modes.give_up("round-off has taken over");
        if (levels.size() >= most_steps ||
            (job.accuracy && levels.size() > span &&
             levels.back().n_unknowns >
               patient_unknowns + 3 * levels[1].n_unknowns &&
             !(error < levels.rbegin()[span].estimated_error / 10)))
          return modes.give_up("the error falls too slowly");
        if (job.fixed_degree > 0)
          go_to_level(step + 1);
        else if (!refinement.adapt(list) && levels.size() > 1)
          return modes.give_up("the cells can get no smaller");
        if (!fits())
          modes.give_up("the next mesh would not fit into memory");
      }

      void
      finish(const Hp::ModePencil &pencil,
             const Hp::Space      &space,
             const Spectrum       &spectrum,
             const unsigned int    step)
      {
        // The pieces of the report and of the VTU file, as shares of the
        // domain's width.
        constexpr double      in_report = 1. / 36, in_file = 1. / 100;
        constexpr std::size_t most_in_report = 100000;
        const auto            plotter        = [&](const double share) {
          return [&, share](const std::size_t k) {
            return Hp::SystemSolution(space,
                                                        pencil.by_cell(spectrum.vectors[k]))
              .plot(share, false);
          };
        };
        if (space.mesh.cells.size() <= most_in_report)
          modes.draw_modes(plotter(in_report), plotter(1)(0));
        const OutputSettings                  &settings = run.output->settings;
        const std::vector<std::vector<double>> none;
        const auto is_too_fine = [&](const double share) {
          return Hp::SystemSolution(space, none).n_pieces(share) >
                 settings.max_cells;
        };
        double share = in_file;
        while (settings.write_solution && share < 1 && is_too_fine(share))
          share *= 2;
        if (settings.write_solution && !is_too_fine(share))
          modes.write_modes(plotter(share));
        run.summarize({}, step);
      }

      ModeRun          &modes;
      Run              &run;
      const Job        &job;
      const Hp::Method &method;
      const Hp::Details details;
      Hp::Refinement    refinement;
      Hp::MatrixCache   cache;

      /** At least one is not rigid. */
      const unsigned int n_sought;
      std::size_t        n_vectors = 0;

      /** For each mode on the latest mesh, guards included. */
      std::vector<Mode>           found;
      std::vector<double>         widening;
      std::vector<Hp::Indicators> indicators;

      Hp::Indicators waves;
    };
  } // namespace

  void
  find_modes_with_high_degree(ModeRun &modes)
  {
    ModeSteps(modes).solve();
  }
} // namespace CornerMG::internal
