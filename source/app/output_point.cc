#include <utility>

#include "app/output_point.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A probe lies this share of its coarse cell away from a crack. */
    constexpr double offset_from_crack = 1e-8;

    /**
     * One point for each group of the cells at @p point that no crack divides.
     */
    std::vector<Vec2>
    sides_of(const Problem &problem, const Vec2 point, const double tolerance)
    {
      const CoarseMesh &mesh       = problem.mesh;
      const auto        is_on_face = [&](const unsigned int cell,
                                  const unsigned int f) {
        const Vec2 start = mesh.vertices[mesh.triangles[cell][f]];
        return norm(point -
                           closest_on_segment(point, start,
                                              start + mesh.triangle(cell).face(f))) <=
               tolerance;
      };
      std::vector<Vec2> sides;
      std::vector<bool> is_taken(mesh.triangles.size());
      for (unsigned int first = 0; first < is_taken.size(); ++first)
        {
          if (is_taken[first] ||
              !(is_on_face(first, 0) || is_on_face(first, 1) ||
                is_on_face(first, 2)))
            continue;
          sides.push_back(point + offset_from_crack *
                                    (mesh.triangle(first).center() - point));
          for (std::vector<unsigned int> open = {first}; !open.empty();)
            {
              const unsigned int cell = open.back();
              open.pop_back();
              is_taken[cell] = true;
              for (unsigned int f = 0; f < 3; ++f)
                if (const unsigned int other =
                      problem.topology.neighbor({cell, f}).cell;
                    other != no_index && !is_taken[other] &&
                    is_on_face(cell, f))
                  open.push_back(other);
            }
        }
      return sides.size() > 1 ? sides : std::vector{point};
    }

    /**
     * The places near which the solution changes on every scale, however
     * mildly.
     */
    std::vector<Vec2>
    features_of(const Job &job)
    {
      const Problem    &problem  = job.discretization->problem();
      std::vector<Vec2> features = job.infinite_energy_at;
      for (const Corner &corner : job.discretization->corners())
        features.push_back(corner.point);
      for (const PointLoad &load : problem.point_loads)
        features.push_back(load.point);
      for (const unsigned int vertex : problem.point_supports)
        features.push_back(problem.mesh.vertices[vertex]);
      std::vector<Vec2> turns(problem.mesh.vertices.size());
      for (const Topology::Edge &edge : problem.topology.edges)
        if (edge.at_boundary())
          {
            const Vec2 along = problem.mesh.vertices[edge.vertices[1]] -
                               problem.mesh.vertices[edge.vertices[0]];
            for (unsigned int end = 0; end < 2; ++end)
              turns[edge.vertices[end]] =
                turns[edge.vertices[end]] +
                ((end == 0 ? 1 : -1) / norm(along)) * along;
          }
      // The vertices of a smooth curve do not count.
      constexpr double least_turn = 0.3;
      for (unsigned int vertex = 0; vertex < turns.size(); ++vertex)
        if (norm(turns[vertex]) > least_turn)
          features.push_back(problem.mesh.vertices[vertex]);
      return features;
    }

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

  OutputPoint::OutputPoint(const Job &job, const Vec2 point)
    : job(job)
    , point(point)
    , tolerance(1e-11 * job.discretization->problem().mesh.length_scale() +
                1e-14 * norm(point))
  {
    double clearance = std::numeric_limits<double>::infinity();
    for (const Vec2 feature : features_of(job))
      if (norm(point - feature) > tolerance)
        clearance = std::min(clearance, norm(point - feature));
    for (const Vec2 side :
         sides_of(job.discretization->problem(), point, tolerance))
      probes.push_back({side, {job.discretization, side}, clearance});
  }

  double
  OutputPoint::evaluate(const Solution &solution)
  {
    double sum = 0;
    for (Probe &probe : probes)
      {
        probe.before =
          std::exchange(probe.latest, solution.evaluate(probe.point));
        sum += probe.latest.value;
      }
    return sum / static_cast<double>(probes.size());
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
    const double interpolation_order = job.discretization->element().degree + 1;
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

    // A point that shares its cell with a feature follows no pattern yet; in a
    // corner of Dirichlet sides its value may stay zero.
    constexpr double least_cells = 2;
    if (std::isfinite(probe.clearance) &&
        cells_across(*job.discretization, point, probe.clearance, level) <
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
    const Estimate smooth = probe.smooth.estimate(job, expected);
    // Where the two disagree, the mesh has seen a feature of the data that the
    // formula's integrals have missed, or the other way round.
    if (const double gap = std::abs(smooth.value - plain.value);
        gap > smooth.error + plain.error)
      return {plain.value, gap + smooth.error};
    return smooth.error < plain.error ? smooth : plain;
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
