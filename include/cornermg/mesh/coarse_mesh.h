#ifndef cornermg_mesh_coarse_mesh_h
#define cornermg_mesh_coarse_mesh_h

#include <cornermg/mesh/curved_edge.h>

#include <string>
#include <vector>

namespace CornerMG
{
  /** How users refer to a group of cells or edges. Either may be empty. */
  struct GroupName
  {
    std::string name;
    std::string number;

    /** The name, or else the number. */
    const std::string &
    label() const
    {
      return name.empty() ? number : name;
    }
  };

  /** A named set of triangles. A triangle may be in several. */
  struct Region : GroupName
  {
    std::vector<unsigned int> cells;
  };

  /**
   * A named set of edges, on the boundary or inside, each by its two vertices.
   */
  struct Part : GroupName
  {
    std::vector<std::array<unsigned int, 2>> edges;
  };

  /**
   * The mesh on level zero, as plain data. The triangles are counter-clockwise
   * and conforming; the two faces of a crack have vertices of their own.
   */
  struct CoarseMesh
  {
    std::vector<Vec2>                        vertices;
    std::vector<std::array<unsigned int, 3>> triangles;
    std::vector<Region>                      regions;
    std::vector<Part>                        parts;

    /**
     * Whether the mesh consists of convex quadrilaterals: (a, b, c, d) is then
     * stored as the consecutive triangles (a, b, c) and (a, c, d).
     */
    bool has_quadrilaterals = false;

    /** What the user should know about the way their mesh was taken. */
    std::vector<std::string> notices;

    /**
     * The edges that are not straight, each once and in either direction. They
     * go by the places of their ends, so one serves both faces of a crack.
     */
    std::vector<CurvedEdge> curved_edges = {};

    /** A cell with straight edges; CellMap bends them. */
    Triangle
    triangle(const unsigned int cell) const
    {
      return Triangle::from_vertices(vertices[triangles[cell][0]],
                                     vertices[triangles[cell][1]],
                                     vertices[triangles[cell][2]]);
    }

    /** The area of the domain. */
    double
    area() const;

    /** The square root of the area of the straight triangles. */
    double
    length_scale() const;

    /** The triangle that contains @p point up to round-off, or no_index. */
    unsigned int
    find_cell(Vec2 point) const;

    /**
     * The parts that @p key names: by name or number, failing that by name in
     * any letter case. An unknown key is reported with the nearest valid one.
     */
    std::vector<const Part *>
    find_parts(const std::string &key) const;

    /** Like find_parts(), for regions. */
    std::vector<const Region *>
    find_regions(const std::string &key) const;
  };
} // namespace CornerMG

#endif
