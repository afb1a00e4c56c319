#ifndef cornermg_benchmarks_gmsh_mesh_h
#define cornermg_benchmarks_gmsh_mesh_h

#include <cornermg/mesh/coarse_mesh.h>

namespace Benchmarks
{
  using namespace CornerMG;

  /**
   * Gmsh's mesh of an outline with holes, with cells as large as the sides. It
   * stands for the meshes that users bring.
   */
  CoarseMesh
  mesh_with_gmsh(const std::vector<std::vector<Vec2>> &loops);
} // namespace Benchmarks

#endif
