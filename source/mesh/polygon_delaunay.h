#ifndef cornermg_mesh_polygon_delaunay_h
#define cornermg_mesh_polygon_delaunay_h

#include <memory>

#include "polygon_graph.h"

namespace CornerMG::internal
{
  /**
   * CGAL's constrained Delaunay triangulation of a polygon, by the numbers of
   * its vertices. The first vertices are the points of the graph, and a wall is
   * an edge on one of its segments. Only the cells in the domain are shown. No
   * answer depends on addresses in memory, so that all ranks get one mesh.
   */
  class PolygonDelaunay
  {
  public:
    using Edge = std::array<unsigned int, 2>;

    /** Counter-clockwise, from the vertex with the least number. */
    using Cell = std::array<unsigned int, 3>;

    explicit PolygonDelaunay(const PolygonGraph &graph);

    PolygonDelaunay(const PolygonDelaunay &) = delete;

    PolygonDelaunay &
    operator=(const PolygonDelaunay &) = delete;

    ~PolygonDelaunay();

    const std::vector<Vec2> &
    points() const;

    /**
     * The third vertex of the cell to the left of @p edge; no_index if there is
     * no such edge or cell.
     */
    unsigned int
    apex(Edge edge) const;

    bool
    is_wall(Edge edge) const;

    /** All cells, sorted. */
    std::vector<Cell>
    cells() const;

    /** The cells at a vertex, sorted. */
    std::vector<Cell>
    cells_around(unsigned int vertex) const;

    /**
     * The walls, sorted, that would form cells with a new vertex at @p point,
     * which lies in the cell to the left of @p edge.
     */
    std::vector<Edge>
    walls_facing(Vec2 point, Edge edge) const;

    /**
     * Add a vertex in the cell to the left of @p edge, and return it; no_index
     * if round-off puts the point on a wall or a vertex.
     */
    unsigned int
    insert(Vec2 point, Edge edge);

    /**
     * Add a vertex on a wall, and return it; no_index if round-off would fold a
     * cell.
     */
    unsigned int
    split(Edge wall, Vec2 point);

  private:
    struct Data;
    std::unique_ptr<Data> data;
  };
} // namespace CornerMG::internal

#endif
