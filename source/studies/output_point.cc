#include <utility>

#include "postprocess/sides.h"
#include "studies/clearance.h"
#include "studies/output_point.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The way to a point from the nearest vertex of a solution's triangles.
     * Collective.
     */
    std::optional<Vec2>
    offset_from_vertex(const Solution &solution,
                       const Vec2      point,
                       const double    tolerance)
    {
      std::vector<std::vector<Vec2>> offsets(solution.n_tasks());
      solution.sample({0, 0, 0, {point, 0, tolerance}, true},
                      [&](const Samples &s, const unsigned int task) {
                        for (unsigned int i = 0; i < s.count && s.weight == 0;
                             ++i)
                          offsets[task].push_back(point -
                                                  (s.first + i * s.step));
                      });
      std::vector<Vec2> own;
      for (const std::vector<Vec2> &list : offsets)
        own.insert(own.end(), list.begin(), list.end());
      std::optional<Vec2> nearest;
      for (const Vec2 offset : solution.communicator().gather(own))
        if (!nearest || norm(offset) < norm(*nearest))
          nearest = offset;
      return nearest;
    }
  } // namespace

  OutputPoint::OutputPoint(const Job         &job,
                           const Vec2         point,
                           const unsigned int component)
    : job(job)
    , point(point)
    , component(component)
    , tolerance(point_tolerance(job.discretization->problem().mesh, point))
    , clearance(clearance_of(job, point))
  {
    for (const Vec2 side :
         sides_for_values(job.discretization->problem(), point))
      probes.push_back({side, {job.discretization, side}});
  }

  double
  OutputPoint::evaluate(const Solution &solution)
  {
    PointValue mean;
    for (Probe &probe : probes)
      {
        probe.before =
          std::exchange(probe.latest,
                        solution.evaluate_components(probe.point)[component]);
        mean.add(1 / static_cast<double>(probes.size()), probe.latest);
      }
    return mean.value;
  }

  Estimate
  OutputPoint::plain_limit(Probe               &probe,
                           const LevelSolution &solved,
                           const unsigned int   level,
                           Convergence          expected) const
  {
    probe.plain.add(probe.latest.value,
                    solved.solver_error.value +
                      norm(probe.latest.gradient) * norm(probe.point - point));
    const std::optional<Vec2> offset =
      offset_from_vertex(*solved.solution, probe.point, tolerance);
    probe.n_levels_at_vertex += offset && norm(*offset) <= tolerance ? 1 : 0;
    if (probe.n_levels_at_vertex >=
        std::min<std::size_t>(probe.plain.values.size(), 5))
      return probe.plain.estimate(job, expected);

    // Between the vertices, the error of interpolation changes with the place
    // of the point in its cell.
    const double interpolation_order = job.discretization->degree() + 1;
    expected.is_smooth &= interpolation_order > expected.order;
    expected.order         = std::min(expected.order, interpolation_order);
    expected.next_order    = std::min(expected.next_order, expected.order);
    expected.fastest_order = interpolation_order;
    Estimate estimate      = probe.plain.estimate(job, expected);

    // That error can cancel the changes of the rest. The change of the gradient
    // shows it on its own.
    const double bend    = norm(probe.latest.gradient - probe.before.gradient);
    const double largest = std::max(bend, std::exchange(probe.bend, bend) /
                                            std::exp2(interpolation_order - 1));
    // The error that is left of a gradient is its last change over 2^order - 1.
    const double interpolation_error = 3 * largest *
                                       norm(offset.value_or(Vec2())) /
                                       (std::exp2(interpolation_order - 1) - 1);
    // Extrapolation also takes in a share of that of the level before.
    const double inherited =
      std::exchange(probe.interpolation_error, interpolation_error) /
      (std::exp2(expected.order) - 1);
    estimate.error = std::max({estimate.error, interpolation_error,
                               expected.is_smooth ? inherited : 0});

    // In a corner of Dirichlet sides, the value may stay zero for some levels.
    if (std::isfinite(clearance) &&
        cells_across(*job.discretization, point, clearance, level) <
          least_cells)
      return {probe.latest.value};
    return estimate;
  }

  Estimate
  OutputPoint::limit(Probe               &probe,
                     const LevelSolution &solved,
                     const unsigned int   level,
                     const Convergence   &expected) const
  {
    if (probe.functional.is_prescribed())
      return {probe.functional(*solved.solution, level), 0};
    const Estimate          plain = plain_limit(probe, solved, level, expected);
    const Extraction *const formula = probe.functional.formula();
    if (formula == nullptr || !resolves(*formula, *job.discretization, level))
      return plain;
    probe.smooth.add(probe.functional(*solved.solution, level),
                     noise_of(*formula, solved));
    // A reaction's integrand is like r log r, for which no rule has more than
    // order 3.
    Convergence own = expected;
    if (job.discretization->problem().has_reaction())
      own.next_order = std::min(own.next_order, 3.);
    return better_of(plain, probe.smooth.estimate(job, own));
  }

  Estimate
  OutputPoint::add_level(const LevelSolution &solved,
                         const unsigned int   level,
                         const Convergence   &expected)
  {
    for (const Vec2 singular : job.infinite_energy_at)
      if (norm(point - singular) < 100 * tolerance)
        return {NAN};
    Estimate mean{0, 0};
    for (Probe &probe : probes)
      {
        const Estimate side = limit(probe, solved, level, expected);
        mean.value += side.value / static_cast<double>(probes.size());
        mean.error += side.error / static_cast<double>(probes.size());
      }
    return mean;
  }

  double
  OutputPoint::largest_noise() const
  {
    double noise = 0;
    for (const Probe &probe : probes)
      noise = std::max(
        {noise, probe.plain.largest_noise(), probe.smooth.largest_noise()});
    return noise;
  }
} // namespace CornerMG::internal
