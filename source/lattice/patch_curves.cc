#include "lattice/patch_curves.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A bulge of this share of a cell's height hardly changes its angles. */
    constexpr double harmless_bulge = 0.04;

    /** A shorter share of a curve is straight, up to round-off. */
    constexpr double shortest_curve = 1e-7;

    Vec2
    bulge(const CellMap &map, const Vec2 from, const Vec2 to, const double t)
    {
      return map(from + t * (to - from)).way -
             ((1 - t) * map(from).way + t * map(to).way);
    }
  } // namespace

  unsigned int
  n_bent_levels(const CellMap &map)
  {
    if (!map.is_curved())
      return 0;
    double largest = 0, length = 0;
    double area = std::numeric_limits<double>::infinity();
    for (unsigned int f = 0; f < 3; ++f)
      {
        const Vec2 from = reference_vertices[f],
                   to   = reference_vertices[(f + 1) % 3];
        length =
          std::max(length, norm(map.vertices[(f + 1) % 3] - map.vertices[f]));
        area = std::min(area, map.area_at(from));
        for (const double t : {0.1, 0.3, 0.5, 0.7, 0.9})
          {
            largest = std::max(largest, norm(bulge(map, from, to, t)) /
                                          (4 * t * (1 - t)));
            area    = std::min(area, map.area_at(from + t * (to - from)));
          }
      }
    // Each level halves the heights, and quarters the bulges.
    const double share = largest * length / (2 * area);
    return static_cast<unsigned int>(
      std::clamp(std::ceil(std::log2(share / harmless_bulge)), 0., 16.));
  }

  bool
  bends(const Problem &problem, const Patch &patch, const unsigned int face)
  {
    const unsigned int line = patch.sides[face].line;
    if (line >= problem.topology.edges.size())
      return patch.bent_levels > 0;
    const Vec2 way = patch.references[(face + 1) % 3] - patch.references[face];
    return problem.curve(line) != nullptr &&
           std::max(std::abs(way.x), std::abs(way.y)) > shortest_curve;
  }

  Vec2
  bulge(const Problem     &problem,
        const Patch       &patch,
        const unsigned int face,
        const double       t)
  {
    return bulge(problem.cell_map(patch.coarse_cell), patch.references[face],
                 patch.references[(face + 1) % 3], t);
  }

  Vec2
  closest_in_patches(const PatchMesh   &mesh,
                     const unsigned int coarse_cell,
                     const Vec2         point)
  {
    Vec2 best = {std::numeric_limits<double>::max(), 0};
    for (const Patch &patch : mesh.patches)
      {
        if (patch.coarse_cell != coarse_cell)
          continue;
        const Triangle &triangle = patch.triangle;
        if (depth_in_reference_cell(triangle.reference_point(point)) >= 0)
          return point;
        for (unsigned int f = 0; f < 3; ++f)
          {
            const Vec2 start = triangle.point(reference_vertices[f]);
            const Vec2 way   = triangle.face(f);
            const Vec2 foot =
              start +
              std::clamp(dot(point - start, way) / dot(way, way), 0., 1.) * way;
            if (norm(foot - point) < norm(best - point))
              best = foot;
          }
      }
    return best;
  }
} // namespace CornerMG::internal
