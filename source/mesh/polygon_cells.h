#ifndef cornermg_mesh_polygon_cells_h
#define cornermg_mesh_polygon_cells_h

#include <cornermg/mesh/domains.h>

namespace CornerMG::internal
{
  /** What the mesh of a polygon does in a thin wall. */
  enum class ThinWalls
  {
    /** It has a few stretched cells, unless even ones cost little more. */
    stretched,

    /**
     * It has even cells, up to some thousands. Where a wall bends, low degrees
     * are far too stiff on stretched cells, and so are the coarse levels of
     * multigrid. High degrees lose digits to round-off.
     */
    even
  };

  /** Domains::curved_polygon(), with that choice. */
  CoarseMesh
  make_polygon(const std::vector<std::vector<Domains::Side>> &loops,
               ThinWalls                                      walls);
} // namespace CornerMG::internal

#endif
