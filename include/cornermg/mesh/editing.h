#ifndef cornermg_mesh_editing_h
#define cornermg_mesh_editing_h

#include <cornermg/base/formula.h>
#include <cornermg/mesh/coarse_mesh.h>

namespace CornerMG
{
  /**
   * Cut the mesh open along the interior edges of the named parts, which then
   * name both faces of their cracks. Cells that touch in a single vertex are
   * separated too.
   */
  void
  cut_cracks(CoarseMesh &mesh, const std::vector<std::string> &parts);

  /** Make @p point a vertex, by splitting the cells it lies in; return it. */
  unsigned int
  insert_vertex(CoarseMesh &mesh, Vec2 point);

  /** Name the boundary edges at whose midpoints @p condition is not zero. */
  void
  add_part(CoarseMesh &mesh, const std::string &name, const Formula &condition);
} // namespace CornerMG

#endif
