#include <cornermg/base/row_operations.h>

#include <numeric>

#include "lattice/plates/split_parts.h"
#include "lattice/plates/split_plate.h"

namespace CornerMG::internal
{
  namespace
  {
    using Vector = Backend::Vector;

    /**
     * One step of each part does not reduce the error. So a caller who asks for
     * no tolerance gets at least so many.
     */
    constexpr unsigned int least_steps = 6;

    /** The force that may be out of balance, as a share of the whole load. */
    constexpr double least_imbalance = 1e-9, most_imbalance = 1e-6;

    /** A round gains less than this in the tiniest cells, but still a lot. */
    constexpr double       refinement_tolerance = 1e-9;
    constexpr unsigned int most_refinements     = 12;

    constexpr auto magnitude_of = [](const double value) {
      return std::abs(value);
    };

    class SplitPlate : public LatticeSolver
    {
    public:
      SplitPlate(std::shared_ptr<const Discretization> own_method,
                 std::unique_ptr<LatticeSolver>        whole)
        : method(std::move(own_method))
        , parts(method->problem())
        , whole(std::move(whole))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     space,
                const bool                       is_coarsest) override
      {
        parts.add_level(mesh, space.get(), is_coarsest);
        if (const auto range =
              parts.rigidity_range().on_all_ranks(mesh->communicator))
          require(range->second <= most_rigidity_ratio * range->first,
                  "The rigidity ranges from ", range->first, " to ",
                  range->second,
                  ", which is too far for the lattice. Choose the assembled "
                  "back end.");
        waiting.emplace_back(std::move(mesh), is_coarsest);
        finest_space = std::move(space);
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        require(method->problem().has_piecewise_constant_coefficient(),
                "The lattice has no cycle for a plate whose rigidity varies. "
                "Keep its default solver, or choose the assembled back end.");
        for (const auto &[mesh, is_coarsest] : std::exchange(waiting, {}))
          whole->add_level(mesh,
                           mesh == finest_space->mesh ? finest_space : nullptr,
                           is_coarsest);
        return whole->finest();
      }

      Vector
      negated_product(const Space & /*space*/, Vector x) const override
      {
        return residual(x, {});
      }

      std::size_t
      array_size() const override
      {
        return finest_space->partition.n_local();
      }

      SolverReport
      solve(const Space                   &space,
            Vector                        &x,
            Vector                         load,
            const Backend::BoundaryValues &values,
            const SolverSettings          &settings) const override
      {
        if (!asks_for_split(*method, settings))
          return LatticeSolver::solve(space, x, std::move(load), values,
                                      settings);
        const Communicator &communicator = space.mesh->communicator;
        const bool          has_guess    = has_entries(communicator, x.size());
        Vector              lifted;
        space.zero_held(load.begin());
        const bool has_values = has_entries(communicator, values.size());
        if (has_values)
          space.prescribe(values, lifted = Vector(load.size()));
        const double reference =
          has_values ? space.norm(residual(lifted, load)) : space.norm(load);
        SolverReport report;
        bool         was_rough = false;
        if (has_guess && reference > 0)
          {
            space.prescribe(values, x);
            const Vector rest  = residual(x, load);
            const double share = space.norm(rest) / reference;
            if (!report.record(share, settings))
              return report;
            SolverSettings used = settings;
            if (settings.tolerance == 0)
              used.max_iterations = std::max(used.max_iterations, least_steps);
            was_rough =
              correct(x, rest, std::min(share, 1.), used, report) > 0.5;
          }
        else
          {
            SolverSettings used = settings;
            used.method         = SolverMethod::cg;
            x                   = Vector(load.size());
            const bool goes_on  = report.record(reference > 0 ? 1 : 0, used);
            if (goes_on)
              parts.solve(load, has_values ? &lifted : nullptr, 1, used, x,
                          report);
            space.prescribe(values, x);
            if (!goes_on)
              return report;
          }
        // Such a caller wants a rough correction, and mends what is left.
        const bool wants_little =
          !settings.check_result && settings.tolerance > most_imbalance;
        if ((report.converged && !wants_little) || settings.tolerance == 0)
          refine(x, load, was_rough, settings, report);
        return report;
      }

    private:
      /** An empty @p load stands for zero. */
      Vector
      residual(const Vector &x, const Vector &load) const
      {
        Vector rest(x.size());
        parallel_ranges(load.size(), 4 * Space::slots_per_task,
                        [&](const std::size_t first, const std::size_t end) {
                          std::copy(load.begin() + first, load.begin() + end,
                                    rest.begin() + first);
                          return 0.;
                        });
        parts.cells->subtract_product(x.begin(), rest.begin());
        finest_space->compress(rest.begin());
        finest_space->zero_held(rest.begin());
        return rest;
      }

      /** Solve for the residual @p rest of x; return the step's share of x. */
      double
      correct(Vector               &x,
              const Vector         &rest,
              const double          share,
              const SolverSettings &settings,
              SolverReport         &report) const
      {
        Vector step(x.size());
        parts.solve(rest, nullptr, share, settings, step, report);
        finest_space->prescribe({}, step);
        parallel_ranges(x.size(), 4 * Space::slots_per_task,
                        [&](const std::size_t first, const std::size_t end) {
                          std::transform(x.begin() + first, x.begin() + end,
                                         step.begin() + first,
                                         x.begin() + first, std::plus<>());
                          return 0.;
                        });
        return finest_space->norm(step) / finest_space->norm(x);
      }

      /** The largest entry of a load, or its net force if that is larger. */
      double
      imbalance(const Vector &load) const
      {
        const Space        &space = *finest_space;
        std::vector<double> largest(space.tasks.size() + 1);
        const double        force =
          parallel_sum(space.tasks.size(), [&](const std::size_t t) {
            const Space::Task &task = space.tasks[t];
            double             sum  = 0;
            for (unsigned int p = task.first_patch; p < task.end_patch; ++p)
              sum += std::reduce(&load[space.first_slot(p)],
                                 &load[space.first_slot(p)] +
                                   n_points(space.size_of(p)));
            largest[t] = std::transform_reduce(
              load.begin() + task.first_slot, load.begin() + task.end_slot, 0.,
              [](const double a, const double b) { return std::max(a, b); },
              magnitude_of);
            return sum;
          });
        return std::max(space.mesh->communicator.max(
                          *std::max_element(largest.begin(), largest.end())),
                        std::abs(space.mesh->communicator.sum(force)));
      }

      /**
       * An error of the deflection is a moment that is larger by the stiffness
       * over the area of a cell. So small errors of the parts may spoil the
       * moments and the support forces in tiny or stiff cells. Correct x until
       * Morley's own equations hold there, or round-off stops the progress. If
       * its guess @p was_rough, the parts have lost digits everywhere.
       */
      void
      refine(Vector               &x,
             const Vector         &load,
             bool                  was_rough,
             const SolverSettings &settings,
             SolverReport         &report) const
      {
        const Space &space = *finest_space;
        const double total =
          parallel_ranges(space.partition.n_owned(), 4 * Space::slots_per_task,
                          [&](const std::size_t first, const std::size_t end) {
                            return std::transform_reduce(load.begin() + first,
                                                         load.begin() + end, 0.,
                                                         std::plus<>(),
                                                         magnitude_of);
                          });
        const double wanted = (settings.tolerance == 0 ?
                                 most_imbalance :
                                 std::clamp(100 * settings.tolerance,
                                            least_imbalance, most_imbalance)) *
                              space.mesh->communicator.sum(total);
        SolverSettings own;
        double         before = std::numeric_limits<double>::infinity();
        for (unsigned int round = 0; round < most_refinements; ++round)
          {
            const Vector rest = residual(x, load);
            const double now  = imbalance(rest);
            if (!was_rough && (now <= wanted || now > before / 4))
              return;
            // A quick round mends a small fault, but proves nothing if it
            // fails.
            const bool is_quick =
              round == 0 && !was_rough && now < 300 * wanted;
            before        = is_quick ? before : now;
            own.tolerance = is_quick ? wanted / now / 30 : refinement_tolerance;
            SolverReport steps;
            was_rough &= correct(x, rest, 1, own, steps) > 1e-4;
            report.converged &= steps.converged;
            report.cycle_seconds += steps.cycle_seconds;
          }
      }

      std::shared_ptr<const Discretization> method;
      SplitParts                            parts;
      std::unique_ptr<LatticeSolver>        whole;
      std::shared_ptr<const Space>          finest_space;

      /** The levels that `whole` lacks, and whether each is its coarsest. */
      mutable std::vector<std::pair<std::shared_ptr<const PatchMesh>, bool>>
        waiting;
    };
  } // namespace

  std::unique_ptr<LatticeSolver>
  make_split_plate(std::shared_ptr<const Discretization> method,
                   std::unique_ptr<LatticeSolver>        whole)
  {
    return std::make_unique<SplitPlate>(std::move(method), std::move(whole));
  }
} // namespace CornerMG::internal
