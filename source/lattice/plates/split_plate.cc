#include <cornermg/base/row_operations.h>

#include <numeric>

#include "lattice/packs/pack_solver.h"
#include "lattice/plates/plate_cells.h"
#include "lattice/plates/plate_forms.h"
#include "lattice/plates/rim_points.h"
#include "lattice/plates/split_plate.h"
#include "models/stretched_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    using Vector = Backend::Vector;

    /** The reactions of φ stay in its residual, and their round-off too. */
    constexpr double least_tolerance = 1e-12;

    /**
     * The moments are second differences of the deflection, so that is found to
     * more digits: a factor on its tolerance.
     */
    constexpr double deflection_factor = 1e-6;

    /** The same for a problem whose first residual comes from its rim. */
    constexpr double rim_factor = 3e-2;

    /**
     * The first residual of φ counts as at least this share of its reactions.
     */
    constexpr double least_share_off_rim = 1e-3;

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
        , coarse_rim(method->problem())
        , membrane(PackSolver::create(
            std::make_shared<Membrane>(method->problem().topology),
            !has_stretched_cells(method->problem().mesh)))
        , stress_function(PackSolver::create(
            std::make_shared<StressFunction>(method->problem(), coarse_rim),
            false))
        , whole(std::move(whole))
        , has_free_values(std::any_of(coarse_rim.sides.begin(),
                                      coarse_rim.sides.end(),
                                      [](const CoarseRim::Side &side) {
                                        return !side.holds_value;
                                      }))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     space,
                const bool                       is_coarsest) override
      {
        membrane->add_level(mesh, is_coarsest);
        stress_function->add_level(mesh, is_coarsest);
        if (space)
          {
            cells.emplace(*space, membrane->packing());
            rim.emplace(coarse_rim, *mesh);
            rim_points.emplace(*rim, *space, membrane->packing());
          }
        waiting.emplace_back(std::move(mesh), is_coarsest);
        finest_space = std::move(space);
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        for (const auto &[mesh, is_coarsest] : std::exchange(waiting, {}))
          whole->add_level(mesh,
                           mesh == finest_space->mesh ? finest_space : nullptr,
                           is_coarsest);
        return whole->finest();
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
        if (!can_be_split(*method, settings))
          return LatticeSolver::solve(space, x, std::move(load), values,
                                      settings);
        const Communicator &communicator = space.mesh->communicator;
        const bool          has_guess    = has_entries(communicator, x.size());
        Vector              lifted;
        space.zero_held(load.begin());
        if (has_entries(communicator, values.size()))
          space.prescribe(values, lifted = Vector(load.size()));
        const double reference = lifted.size() > 0 ?
                                   space.norm(residual(lifted, load)) :
                                   space.norm(load);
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
              solve_parts(load, lifted, 1, used, x, report);
            space.prescribe(values, x);
            if (!goes_on)
              return report;
          }
        if (report.converged || settings.tolerance == 0)
          refine(x, load, was_rough, settings, report);
        return report;
      }

    private:
      Vector
      residual(const Vector &x, Vector load) const
      {
        cells->subtract_product(x.begin(), load.begin());
        finest_space->compress(load.begin());
        finest_space->zero_held(load.begin());
        return load;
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
        solve_parts(rest, {}, share, settings, step, report);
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

      /**
       * Solve one part from @p x, to @p factor times the tolerance, and leave
       * its residual in @p r.
       */
      SolverReport
      solve_part(const PackSolver     &solver,
                 Vector               &x,
                 Vector               &r,
                 const double          factor,
                 const SolverSettings &settings) const
      {
        SolverSettings own = settings;
        own.multigrid      = {};
        own.on_step        = nullptr;
        own.tolerance      = std::max(settings.tolerance * factor,
                                 &solver == membrane.get() ?
                                        std::numeric_limits<double>::epsilon() :
                                        least_tolerance);
        double norm        = solver.subtract_product(x.begin(), r.begin());
        double reference   = norm;
        if (&solver == stress_function.get())
          reference =
            std::max(norm, least_share_off_rim *
                             std::sqrt(finest_space->mesh->communicator.sum(
                               row_dot(r.size(), r.begin(), r.begin()))));
        // The norm does not see the modes, on which a coarse level may have
        // most of its load.
        if (reference > norm)
          {
            const std::unique_ptr<IterationSteps> steps =
              solver.begin(x.begin(), r.begin(), reference);
            steps->cycle(own.multigrid);
            steps->turn(0);
            norm = steps->advance(1, reference);
          }
        return solver.iterate(x.begin(), r.begin(), norm, reference, own);
      }

      /**
       * The solution for a load and for the prescribed unknowns in @p lifted,
       * which may be empty. Each step of the report has the largest residual of
       * the three parts, times @p share.
       */
      void
      solve_parts(const Vector         &load,
                  const Vector         &lifted,
                  const double          share,
                  const SolverSettings &settings,
                  Vector               &solution,
                  SolverReport         &report) const
      {
        std::vector<double>         values(rim->size());
        std::array<SolverReport, 3> parts;
        Vector                      p(membrane->size()), r(p.size());
        cells->vertex_load(load.begin(), nullptr, r.begin());
        parts[0] = solve_part(*membrane, p, r, 1 / share, settings);

        Vector phi(stress_function->size()), forces(phi.size());
        cells->stress_function_load(load.begin(), p.begin(), forces.begin());
        if (lifted.size() > 0)
          {
            const auto [given, slopes] = rim_points->trace(lifted);
            rim_points->add(rim->work_of(values = given, slopes), forces);
          }
        if (has_free_values)
          {
            cells->vertex_load(load.begin(), p.begin(), r.begin());
            rim_points->set(rim->balance(rim_points->sums(r)), phi);
          }
        r = {};
        parts[1] =
          solve_part(*stress_function, phi, forces,
                     (has_free_values ? rim_factor : 1) / share, settings);
        if (has_free_values)
          {
            const std::vector<double> x = rim_points->sums(forces, 2, 0);
            const std::vector<double> y = rim_points->sums(forces, 2, 1);
            std::vector<Vec2>         reactions(x.size());
            for (std::size_t k = 0; k < x.size(); ++k)
              reactions[k] = {x[k], y[k]};
            const std::vector<double> moved = rim->deflection(reactions);
            std::transform(values.begin(), values.end(), moved.begin(),
                           values.begin(), std::plus<>());
          }
        forces = {};

        r = Vector(p.size());
        cells->deflection_load(load.begin(), p.begin(), phi.begin(), r.begin(),
                               solution.begin());
        phi = p = {};
        Vector w(r.size());
        rim_points->set(values, w);
        parts[2] =
          solve_part(*membrane, w, r,
                     deflection_factor *
                       (has_free_values || lifted.size() > 0 ? rim_factor : 1) /
                       share,
                     settings);
        cells->complete(w.begin(), solution.begin());
        merge(parts, share, settings, report);
      }

      static void
      merge(const std::array<SolverReport, 3> &parts,
            const double                       share,
            const SolverSettings              &settings,
            SolverReport                      &report)
      {
        unsigned int n_steps = 1;
        for (const SolverReport &part : parts)
          n_steps = std::max(n_steps, part.iterations());
        for (unsigned int step = 1; step <= n_steps; ++step)
          {
            double largest = 0;
            for (const SolverReport &part : parts)
              largest =
                std::max(largest,
                         part.residuals[std::min(step, part.iterations())]);
            report.record(share * largest, settings);
          }
        report.converged = true;
        for (const SolverReport &part : parts)
          {
            report.converged &= part.converged;
            report.cycle_seconds += part.cycle_seconds;
          }
      }

      std::shared_ptr<const Discretization> method;
      CoarseRim                             coarse_rim;
      std::unique_ptr<PackSolver>           membrane, stress_function;
      std::unique_ptr<LatticeSolver>        whole;
      bool                                  has_free_values;

      std::shared_ptr<const Space> finest_space;
      std::optional<PlateCells>    cells;
      std::optional<Rim>           rim;
      std::optional<RimPoints>     rim_points;

      /** The levels that `whole` lacks, and whether each is its coarsest. */
      mutable std::vector<std::pair<std::shared_ptr<const PatchMesh>, bool>>
        waiting;
    };
  } // namespace

  bool
  can_be_split(const Discretization &method, const SolverSettings &settings)
  {
    const auto cycle_of = [](const MultigridSettings &s) {
      return std::tie(s.cycle, s.smoother, s.pre_steps, s.post_steps,
                      s.coarse_damping);
    };
    const Problem &problem = method.problem();
    if (&method.element() != &Element::morley() || !settings.splits_plates ||
        (settings.method != SolverMethod::cg &&
         settings.method != SolverMethod::fmg) ||
        cycle_of(settings.multigrid) !=
          cycle_of(method.default_solver().multigrid) ||
        !method.form().is_standard || problem.has_reaction() ||
        problem.has_curves() || !problem.has_piecewise_constant_coefficient())
      return false;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      if (const EdgeCondition condition = problem.condition(e);
          method.has_edge_terms(e) ||
          (!problem.topology.edges[e].at_boundary() &&
           (holds_value(condition) || holds_slope(condition))))
        return false;
    const CoarseRim rim(problem);
    return !rim.sides.empty() && !method.has_weak_conditions() &&
           std::all_of(problem.point_supports.begin(),
                       problem.point_supports.end(),
                       [&](const unsigned int vertex) {
                         return std::any_of(rim.sides.begin(), rim.sides.end(),
                                            [&](const CoarseRim::Side &side) {
                                              return side.vertex == vertex;
                                            });
                       });
  }

  std::unique_ptr<LatticeSolver>
  make_split_plate(std::shared_ptr<const Discretization> method,
                   std::unique_ptr<LatticeSolver>        whole)
  {
    return std::make_unique<SplitPlate>(std::move(method), std::move(whole));
  }
} // namespace CornerMG::internal
