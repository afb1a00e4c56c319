#ifndef cornermg_mesh_compact_order_h
#define cornermg_mesh_compact_order_h

#include <cornermg/mesh/coarse_mesh.h>

namespace CornerMG::internal
{
  /**
   * The cells of a mesh, ordered by repeated bisection. Any stretch of them is
   * compact, so it makes a good share for a rank.
   */
  std::vector<unsigned int>
  compact_order(const CoarseMesh &mesh);
} // namespace CornerMG::internal

#endif
