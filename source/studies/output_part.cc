#include <cornermg/base/text.h>

#include "studies/output_part.h"
#include "studies/result_entries.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The vertices at which held edges of a list meet held edges that are not
     * in it.
     */
    std::vector<unsigned int>
    junctions_of(const Problem &problem, const std::vector<unsigned int> &edges)
    {
      std::map<std::array<unsigned int, 2>, std::array<bool, 2>> touched;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (unsigned int c = 0; c < n_components(problem.strain); ++c)
          for (const unsigned int v : problem.topology.edges[e].vertices)
            if (problem.holds(e, c) || problem.slides_weakly(e))
              touched[{v, c}]
                     [std::binary_search(edges.begin(), edges.end(), e) ? 0 :
                                                                          1] =
                       true;
      std::vector<unsigned int> vertices;
      for (const auto &[unknown, sides] : touched)
        if (sides[0] && sides[1])
          vertices.push_back(unknown[0]);
      return vertices;
    }

    /** The order at which the division of the flux at a junction converges. */
    double
    order_at_junction(const Job &job, const unsigned int vertex)
    {
      const Discretization &method = *job.discretization;
      const unsigned int    m      = n_derivatives(method.problem().strain);
      const Vec2            point  = method.problem().mesh.vertices[vertex];
      if (std::any_of(job.infinite_energy_at.begin(),
                      job.infinite_energy_at.end(),
                      [&](const Vec2 jump) { return norm(jump - point) == 0; }))
        return 0;
      double order = m == 1 ? method.order() + 1 : 1;
      // The flux within a distance r of a corner is like r^(λ + 1 - m).
      for (const Corner &corner : method.corners())
        if (corner.vertex == vertex)
          order =
            std::clamp(-(corner.exponent + 1 - m) * std::log2(corner.ratio), 0.,
                       order);
      return order;
    }
  } // namespace

  OutputPart::OutputPart(const Job                &job,
                         PartResult                result,
                         std::vector<unsigned int> given,
                         const unsigned int        support)
    : result(std::move(result))
    , edges(std::move(given))
    , support(support)
    , job(job)
  {
    const Problem &problem = job.discretization->problem();
    std::sort(edges.begin(), edges.end());
    for (const unsigned int vertex : junctions_of(problem, edges))
      junction_order = std::min(junction_order, order_at_junction(job, vertex));

    // A solver's error is smooth, so its flux is a modest multiple of its size.
    constexpr double   per_derivative = 30;
    const unsigned int m              = n_derivatives(problem.strain);
    const double       length         = problem.mesh.length_scale();
    const auto         stiffness_of   = [&](const unsigned int cell) {
      return problem.coefficient(cell, problem.mesh.triangle(cell).center()) *
             std::pow(per_derivative, m) / std::pow(length, 2 * m - 2);
    };
    if (support != no_index)
      sensitivity = stiffness_of(
        problem.topology.vertex_cells[problem.point_supports[support]].cell);
    double through_springs = 0;
    for (const unsigned int e : edges)
      {
        const auto [cell, face] = problem.topology.edges[e].faces[0];
        const Triangle triangle = problem.mesh.triangle(cell);
        through_springs +=
          norm(triangle.face(face)) *
          problem.transfer(e)(triangle.point(reference_face_point(face, 0.5)));
        if (holds_value(problem.condition(e)) ||
            problem.condition(e) == EdgeCondition::sliding)
          sensitivity = std::max(sensitivity, stiffness_of(cell));
      }
    sensitivity += through_springs;
    for (const unsigned int e : edges)
      if (problem.condition(e) != EdgeCondition::neumann)
        {
          const auto [a, b] = problem.topology.edges[e].vertices;
          largest_value =
            std::max(largest_value, std::abs(problem.boundary_value(
                                      e, 0.5 * (problem.mesh.vertices[a] +
                                                problem.mesh.vertices[b]))));
        }
  }

  std::vector<OutputPart>
  OutputPart::list(const Job &job)
  {
    const Problem          &problem = job.discretization->problem();
    std::vector<OutputPart> parts;
    const auto              add = [&](const PartResult                &result,
                         const std::vector<unsigned int> &edges) {
      if (std::none_of(parts.begin(), parts.end(),
                                    [&](const OutputPart &part) {
                         return part.result.name == result.name;
                       }) &&
          std::none_of(edges.begin(), edges.end(), [&](const unsigned int e) {
            return problem.condition(e) == EdgeCondition::interior;
          }))
        parts.push_back({job, result, edges});
    };
    for (const Problem::ConditionedPart &part : problem.conditioned_parts())
      add({part.name,
           part.kind != EdgeCondition::free,
           {},
           part.kind == EdgeCondition::floating ? std::optional(Estimate()) :
                                                  std::nullopt},
          part.edges);
    const std::vector<unsigned int> &supports = problem.point_supports;
    for (unsigned int s = 0; s < supports.size(); ++s)
      if (std::count(supports.begin(), supports.begin() + s, supports[s]) == 0)
        parts.push_back(
          {job,
           {concatenate("support at ",
                        problem.mesh.vertices[problem.point_supports[s]]),
            true},
           {},
           s});
    for (const Part &part : problem.mesh.parts)
      if (!part.label().empty())
        add({part.label()}, problem.edges_of(part.label()));
    if (problem.conditioned_parts().empty())
      add({"all"}, problem.edges_of("all"));
    return parts;
  }

  void
  OutputPart::add_level(const Fluxes        &fluxes,
                        const LevelSolution &solved,
                        Convergence          expected,
                        Results             &results)
  {
    const Problem &problem = job.discretization->problem();
    const double   value =
      result.floating_value ?
          solved.solution->floating_values.at(problem.part_of(edges[0])) :
          0;
    Components flux;
    for (unsigned int c = 0; c < fluxes.n_components; ++c)
      flux[c] = {support == no_index ? fluxes.through(edges, c) :
                                       fluxes.of_support[support]};
    store_level_flux(flux, value, results);
    if (result.floating_value)
      {
        value_history.add(value, solved.solver_error.value);
        result.floating_value = value_history.estimate(job, expected);
        result.flux           = {
                    problem.conditioned_parts()[problem.part_of(edges[0])].total_flux, 0};
        return;
      }

    // The sum may be far smaller than its terms, whose round-off stays.
    double size = 0;
    for (const double term : fluxes.of_edge)
      size += std::abs(term);
    // The solver of a plate leaves forces out of balance that move it by next to nothing.
    const double imbalance =
      n_derivatives(problem.strain) == 2 ? job.solver.tolerance : 0;
    const double noise =
      sensitivity * (solved.solver_error.value + 1e-15 * largest_value) +
      (1e-12 + imbalance) * size;
    for (unsigned int c = 0; c < fluxes.n_components; ++c)
      flux[c] = limit(c, flux[c].value, noise, expected);
    store_flux_limit(flux, problem, result);
  }

  Estimate
  OutputPart::limit(const unsigned int component,
                    const double       value,
                    const double       noise,
                    Convergence        expected)
  {
    const Problem &problem = job.discretization->problem();
    flux_histories[component].add(value, noise);
    expected.next_order = std::min(expected.next_order, junction_order);
    if (value == 0 &&
        (sensitivity == 0 ||
         (support == no_index &&
          std::all_of(edges.begin(), edges.end(), [&](const unsigned int e) {
            return problem.has_given_flux(e, component);
          }))))
      return {0, 0};
    Estimate estimate = junction_order == 0 ?
                          Estimate{NAN} :
                          flux_histories[component].estimate(job, expected);
    // The division at a junction adds terms of nearly equal orders, whose
    // changes can cancel. On seeded polygons, the error was up to 2.4 times the
    // plain estimate.
    constexpr double junction_safety = 4;
    if (std::isfinite(junction_order))
      estimate.error *= junction_safety;
    return estimate;
  }

  double
  OutputPart::relative_error(const double largest_flux) const
  {
    const bool     floats = result.floating_value.has_value();
    const Estimate estimate =
      floats ?
        *result.floating_value :
      !result.force ?
        result.flux :
        Estimate{std::hypot(result.flux.value, (*result.force)[1].value),
                 std::hypot(result.flux.error, (*result.force)[1].error)};
    const double noise =
      (floats ? value_history : flux_histories[0]).largest_noise();
    if (!result.is_named || std::isnan(estimate.value) ||
        estimate.error <= 10 * noise)
      return 0;
    // What cannot be told from zero has no relative error.
    const double size =
      std::max(std::abs(estimate.value), floats ? 0 : 1e-3 * largest_flux);
    return std::isfinite(estimate.error) && size <= estimate.error ?
             0 :
             estimate.error / size;
  }
} // namespace CornerMG::internal
