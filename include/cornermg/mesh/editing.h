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

  /**
   * Let a part follow the curve on which a formula is zero. Its vertices must
   * lie on that curve already, up to a hundredth of their edges; they are moved
   * onto it. Edges along which the curve turns far are split.
   *
   * @code
   * bend_part(mesh, "rim", Formula::parse("x^2/4 + y^2 - 1"));
   * repair_curved_cells(mesh);
   * @endcode
   */
  void
  bend_part(CoarseMesh &mesh, const std::string &part, const Formula &formula);

  /**
   * Split the cells that their curved edges fold or flatten, as two edges of
   * one smooth curve do. Throws if a curve leaves its cell, which only a finer
   * mesh mends. Call it after the last change to a mesh with curves.
   */
  void
  repair_curved_cells(CoarseMesh &mesh);
} // namespace CornerMG

#endif
