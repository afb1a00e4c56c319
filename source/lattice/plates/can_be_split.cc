#include <cornermg/base/quadrature.h>

#include "lattice/plates/rim.h"
#include "lattice/plates/split_plate.h"
#include "models/constant_shape.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Each hole costs three membranes, and with more the W-cycle is as fast.
     */
    constexpr std::size_t most_holes = 16;

    /**
     * A linear function cannot tilt a hole without area, such as a crack, about
     * its length. This is the least area, over the square of its perimeter.
     */
    constexpr double thinnest_hole = 1e-4;

    bool
    has_area(const CoarseRim &rim)
    {
      Vec2   place{};
      double area = 0, length = 0;
      for (const CoarseRim::Side &side : rim.sides)
        {
          area += cross(place, side.way) / 2;
          length += norm(side.way);
          place = place + side.way;
        }
      return std::abs(area) > thinnest_hole * length * length;
    }

    /**
     * In a long strip, φ bends like a beam, which P1 on stretched cells cannot.
     * The iterations grow like the stretch, and those of the W-cycle do not.
     */
    bool
    is_slender(const Problem &problem)
    {
      // These are a strip of 50 by 1, and some 60 iterations.
      constexpr double most_perimeter = 200, most_stretch = 10;
      double           perimeter = 0, stretch = 0;
      for (const Topology::Edge &edge : problem.topology.edges)
        if (edge.at_boundary())
          perimeter += norm(problem.mesh.vertices[edge.vertices[1]] -
                            problem.mesh.vertices[edge.vertices[0]]);
      for (unsigned int k = 0; k < problem.mesh.triangles.size(); ++k)
        {
          const Triangle cell = problem.mesh.triangle(k);
          stretch =
            std::max(stretch, std::pow(cell.diameter(), 2) / (2 * cell.area()));
        }
      return perimeter * perimeter > most_perimeter * problem.mesh.area() &&
             stretch > most_stretch;
    }

    /** Samples miss the extremes, so they must stay well within the limit. */
    bool
    has_steep_rigidity(const Problem &problem)
    {
      if (problem.has_piecewise_constant_coefficient())
        return false;
      double least = std::numeric_limits<double>::infinity(), most = 0;
      for (unsigned int k = 0; k < problem.mesh.triangles.size(); ++k)
        for (const QuadraturePoint &q : triangle_rule(14))
          if (!problem.has_constant_law(k))
            {
              const double rigidity =
                problem.coefficient(k, problem.cell_map(k).point(q.point));
              least = std::min(least, rigidity);
              most  = std::max(most, rigidity);
            }
      return 30 * most > most_rigidity_ratio * least;
    }
  } // namespace

  bool
  asks_for_split(const Discretization &method, const SolverSettings &settings)
  {
    const auto cycle_of = [](const MultigridSettings &s) {
      return std::tie(s.cycle, s.smoother, s.pre_steps, s.post_steps,
                      s.coarse_damping);
    };
    return &method.element() == &Element::morley() && settings.splits_plates &&
           (settings.method == SolverMethod::cg ||
            settings.method == SolverMethod::fmg) &&
           cycle_of(settings.multigrid) ==
             cycle_of(method.default_solver().multigrid);
  }

  bool
  can_be_split(const Discretization &method, const SolverSettings &settings)
  {
    const Problem &problem = method.problem();
    if (!asks_for_split(method, settings) || !method.form().is_standard ||
        problem.has_reaction() ||
        !std::all_of(problem.materials().begin(), problem.materials().end(),
                     has_constant_shape) ||
        is_slender(problem) || has_steep_rigidity(problem))
      return false;
    // The conditions on φ are those of straight sides.
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      if (const EdgeCondition condition = problem.condition(e);
          method.has_edge_terms(e) ||
          (problem.topology.edges[e].at_boundary() ?
             problem.curve(e) != nullptr &&
               !(holds_value(condition) && holds_slope(condition)) :
             holds_value(condition) || holds_slope(condition)))
        return false;
    const PlateRims  rims(problem);
    const CoarseRim &rim = rims.held;
    return !rim.sides.empty() && !method.has_weak_conditions() &&
           rims.free.size() <= most_holes &&
           std::all_of(rims.free.begin(), rims.free.end(), has_area) &&
           std::all_of(problem.point_supports.begin(),
                       problem.point_supports.end(),
                       [&](const unsigned int vertex) {
                         return std::any_of(rim.sides.begin(), rim.sides.end(),
                                            [&](const CoarseRim::Side &side) {
                                              return side.vertex == vertex;
                                            });
                       });
  }

} // namespace CornerMG::internal
