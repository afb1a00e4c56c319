#include "polygon_refinement.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Further sweeps change the angles by less than a degree. */
    constexpr unsigned int n_sweeps = 5;

    /** The edges opposite a vertex in its cells, counter-clockwise. */
    using Rim = std::vector<std::array<unsigned int, 2>>;

    /**
     * The least area over the sum of squared edges among the cells between a
     * rim and @p center. It is zero or less if one is folded or too obtuse.
     */
    double
    quality(const std::vector<Vec2> &points, const Rim &rim, const Vec2 center)
    {
      double least = 1;
      for (const auto &[a, b] : rim)
        {
          const Triangle cell =
            Triangle::from_vertices(center, points[a], points[b]);
          double squares = 0;
          for (unsigned int f = 0; f < 3; ++f)
            {
              squares += dot(cell.face(f), cell.face(f));
              if (angle_between(cell.face(f), -1. * cell.face((f + 2) % 3)) >
                  largest_polygon_angle)
                return 0;
            }
          least = std::min(least, cross(cell.edge_1, cell.edge_2) / squares);
        }
      return least;
    }

    /**
     * The mean of the places where each cell would be equilateral, in which
     * short edges count most, as an offset from @p center.
     */
    Vec2
    pull(const std::vector<Vec2> &points, const Rim &rim, const Vec2 center)
    {
      Vec2   sum;
      double weights = 0;
      for (const auto &[a, b] : rim)
        {
          const Vec2   edge   = points[b] - points[a];
          const double weight = 1 / dot(edge, edge);
          sum = sum + weight * (points[a] - center + 0.5 * edge +
                                std::sqrt(0.75) * Vec2{-edge.y, edge.x});
          weights += weight;
        }
      return 1 / weights * sum;
    }
  } // namespace

  void
  smooth(PolygonMesh &mesh)
  {
    std::vector<Rim> rims(mesh.points.size());
    for (const auto &cell : mesh.cells)
      for (unsigned int v = 0; v < 3; ++v)
        rims[cell[v]].push_back({cell[(v + 1) % 3], cell[(v + 2) % 3]});
    for (const std::vector<unsigned int> &chain : mesh.chains)
      for (const unsigned int v : chain)
        rims[v].clear();

    for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
      for (unsigned int v = 0; v < rims.size(); ++v)
        if (!rims[v].empty())
          {
            const Vec2 old    = mesh.points[v];
            const Vec2 offset = pull(mesh.points, rims[v], old);
            double     best   = quality(mesh.points, rims[v], old);
            for (const double step : {1., 0.5, 0.25})
              if (const double found =
                    quality(mesh.points, rims[v], old + step * offset);
                  found > best)
                {
                  best           = found;
                  mesh.points[v] = old + step * offset;
                }
          }
  }
} // namespace CornerMG::internal
