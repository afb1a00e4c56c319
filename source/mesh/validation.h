#ifndef cornermg_mesh_validation_h
#define cornermg_mesh_validation_h

#include <cornermg/mesh/coarse_mesh.h>

namespace CornerMG::internal
{
  /** Refuse overlaps. @p numbers are the triangles' numbers for messages. */
  void
  require_no_overlap(const CoarseMesh             &mesh,
                     const std::vector<long long> &numbers);

  /** Refuse a node in the middle of another cell's edge; note doubled nodes. */
  void
  require_conformity(CoarseMesh &mesh, const std::vector<long long> &numbers);
} // namespace CornerMG::internal

#endif
