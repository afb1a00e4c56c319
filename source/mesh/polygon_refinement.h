#ifndef cornermg_mesh_polygon_refinement_h
#define cornermg_mesh_polygon_refinement_h

#include "polygon_cells.h"
#include "polygon_graph.h"

namespace CornerMG::internal
{
  /** Triangles on a PolygonGraph. Its slits are still closed. */
  struct PolygonMesh
  {
    /** First those of the graph. */
    std::vector<Vec2> points;

    std::vector<std::array<unsigned int, 3>> cells;

    /** For each segment, the points on it from its first end to its second. */
    std::vector<std::vector<unsigned int>> chains;
  };

  /**
   * No cell has a larger angle. Under Delaunay refinement, a lower bound would
   * make ever shorter edges.
   */
  constexpr double largest_polygon_angle = 120.5 * pi / 180;

  /**
   * Mesh a polygon by Delaunay refinement, to the sizes of PolygonSizes. Where
   * the domain is much thinner than those, its two sides get vertices opposite
   * each other, and the cells between them may be stretched and nearly right.
   */
  PolygonMesh
  mesh_polygon(const PolygonGraph &graph, ThinWalls walls);

  /**
   * Move the points that lie on no segment so that the worst of the cells
   * around each gets better.
   */
  void
  smooth(PolygonMesh &mesh);
} // namespace CornerMG::internal

#endif
