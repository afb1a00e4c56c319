#include <cornermg/base/text.h>

#include "postprocess/sides.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The way from a point of a cell to its center, or if it is curved, the
     * start of that way.
     */
    Vec2
    inward(const CellMap &map, const Vec2 point)
    {
      const Vec2 reference       = map.reference_point(point);
      const auto [first, second] = map(reference).axes;
      return (1. / 3 - reference.x) * first + (1. / 3 - reference.y) * second;
    }

    /**
     * One point for each group of the cells at @p point that neither a crack
     * nor an edge that @p divides separates. It lies the share @p offset of the
     * way to the center of its coarse cell.
     */
    std::vector<Vec2>
    sides_of(const Problem                           &problem,
             const Vec2                               point,
             const double                             offset,
             const std::function<bool(unsigned int)> &divides)
    {
      const double      tolerance  = point_tolerance(problem.mesh, point);
      const CoarseMesh &mesh       = problem.mesh;
      const auto        is_on_face = [&](const unsigned int cell,
                                  const unsigned int f) {
        const unsigned int edge = problem.topology.cell_edges[cell][f];
        return norm(
                        point -
                        problem.point_on(edge, problem.parameter_on(edge, point))) <=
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
          sides.push_back(point +
                          offset * inward(problem.cell_map(first), point));
          for (std::vector<unsigned int> open = {first}; !open.empty();)
            {
              const unsigned int cell = open.back();
              open.pop_back();
              is_taken[cell] = true;
              for (unsigned int f = 0; f < 3; ++f)
                if (const unsigned int other =
                      problem.topology.neighbor({cell, f}).cell;
                    other != no_index && !is_taken[other] &&
                    is_on_face(cell, f) &&
                    !divides(problem.topology.cell_edges[cell][f]))
                  open.push_back(other);
            }
        }
      return sides.size() > 1 ? sides : std::vector{point};
    }
  } // namespace

  double
  point_tolerance(const CoarseMesh &mesh, const Vec2 point)
  {
    return 1e-11 * mesh.length_scale() + 1e-14 * norm(point);
  }

  std::vector<Vec2>
  sides_for_values(const Problem &problem, const Vec2 point)
  {
    // It changes a value in its eighth digit.
    constexpr double offset = 1e-8;
    return sides_of(problem, point, offset,
                    [](unsigned int /*edge*/) { return false; });
  }

  std::vector<Vec2>
  sides_for_derivatives(const Problem &problem, const Vec2 point)
  {
    // It is beyond the slack with which any back end looks for a point's cells.
    constexpr double offset = 1e-6;
    return sides_of(problem, point, offset, [&](const unsigned int edge) {
      const auto &faces = problem.topology.edges[edge].faces;
      // A plate stays smooth over a simple support.
      return !problem.have_same_coefficient(faces[0].cell, faces[1].cell) ||
             (problem.condition(edge) != EdgeCondition::interior &&
              problem.condition(edge) != EdgeCondition::simply_supported);
    });
  }

  std::string
  list_points(const std::vector<Vec2> &points)
  {
    constexpr std::size_t    most = 4;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(points.size(), most); ++i)
      names.push_back(concatenate(points[i]));
    return join(names, ", ") +
           (points.size() > most ?
              concatenate(" and ", points.size() - most, " more") :
              "");
  }
} // namespace CornerMG::internal
