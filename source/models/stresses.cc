#include "base/length.h"
#include "models/stresses.h"

namespace CornerMG::internal
{
  namespace
  {
    /** What a side asks of the stress at one of its ends. */
    struct Side
    {
      Vec2 normal;

      /** Its traction, as far as that is given. */
      Vec2 traction;

      /** The direction in which it is not; zero on a loaded side. */
      Vec2 held;
    };

    /** Nothing if the side is held, or its traction has a pole. */
    std::optional<Side>
    side_at(const Problem     &problem,
            const unsigned int edge,
            const unsigned int vertex)
    {
      const bool slides = problem.condition(edge) == EdgeCondition::sliding;
      if (!slides && problem.condition(edge) != EdgeCondition::neumann)
        return {};
      const double end =
        problem.topology.edges[edge].vertices[0] == vertex ? 0 : 1;
      const Vec2 along = problem.direction_on(edge, end);
      // Two points just inside give the limit to second order.
      const auto traction = [&](const unsigned int c) {
        const auto at = [&](const double t) {
          return problem.on_edge(problem.boundary_data(edge, c), edge,
                                 problem.point_on(edge, std::abs(end - t)));
        };
        return problem.has_given_flux(edge, c) ? 2 * at(1e-6) - at(2e-6) : 0;
      };
      return Side{(1 / norm(along)) * Vec2{along.y, -along.x},
                  {traction(0), traction(1)},
                  slides ? problem.held_direction(edge, end) : Vec2()};
    }
  } // namespace

  std::vector<std::string>
  field_names(const Model &model)
  {
    std::vector<std::string> names = model.names().stress_entries;
    names.insert(names.begin(), model.names().solution);
    if (n_components(model.strain()) > 1)
      names.emplace_back("von_mises");
    return names;
  }

  FieldValues
  field_values(const Problem &problem, const Law &law, const PointValues &u)
  {
    const StrainVector stress = stress_of(law, total_strain(problem.strain, u));
    const auto [xx, yy, xy]   = problem.model->reported_stress(stress);
    if (n_components(problem.strain) == 1)
      return {u[0].value, xx, yy, xy, 0};
    return {length_of(u[0].value, u[1].value), xx, yy, xy,
            problem.model->von_mises(law, stress)};
  }

  bool
  lies_in(const std::vector<Annulus> &discs, const Vec2 point)
  {
    return std::any_of(discs.begin(), discs.end(), [&](const Annulus &disc) {
      return dot(point - disc.center, point - disc.center) <
             disc.outer * disc.outer;
    });
  }

  std::vector<TractionJump>
  find_traction_jumps(const Problem &problem)
  {
    std::vector<std::vector<Side>> sides(problem.mesh.vertices.size());
    double                         largest = 0;
    for (unsigned int e = 0;
         e < problem.topology.edges.size() && n_components(problem.strain) > 1;
         ++e)
      for (const unsigned int v : problem.topology.edges[e].vertices)
        if (const std::optional<Side> side = side_at(problem, e, v))
          largest =
            std::max(largest, norm(sides[v].emplace_back(*side).traction));

    const double              least = 1e-6 * largest;
    std::vector<TractionJump> jumps;
    for (unsigned int v = 0; v < sides.size(); ++v)
      if (sides[v].size() == 2)
        {
          const Side &a = sides[v][0], &b = sides[v][1];
          if (dot(a.normal, b.normal) > 1 - 1e-9)
            {
              const Vec2 gap = a.traction - b.traction;
              if (norm(gap) > least && norm(a.held - b.held) < 1e-6)
                jumps.push_back({v, std::abs(cross(a.normal, gap)) > least});
            }
          // The stress is symmetric, if both of these shears are given.
          else if (std::abs(dot(a.held, b.normal)) +
                       std::abs(dot(b.held, a.normal)) <
                     1e-6 &&
                   std::abs(dot(a.traction, b.normal) -
                            dot(b.traction, a.normal)) > least)
            jumps.push_back({v, false});
        }
    return jumps;
  }

  bool
  is_nearly_incompressible(const Problem &problem)
  {
    // Plane strain has this ratio at ν = 0.455, where P1 has several times its
    // usual error.
    constexpr double largest_ratio = 12;
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size() &&
                                n_components(problem.strain) > 1;
         ++cell)
      if (const Law shape =
            problem.shape(cell, problem.mesh.triangle(cell).center());
          shape[0][1] + 2 * shape[2][2] > largest_ratio * shape[2][2])
        return true;
    return false;
  }
} // namespace CornerMG::internal
