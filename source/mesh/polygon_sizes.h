#ifndef cornermg_mesh_polygon_sizes_h
#define cornermg_mesh_polygon_sizes_h

#include <optional>

#include "polygon_delaunay.h"

namespace CornerMG::internal
{
  /**
   * How long the edges of a polygon's mesh should be. At a corner that is the
   * distance to the nearest other side, and it grows with the distance from
   * there, measured within the domain. Two sides that merely run close to each
   * other do not make it small, whether the domain lies between them or not.
   */
  class PolygonSizes
  {
  public:
    /**
     * The sizes rise by @p growth for each unit of distance. @p mesh is not
     * refined yet, and must outlive this object.
     */
    PolygonSizes(const PolygonGraph    &graph,
                 const PolygonDelaunay &mesh,
                 double                 growth);

    /** The size at a vertex, or at some distance from it. */
    double
    at(unsigned int vertex, double distance = 0) const;

    /** Take in the mesh's newest vertex; return those whose size changed. */
    std::vector<unsigned int>
    add_vertex();

    /** Where to split a wall that is too long, as a fraction of its length. */
    std::optional<double>
    division(PolygonDelaunay::Edge wall) const;

  private:
    /** Lower the sizes that exceed what those of @p sources allow. */
    std::vector<unsigned int>
    spread(std::vector<unsigned int> sources);

    const PolygonDelaunay &mesh;
    double                 growth;
    double                 largest = 0;
    std::vector<double>    sizes;
  };
} // namespace CornerMG::internal

#endif
