#ifndef cornermg_mesh_edge_splits_h
#define cornermg_mesh_edge_splits_h

#include <cornermg/mesh/topology.h>

#include <optional>

namespace CornerMG::internal
{
  /** The curve between two places, from the first on, or nothing. */
  std::optional<CurvedEdge>
  find_curve(const CoarseMesh &mesh, Vec2 from, Vec2 to);

  /** Forget that curve. */
  void
  remove_curve(CoarseMesh &mesh, Vec2 from, Vec2 to);

  /**
   * Cut the curve between two places, if there is one, close to @p point.
   * Return the place of the cut, which on a straight edge is that point.
   */
  Vec2
  split_curve(CoarseMesh &mesh, Vec2 from, Vec2 to, Vec2 point);

  /**
   * Replace a cell by the triangles between a vertex and its faces but one.
   */
  void
  split_cell(CoarseMesh  &mesh,
             unsigned int cell,
             unsigned int vertex,
             unsigned int skipped_face);

  /** Put a new vertex at split_curve(), and split the cells and parts there. */
  void
  split_edge(CoarseMesh &mesh, const Topology::Edge &edge, Vec2 point);
} // namespace CornerMG::internal

#endif
