#ifndef cornermg_mesh_polygon_graph_h
#define cornermg_mesh_polygon_graph_h

#include <cornermg/base/geometry.h>

#include <string>
#include <vector>

namespace CornerMG::internal
{
  /**
   * The loops of a polygon as points, and segments that meet only at their
   * ends. Where a path doubles back, two sides share the points and segments.
   */
  struct PolygonGraph
  {
    struct Loop
    {
      enum class Kind
      {
        outline,
        hole,
        crack
      };

      Kind kind = Kind::outline;

      /** Holes and cracks are each counted from 1. */
      unsigned int number = 0;

      /** The name of its part: `outer`, `hole 1` or `crack 1`. */
      std::string
      name() const;
    };

    /** A piece of a side of the polygon, with the domain on its left. */
    struct Face
    {
      unsigned int from;
      unsigned int to;
      unsigned int side;
      unsigned int loop;

      /** The number of its step along the paths; a curved side has several. */
      unsigned int step;
    };

    struct Segment
    {
      std::array<unsigned int, 2> ends;

      /** Whether it has two faces, and so the domain on either side. */
      bool is_slit;
    };

    /**
     * Refuse loops that cross, touch, or are too fine for double precision.
     * @p sides has the side of each step; if it is empty, each step is one.
     */
    explicit PolygonGraph(const std::vector<std::vector<Vec2>> &paths,
                          const std::vector<unsigned int>      &sides = {});

    std::vector<Vec2>    points;
    std::vector<Segment> segments;

    /** In the order of the sides. */
    std::vector<Face> faces;
    std::vector<Loop> loops;

    /** The center and the diagonal of the bounding box. */
    Vec2   center;
    double extent = 0;
  };
} // namespace CornerMG::internal

#endif
