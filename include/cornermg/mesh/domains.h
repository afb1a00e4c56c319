#ifndef cornermg_mesh_domains_h
#define cornermg_mesh_domains_h

#include <cornermg/mesh/coarse_mesh.h>

/**
 * Built-in coarse meshes. The first three name their outer sides `left`,
 * `right`, `bottom` and `top`, with the numbers 1 to 4.
 */
namespace CornerMG::Domains
{
  /** The unit square in two triangles, cut from lower left to upper right. */
  CoarseMesh
  square();

  /**
   * The square (-1, 1)² without its fourth quadrant, in six triangles around
   * the origin. The two sides that meet there are the part `notch`, number 5.
   */
  CoarseMesh
  l_shape();

  /**
   * The unit square slit along y = 1/2 for x ≤ 1/2, in eight triangles around
   * the tip. The faces are the parts `upper` and `lower`, and together `crack`.
   */
  CoarseMesh
  crack();

  /**
   * A polygon, meshed by Gmsh. The first loop is the outline and the others are
   * holes. The sides are numbered from 1 in the order given; the loops are the
   * parts `outer`, `hole 1`, `hole 2` and so on.
   */
  CoarseMesh
  polygon(const std::vector<std::vector<Vec2>> &loops);
} // namespace CornerMG::Domains

#endif
