#ifndef cornermg_mesh_edge_nodes_h
#define cornermg_mesh_edge_nodes_h

#include <cornermg/mesh/mesh_description.h>

namespace CornerMG::internal
{
  /**
   * Note the edges of a cell of higher order in MeshDescription::curved_edges.
   *
   * @param nodes Its corners, and then the nodes inside each edge in turn.
   * @param n_corners Three or four; other elements are ignored.
   * @param per_edge The number of those nodes on one edge.
   */
  void
  add_edge_nodes(MeshDescription              &mesh,
                 const std::vector<long long> &nodes,
                 std::size_t                   n_corners,
                 std::size_t                   per_edge);

  /**
   * Bend the edges of a mesh through points, as make_coarse_mesh() describes.
   * Each list has the ends of an edge first and last.
   */
  void
  bend_through_nodes(CoarseMesh                           &mesh,
                     const std::vector<std::vector<Vec2>> &edges);
} // namespace CornerMG::internal

#endif
