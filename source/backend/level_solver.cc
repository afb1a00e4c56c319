#include <cornermg/backend/backend_solution.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/stopwatch.h>

#include <numeric>

#include "backend/held_loads.h"
#include "backend/lower_terms.h"
#include "backend/result_check.h"
#include "backend/saved_settings.h"
#include "models/support.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * A typical Dirichlet value if all lie close to it, compared with its size;
     * else zero.
     */
    double
    dirichlet_offset(const Problem &problem)
    {
      std::vector<double> values;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (n_components(problem.strain) > 1)
          return 0;
        else if (problem.condition(e) == EdgeCondition::dirichlet ||
                 problem.condition(e) == EdgeCondition::robin)
          {
            const auto [a, b] = problem.topology.edges[e].vertices;
            values.push_back(problem.boundary_value(
              e, 0.5 * (problem.mesh.vertices[a] + problem.mesh.vertices[b])));
          }
      if (values.empty())
        return 0;
      const auto [least, most] =
        std::minmax_element(values.begin(), values.end());
      return std::abs(*least + *most) > 10 * (*most - *least) ?
               (*least + *most) / 2 :
               0;
    }

    /** The sum of a compressed load. */
    double
    total_of(const Backend &backend, const Backend::Vector &load)
    {
      return backend.communicator.sum(
        std::accumulate(load.begin(),
                        load.begin() + backend.partition().n_owned(), 0.));
    }

    /** That of the fine cells, which beside a curve is not the domain's. */
    double
    area_of(const Backend &backend)
    {
      const Problem &problem = backend.discretization->problem();
      if (!problem.has_curves())
        return problem.mesh.area();
      Backend::Vector unit = backend.make_vector();
      add_cell_load(backend, 1, 0, {}, unit);
      backend.compress(unit);
      return total_of(backend, unit);
    }

    /**
     * With fluxes alone, take what quadrature leaves unbalanced off the load.
     */
    void
    balance(const Backend &backend, Backend::Vector &load)
    {
      if (!backend.discretization->is_singular())
        return;
      const double sum = total_of(backend, load);
      add_cell_load(backend, -sum / area_of(backend), 0, {}, load);
      backend.compress(load);
    }

    void
    remove_mean(const Backend &backend, Backend::Vector &x)
    {
      if (backend.discretization->is_singular())
        row_add(x.size(),
                -BackendSolution(backend, x).integrate(1, 2) / area_of(backend),
                x.begin());
    }

    Backend::Vector
    without_rigid_motions(const Backend &backend, const Backend::Vector &x)
    {
      const std::vector<RigidMotion> &motions =
        backend.discretization->free_body().motions;
      const std::vector<double> shares =
        BackendSolution(backend, x)
          .integrate({backend.discretization->degree() + 1}, motions.size(),
                     [&](const Samples &s, double *const sum) {
                       for (unsigned int i = 0; i < s.count; ++i)
                         for (std::size_t m = 0; m < motions.size(); ++m)
                           sum[m] +=
                             s.weight *
                             dot(motions[m](s.first + i * s.step),
                                 {s.component(0)[i], s.component(6)[i]});
                     });
      Backend::Vector rest = x;
      backend.for_each_cell({}, [&](const Cell               &cell,
                                    const unsigned int *const indices) {
        const auto &unknowns = cell.unknowns();
        for (unsigned int i = 0; i < unknowns.size(); ++i)
          {
            const Vec2 node = cell.node(i);
            Vec2       sum;
            for (std::size_t m = 0; m < motions.size(); ++m)
              sum = sum + shares[m] * motions[m](node);
            rest[indices[i]] =
              x[indices[i]] - (unknowns[i].component == 0 ? sum.x : sum.y);
          }
      });
      backend.partition().update_ghosts(rest.begin());
      return rest;
    }

    class BackendSystem : public SolvedSystem
    {
    public:
      BackendSystem(Backend                         &backend,
                    Backend::Vector                 &x,
                    std::function<Backend::Vector()> make_load,
                    const Backend::BoundaryValues   &values)
        : backend(backend)
        , x(x)
        , make_load(std::move(make_load))
        , values(values)
        , state(state_of(x))
      {
      }

      State
      result() const override
      {
        return state;
      }

      std::pair<State, SolverReport>
      restart(const SolverSettings &settings) override
      {
        const SavedSettings saved(backend);
        backend.settings     = settings;
        Backend::Vector load = make_load();
        balance(backend, load);
        copy = x;
        const SolverReport report =
          backend.solve(copy, std::move(load), values);
        remove_mean(backend, copy);
        return {copy_state = state_of(copy), report};
      }

      void
      accept() override
      {
        x     = std::move(copy);
        state = copy_state;
      }

    private:
      State
      state_of(const Backend::Vector &vector) const
      {
        return {vector.begin(), backend.partition().n_owned(),
                energy(BackendSolution(backend, vector),
                       *backend.discretization)};
      }

      Backend                         &backend;
      Backend::Vector                 &x;
      std::function<Backend::Vector()> make_load;
      const Backend::BoundaryValues   &values;
      State                            state;
      Backend::Vector                  copy;
      State                            copy_state = {};
    };
  } // namespace

  BackendSolver::BackendSolver(std::shared_ptr<Backend> backend)
    : backend(std::move(backend))
  {
  }

  LevelSolution
  BackendSolver::begin_level(const unsigned int level)
  {
    backend->refine_to(level);
    LevelSolution result;
    result.n_unknowns = backend->n_unknowns();
    result.n_cells    = backend->n_cells();
    result.backend    = backend->name();
    result.seconds    = backend->seconds;
    result.notices    = backend->notices;
    return result;
  }

  void
  BackendSolver::solve_system(Backend::Vector               &x,
                              Backend::Vector                load,
                              const Backend::BoundaryValues &values,
                              const bool                     nested,
                              LevelSolution                 &result) const
  {
    Stopwatch      watch;
    const Problem &problem = backend->discretization->problem();
    balance(*backend, load);
    // A rank without cells has an empty guess, and must prolongate all the
    // same.
    const auto is_filled = [&](const Backend::Vector &vector) {
      return backend->communicator.max(static_cast<double>(vector.size())) > 0;
    };
    x = nested && is_filled(x) ? backend->prolongate(x) : Backend::Vector();
    const bool has_guess = is_filled(x);

    // A fixed number of steps is enough only from a good guess.
    const SavedSettings saved(*backend);
    // Iterations that test their true residual get no further than this.
    constexpr double least_tolerance = 1e-13;
    const double     tolerance       = backend->settings.tolerance =
      std::min(backend->settings.tolerance,
               std::max(backend->settings.tolerance / robin_stiffness(problem),
                        least_tolerance));
    if (backend->settings.method == SolverMethod::fmg && !has_guess)
      backend->settings.method = SolverMethod::cg;
    // A large constant in the boundary values fills the residual of a zero
    // guess, though it costs no work. The tolerance is then relative to the
    // residual of that constant.
    if (const double offset = dirichlet_offset(problem); offset != 0)
      {
        Backend::Vector constant = backend->make_vector();
        row_add(constant.size(), offset, constant.begin());
        backend->settings.tolerance = std::numeric_limits<double>::infinity();
        const double share =
          backend->solve(constant, load, values).residuals.front();
        backend->settings.tolerance =
          std::min(tolerance, std::max(tolerance * share, 1e-16));
        if (!has_guess && share < 1)
          x = std::move(constant);
      }
    const SolverReport report = backend->solve(x, std::move(load), values);
    remove_mean(*backend, x);
    if (result.report.residuals.empty() ||
        (result.report.converged &&
         (!report.converged ||
          report.iterations() > result.report.iterations())))
      result.report = report;
    result.seconds.solve += watch.lap();
  }

  void
  BackendSolver::check_system(Backend::Vector                        &x,
                              const std::function<Backend::Vector()> &make_load,
                              const Backend::BoundaryValues          &values,
                              LevelSolution &result) const
  {
    if (!backend->settings.check_result || !result.report.converged)
      return;
    BackendSystem system(*backend, x, make_load, values);
    check_result(system, *backend->discretization,
                 SolverSettings(backend->settings), backend->communicator,
                 result);
    if (result.report.converged)
      check_lower_terms(BackendSolution(*backend, x), *backend->discretization,
                        result);
  }

  LevelSolution
  BackendSolver::solve(const unsigned int level, const bool nested)
  {
    if (!nested)
      solution = {};
    deformation          = {};
    LevelSolution result = begin_level(level);
    if (backend->discretization->problem().has_condition(
          EdgeCondition::floating))
      solve_with_floating_parts(nested, result);
    else
      {
        Stopwatch                     watch;
        Backend::Vector               load   = assemble_load(*backend);
        const Backend::BoundaryValues values = boundary_values(*backend);
        result.seconds.load                  = watch.lap();
        solve_system(solution, std::move(load), values, nested, result);
        check_system(
          solution, [&]() { return assemble_load(*backend); }, values, result);
      }
    const bool is_free = !backend->discretization->free_body().motions.empty();
    if (is_free)
      deformation = without_rigid_motions(*backend, solution);
    const auto function =
      std::make_shared<BackendSolution>(*backend,
                                        is_free ? deformation : solution);
    function->floating_values = floating_values;
    result.solution           = function;
    return result;
  }

  Fluxes
  BackendSolver::fluxes() const
  {
    require(backend->communicator.max(static_cast<double>(solution.size())) > 0,
            "There is no solution yet. Call solve() first.");
    Backend::Vector         load = assemble_held_load(*backend);
    Backend::BoundaryValues values;
    add_floating_values(*backend, floating_values, load, values);
    return measure_fluxes(*backend, solution, std::move(load), floating_values);
  }

  std::unique_ptr<LevelSolver>
  Discretization::make_solver(std::shared_ptr<Backend> backend) const
  {
    return std::make_unique<BackendSolver>(std::move(backend));
  }
} // namespace CornerMG
