// This file takes the place of polygon*.cc in a build without CGAL.

#include <cornermg/base/exceptions.h>

#include "polygon_cells.h"

namespace CornerMG::Domains
{
  CoarseMesh
  polygon(const std::vector<std::vector<Vec2>> & /*loops*/)
  {
    internal::fail("This CornerMG was built without CGAL, which meshes "
                   "polygons. Install CGAL, GMP and MPFR (libcgal-dev) and "
                   "build it again, or give a mesh file.");
  }

  CoarseMesh
  curved_polygon(const std::vector<std::vector<Side>> & /*loops*/)
  {
    return polygon({});
  }
} // namespace CornerMG::Domains

namespace CornerMG::internal
{
  CoarseMesh
  make_polygon(const std::vector<std::vector<Domains::Side>> & /*loops*/,
               ThinWalls /*walls*/)
  {
    return Domains::polygon({});
  }
} // namespace CornerMG::internal
