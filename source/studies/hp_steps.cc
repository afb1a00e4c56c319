#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include "hp/refinement.h"
#include "hp/solution.h"
#include "studies/hp_quantities.h"
#include "studies/hp_steps.h"

namespace CornerMG::internal
{
  namespace
  {
    using Rank  = HpQuantities::Rank;
    using Group = HpQuantities::Group;

    /** Solves on one mesh after the other. */
    class Steps
    {
    public:
      explicit Steps(Run &run)
        : run(run)
        , job(run.job)
        , results(run.results)
        , method(dynamic_cast<const Hp::Method &>(*job.discretization))
        , details(method.problem())
        , refinement(method, details)
        , quantities(job, method, details, results)
      {
      }

      void
      solve()
      {
        if (job.fixed_degree == 0)
          refinement.begin();
        else
          go_to_level(job.first_level);
        require(fits(refinement.mesh), "The first mesh, of ",
                refinement.mesh.cells.size(),
                " cells, needs more memory than is free. ",
                job.fixed_degree == 0 ?
                  "Use a coarser mesh, or set Discretization/Method to one of "
                  "low degree." :
                  "Lower the degree or Study/First level.");
        try
          {
            for (unsigned int step = job.fixed_degree == 0 ? 0 :
                                                             job.first_level;
                 results.status == "incomplete"; ++step)
              take_step(step);
          }
        catch (const ExcIndefiniteMatrix &)
          {
            if (results.levels.empty())
              throw;
            give_up("round-off has made the matrix indefinite");
            run.output->write(results);
          }
      }

    private:
      bool
      fits(const Hp::Mesh &mesh) const
      {
        return Hp::System::memory_needed(mesh, method.problem().strain,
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
        // The next mesh is made while the solution on this one is still needed.
        const Hp::Mesh            mesh      = refinement.mesh;
        const std::vector<double> exponents = refinement.exponents;
        const Hp::Space           space(method, mesh, run.communicator);
        const double              mesh_seconds = watch.lap();
        const Hp::System          system(space, cache);
        watch.lap();
        const Hp::Estimator estimator(system, exponents);
        quantities.measure(system, estimator);

        LevelResult &level = results.levels.emplace_back();
        level.refinements  = step;
        level.degree =
          *std::max_element(mesh.degrees.begin(), mesh.degrees.end());
        level.n_unknowns      = space.n_unknowns();
        level.n_cells         = mesh.cells.size();
        level.backend         = hp_backend;
        level.report          = system.report;
        level.seconds         = system.seconds;
        level.seconds.mesh    = mesh_seconds;
        level.estimated_error = worst(Rank::needed).error;
        const Hp::SystemSolution solution(system);
        if (method.problem().has_exact_solution())
          level.errors = compute_errors(solution, method, step);
        if (job.accuracy)
          judge(mesh, step);
        else
          go_on(step);

        const bool is_last = results.status != "incomplete";
        if (is_last)
          quantities.measure_listed(system, estimator);
        quantities.report(results);
        if (is_last && !results.names.stress_entries.empty())
          level.extremes = solution.extremes(job.infinite_stress_at);
        level.postprocess_seconds = watch.lap();
        const TextTable table     = level_table(results);
        run.log << (table.rows.size() == 1 ? table.format_row(table.columns) :
                                             "")
                << table.format_row(table.rows.back()) << std::flush;

        // Files take longer than a small step, so those are not written.
        constexpr std::size_t many_unknowns = 200000;
        if (is_last)
          finish(solution, step);
        if (is_last || level.n_unknowns > many_unknowns)
          run.output->write(results);
        watch.lap();
      }

      Group
      worst(const Rank rank) const
      {
        Group found{rank, {}, {}};
        for (const Group &group : quantities.groups)
          if (group.rank == rank && group.error > found.error)
            found = {rank, {}, group.name, group.error, group.floor};
        return found;
      }

      void
      go_on(const unsigned int level)
      {
        if (level == job.last_level)
          {
            results.status = "solved";
            return;
          }
        go_to_level(level + 1);
        if (fits(refinement.mesh))
          return;
        results.status = "not converged";
        results.failure =
          concatenate("Level ", level + 1,
                      " would not fit into memory. Set Mesh/Refinements to ",
                      level, " or less; high degrees need few.");
      }

      /** Whether refinement can still bring a group closer to the accuracy. */
      bool
      can_gain(const Group &group) const
      {
        return group.error > *job.accuracy &&
               group.error >
                 (group.floor < 0.9 * *job.accuracy ? 1 : 2) * group.floor;
      }

      /**
       * The round-off of a stress or a moment doubles with each layer, so they
       * get few at a time, until it takes over.
       */
      unsigned int
      most_layers(const Group &group) const
      {
        return group.rank == Rank::wanted &&
                   method.problem().strain != Strain::gradient ?
                 5 :
                 100;
      }

      /**
       * What the next mesh is to reach. The steps are about even, and the last
       * ends below the accuracy.
       */
      std::vector<Hp::Refinement::Aim>
      aims() const
      {
        // Predictions hold over this many digits, and miss by less than this
        // factor.
        constexpr double                 most_digits = 3.5, margin = 6;
        std::vector<Hp::Refinement::Aim> list;
        for (const Group &group : quantities.groups)
          {
            const double goal =
              group.floor < *job.accuracy ?
                std::max(*job.accuracy - group.floor, *job.accuracy / 10) :
                group.floor;
            const double digits =
              std::log10(margin * (group.error - group.floor) / goal);
            const bool is_due =
              can_gain(group) || (digits > 0 && group.error <= *job.accuracy);
            list.push_back(
              {&group.indicators,
               group.indicators.error *
                 (is_due ?
                    std::pow(10, -digits / std::ceil(digits / most_digits)) :
                    2),
               most_layers(group)});
          }
        return list;
      }

      /**
       * Whether the errors fall so slowly that the accuracy would take far too
       * many unknowns.
       */
      bool
      is_hopeless(const double error) const
      {
        constexpr std::size_t           patient_unknowns = 100000;
        constexpr unsigned int          span = 3, most_steps = 60;
        constexpr double                most_growth = 20;
        const std::vector<LevelResult> &levels      = results.levels;
        if (levels.size() <= span || levels.size() >= most_steps)
          return levels.size() >= most_steps;
        const LevelResult &old  = levels.rbegin()[span];
        const double       gain = std::log(old.estimated_error / error);
        const double       growth =
          std::log(static_cast<double>(levels.back().n_unknowns) /
                   static_cast<double>(old.n_unknowns));
        return levels.back().n_unknowns >
                 patient_unknowns + 3 * levels[1].n_unknowns &&
               !(gain > 0 && std::log(error / *job.accuracy) / gain * growth <
                               std::log(most_growth));
      }

      /** End the run, or make the next mesh. */
      void
      judge(const Hp::Mesh &mesh, const unsigned int step)
      {
        // Further quantities get so many more steps.
        constexpr unsigned int most_extra_steps = 3;
        const auto             any_can_gain     = [&](const Rank rank) {
          return std::any_of(quantities.groups.begin(), quantities.groups.end(),
                                             [&](const Group &group) {
                               return group.rank == rank && can_gain(group);
                             });
        };
        const double error      = worst(Rank::needed).error;
        const bool   is_checked = results.levels.size() > 1;
        const bool   is_reached = is_checked && error <= *job.accuracy;
        std::string  obstacle;
        if (is_reached && (!any_can_gain(Rank::wanted) ||
                           n_extra_steps++ == most_extra_steps))
          obstacle = "it converges more slowly than the others";
        else if (is_checked && !is_reached && !any_can_gain(Rank::needed))
          obstacle = "round-off has taken over";
        else if (!is_reached && is_hopeless(error))
          obstacle = "the error falls too slowly" + where(mesh);
        else
          {
            bool has_changed = true;
            if (job.fixed_degree > 0)
              go_to_level(step + 1);
            else
              has_changed = refinement.adapt(aims());
            if (!has_changed && is_checked)
              obstacle = "the cells can get no smaller" + where(mesh);
            else if (!fits(refinement.mesh))
              obstacle =
                "the next mesh would not fit into memory" + where(mesh);
          }
        if (obstacle.empty())
          return;
        if (error > *job.accuracy)
          return give_up(obstacle);
        results.status = "solved";
        if (const Group other = worst(Rank::wanted);
            other.error > *job.accuracy)
          notices.push_back(
            concatenate("The accuracy holds for the energy, the point values "
                        "and the factors. Of the other results, ",
                        other.name, " has a relative error of ",
                        format_number("%.1e", other.error), ", because ",
                        can_gain(other) ? obstacle : "round-off has taken over",
                        "."));
      }

      /** Where the largest share of the worst error lies, and what is there. */
      std::string
      where(const Hp::Mesh &mesh) const
      {
        const auto group =
          std::max_element(quantities.groups.begin(), quantities.groups.end(),
                           [](const Group &a, const Group &b) {
                             return std::pair(a.rank == Rank::needed, a.error) <
                                    std::pair(b.rank == Rank::needed, b.error);
                           });
        if (group == quantities.groups.end())
          return {};
        const std::vector<double> &errors = group->indicators.errors;
        const BisectionMesh::Cell &cell =
          mesh.cells[std::max_element(errors.begin(), errors.end()) -
                     errors.begin()];
        const unsigned int vertex =
          Hp::singular_vertex(cell, refinement.exponents);
        if (vertex == no_index)
          return concatenate(
            ". The largest error is near ",
            Hp::HierarchicalCell(method.problem(), cell, 1)
              .frame({1. / 3, 1. / 3})
              .place,
            ", where the data has a kink or a fine detail, or the solution a "
            "thin layer; a kink needs edges of the mesh along it");
        const Vec2 point = mesh.coarse.vertices[vertex];
        if (!method.data.is_smooth[vertex] || !(method.exponents[vertex] < 1))
          return concatenate(". The largest error is at ", point,
                             ", where the data is singular",
                             norm(point) > 0 ?
                               "; coordinates resolve that best at the origin" :
                               "");
        return concatenate(". The largest error is at the corner ", point,
                           ", whose exponent is only ",
                           format_number("%.3g", method.exponents[vertex]));
      }

      void
      give_up(const std::string &reason)
      {
        const Group group = worst(Rank::needed);
        results.status =
          job.accuracy ? "accuracy not reached" : "not converged";
        results.failure =
          concatenate(job.accuracy ?
                        concatenate("The accuracy ", *job.accuracy) :
                        "The last level",
                      " was not reached, because ", reason,
                      ". On the last mesh, ", group.name,
                      " has a relative error of ",
                      format_number("%.1e", group.error), ". Ask for less.");
      }

      void
      finish(const Hp::SystemSolution &solution, const unsigned int step)
      {
        // The pieces of the report and of the VTU file, as shares of the
        // domain's width.
        constexpr double      in_report = 1. / 40, in_file = 1. / 100;
        constexpr std::size_t most_in_report = 100000;
        if (results.levels.back().n_cells <= most_in_report)
          run.output->add_pictures(
            solution.plot(1, false),
            solution.plot(solution.n_pieces(in_report) <= most_in_report ?
                            in_report :
                            1,
                          Picture::shows_stress(results)),
            step);
        const OutputSettings &settings = run.output->settings;
        double                share    = in_file;
        while (settings.write_solution && share < 1 &&
               solution.n_pieces(share) > settings.max_cells)
          share *= 2;
        if (settings.write_solution &&
            solution.n_pieces(share) <= settings.max_cells)
          run.output->add_file(solution.plot(share), step);
        if (share > 4 * in_file)
          notices.emplace_back(
            "The VTU file has too few cells to show the solution's degree. "
            "Raise Output/Maximum cells.");
        if (!quantities.jumps.empty())
          notices.push_back(
            concatenate("The derivatives may jump at ", quantities.jumps[0],
                        quantities.jumps.size() > 1 ? " and at other points" :
                                                      "",
                        ", and those given are the means of the sides. For one "
                        "side, move the point a little."));
        run.summarize(notices, step);
      }

      Run              &run;
      const Job        &job;
      Results          &results;
      Stopwatch         watch;
      const Hp::Method &method;
      const Hp::Details details;
      Hp::Refinement    refinement;
      HpQuantities      quantities;
      Hp::MatrixCache   cache;

      std::vector<std::string> notices;
      unsigned int             n_extra_steps = 0;
    };
  } // namespace

  void
  solve_with_high_degree(Run &run)
  {
    Steps(run).solve();
  }
} // namespace CornerMG::internal
