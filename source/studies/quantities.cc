#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>

#include "studies/clearance.h"
#include "studies/quantities.h"
#include "studies/scales.h"

namespace CornerMG::internal
{
  namespace
  {
    /** No estimate looks further back than this many levels. */
    constexpr unsigned int history_length = 7;

    /**
     * Whether a point load is so close to the boundary that its cells do not
     * tell the distance. The error is then of first order.
     */
    bool
    has_unresolved_load(const Discretization &method, const unsigned int level)
    {
      const Problem &problem = method.problem();
      for (const PointLoad &load : problem.point_loads)
        for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
          if (const Topology::Edge &edge = problem.topology.edges[e];
              problem.condition(e) != EdgeCondition::interior)
            if (const double distance = norm(
                  load.point -
                  closest_on_segment(load.point,
                                     problem.mesh.vertices[edge.vertices[0]],
                                     problem.mesh.vertices[edge.vertices[1]]));
                distance > 1e-9 * problem.mesh.length_scale() &&
                distance <
                  problem.mesh.triangle(edge.faces[0].cell).diameter() &&
                cells_across(method, load.point, distance, level) < 1)
              return true;
      return false;
    }

    void
    widen_to(Range &range, const Extreme &value)
    {
      if (value.value < range.minimum.value)
        range.minimum = value;
      if (value.value > range.maximum.value)
        range.maximum = value;
    }

  } // namespace

  Quantities::Quantities(const Job &job, Results &results)
    : job(job)
    , factor_histories(results.corners.size())
    , parts(OutputPart::list(job))
    , layers(find_robin_layers(job.discretization->problem()))
  {
    const Discretization &method  = *job.discretization;
    const Problem        &problem = method.problem();
    for (const Vec2 point : job.points)
      {
        points.emplace_back(job, point);
        derivatives.emplace_back(job, point);
      }
    for (const OutputPart &part : parts)
      results.parts.push_back(part.result);
    if (problem.model->has_dual_functions())
      for (const Corner &corner : results.corners)
        factors.emplace_back(job.discretization, corner);

    // Corners that are too mild to be graded still add a term to the error.
    expected.order      = 2. * method.order();
    expected.next_order = expected.fastest_order = expected.order + 2;
    CornerSettings search                        = problem.corner_settings();
    search.order                                 = expected.next_order / 2;
    const std::vector<double> ratios =
      vertex_ratios(problem.mesh, method.corners());
    for (Corner corner : find_corners(problem.mesh, search))
      {
        corner.ratio = ratios[corner.vertex];
        // Singular functions take the strongest terms out.
        if (job.method == "singular-function")
          corner.exponent = std::max(corner.exponent, job.accuracy ? 1.9 : 1.);
        double order = order_at(corner);
        // Next to a jump the solution is like r^0, and only the dual one has
        // the corner's exponent.
        for (const Vec2 jump : job.infinite_energy_at)
          if (norm(jump - corner.point) == 0)
            order /= 2;
        if (order < std::min(expected.next_order, expected.order))
          weakest = corner;
        expected.next_order = std::min(expected.next_order, order);
      }
    // A point load interpolates the dual solution, wherever it lies in its
    // cell.
    for (const PointLoad &load : problem.point_loads)
      if (std::none_of(problem.mesh.vertices.begin(),
                       problem.mesh.vertices.end(), [&](const Vec2 vertex) {
                         return norm(vertex - load.point) == 0;
                       }))
        {
          const double interpolation_order = method.degree() + 1;
          expected.is_smooth = interpolation_order > expected.order;
          expected.order     = std::min(expected.order, interpolation_order);
          expected.fastest_order = interpolation_order;
        }
    if (job.has_jump_inside_edge)
      expected = {1, std::min(expected.next_order, 1.), 1, false};
  }

  Convergence
  Quantities::convergence_on(const unsigned int level)
  {
    Convergence convergence = expected;
    if (has_unresolved_load(*job.discretization, level))
      convergence.next_order = std::min(expected.next_order, 1.);
    unresolved.reset();
    for (const RobinLayer &layer : layers)
      if (cells_across(*job.discretization, layer.point, layer.width, level) <
          least_cells)
        {
          convergence.next_order =
            std::min(convergence.next_order, layer.has_jump ? 0. : 1.);
          if (layer.has_jump)
            unresolved = layer;
        }
    return convergence;
  }

  void
  Quantities::add_factors(const LevelSolution &solved,
                          const unsigned int   level,
                          const Convergence   &convergence,
                          Results             &results)
  {
    for (std::size_t c = 0; c < factors.size(); ++c)
      {
        CornerResult &corner = results.corners[c];
        corner.note          = factors[c].obstacle();
        corner.terms.clear();
        std::copy_if(solved.singular_terms.begin(), solved.singular_terms.end(),
                     std::back_inserter(corner.terms),
                     [&](const SingularTerm &term) {
                       return term.vertex == corner.vertex;
                     });
        if (corner.note.empty() &&
            !resolves(*factors[c].formula(), *job.discretization, level))
          corner.note = "too few cells lie between it and the nearest other "
                        "boundary; refine more";
        if (!corner.note.empty())
          continue;
        const double value = corner.terms.empty() ?
                               factors[c](*solved.solution, level) :
                               corner.terms[0].coefficient;
        factor_histories[c].add(value, noise_of(*factors[c].formula(), solved));
        // Robin's condition turns the dual function's r^-λ into a further r^(1
        // - λ), whose error meets that of r^λ.
        Convergence own = convergence;
        if (std::count(corner.conditions.begin(), corner.conditions.end(),
                       EdgeCondition::robin) > 0)
          own.next_order = std::min(own.next_order, -std::log2(corner.ratio));
        corner.intensity_factor = factor_histories[c].estimate(job, own);
      }
  }

  void
  Quantities::add_level(const LevelSolver   &solver,
                        const LevelSolution &solved,
                        const unsigned int   level,
                        const unsigned int   n_to_come,
                        Results             &results)
  {
    Stopwatch      watch;
    const Problem &problem      = job.discretization->problem();
    LevelResult   &result       = results.levels.emplace_back();
    const bool     has_stresses = !results.names.stress_entries.empty();
    result.refinements          = level;
    result.degree               = job.discretization->degree();
    result.n_unknowns           = solved.n_unknowns;
    result.n_cells              = solved.n_cells;
    result.backend              = solved.backend;
    result.report               = solved.report;
    result.seconds              = solved.seconds;
    const Solution &solution    = *solved.solution;
    result.energy =
      solved.energy ? *solved.energy : energy(solution, *job.discretization);
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        result.point_values.push_back(points[i].evaluate(solution));
        derivatives[i].evaluate(solution, result);
      }
    if (problem.exact_solution)
      result.errors = solved.report.converged ?
                        compute_errors(solution, *job.discretization, level) :
                        Errors{NAN, NAN};
    if (!solved.report.converged)
      return;

    const Convergence convergence = convergence_on(level);
    const Fluxes      fluxes      = solver.fluxes();
    for (std::size_t i = 0; i < parts.size() && !fluxes.of_edge.empty(); ++i)
      {
        parts[i].add_level(fluxes, solved, convergence, result);
        results.parts[i] = parts[i].result;
      }
    if (has_stresses)
      {
        result.extremes = find_extremes(solution, problem);
        for (std::size_t i = 0; i < job.points.size(); ++i)
          widen_to(result.extremes[0], {result.point_values[i], job.points[i]});
      }
    if (n_to_come < history_length)
      {
        energies.add(result.energy, solved.solver_error.energy);
        if (job.infinite_energy_at.empty())
          results.extrapolated_energy = energies.estimate(job, convergence);
        results.extrapolated_point_values.resize(points.size());
        results.extrapolated_point_gradients.clear();
        results.extrapolated_point_moments.clear();
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            results.extrapolated_point_values[i] =
              points[i].add_level(solved, level, convergence);
            const auto [x, y, xx, yy, xy] =
              derivatives[i].add_level(solved, level, convergence);
            results.extrapolated_point_gradients.push_back({x, y});
            if (has_stresses)
              results.extrapolated_point_moments.push_back({xx, yy, xy});
          }
        add_factors(solved, level, convergence, results);
        result.estimated_error = worst(results).error;
      }
    result.postprocess_seconds = watch.lap();
  }

  std::vector<std::string>
  Quantities::notices() const
  {
    std::vector<std::string> list;
    if (unresolved)
      list.push_back(concatenate(
        "Robin's condition meets another value at ", unresolved->point,
        ", and the solution changes between the two within ",
        format_number("%.1e", unresolved->width),
        ". There are no error estimates until the cells resolve that. Refine "
        "more, or set Problem/Accuracy, which grades the mesh there."));
    std::vector<std::string> places;
    for (std::size_t i = 0; i < derivatives.size(); ++i)
      if (derivatives[i].has_jump)
        places.push_back(concatenate(job.points[i]));
    if (!places.empty())
      list.push_back("The derivatives jump at " + join(places, ", ") +
                     ", and those given are the means of the sides. For one "
                     "side, move the point a little.");
    return list;
  }

  Quantities::Worst
  Quantities::worst(const Results &results) const
  {
    const Problem &problem = job.discretization->problem();
    // The coarsest energy still tells the size of a solution whose own is
    // infinite.
    const Scales scales(problem, job.infinite_energy_at.empty() ?
                                   energies.values.back() :
                                   energies.values.front());
    Worst        worst;
    const auto consider = [&](const std::string &name, const Estimate &estimate,
                              const Scale &scale, const double noise) {
      if (const double error = scale.relative_error(estimate);
          error > worst.error)
        worst = {name, error, estimate.error < 10 * noise};
    };
    if (results.extrapolated_energy)
      consider("the energy", *results.extrapolated_energy, scales.energy,
               energies.largest_noise());
    for (std::size_t i = 0; i < points.size(); ++i)
      if (!std::isnan(results.extrapolated_point_values[i].value))
        consider(concatenate("u at ", job.points[i]),
                 results.extrapolated_point_values[i], scales.value,
                 points[i].largest_noise());
    for (std::size_t c = 0; c < factors.size(); ++c)
      if (const CornerResult &corner = results.corners[c];
          factors[c].obstacle().empty())
        consider(concatenate("the factor at ", corner.point),
                 corner.intensity_factor.value_or(Estimate{1}),
                 scales.value.times(
                   std::pow(problem.mesh.length_scale(), -corner.exponent)),
                 factor_histories[c].largest_noise());
    return worst;
  }

  Quantities::Worst
  Quantities::worst_part() const
  {
    double largest = 0;
    for (const OutputPart &part : parts)
      largest = std::fmax(largest, std::abs(part.result.flux.value));
    Worst worst;
    for (const OutputPart &part : parts)
      if (const double error = part.relative_error(largest);
          error > worst.error)
        worst = {quote(part.result.name), error};
    return worst;
  }
} // namespace CornerMG::internal
