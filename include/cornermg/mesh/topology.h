#ifndef cornermg_mesh_topology_h
#define cornermg_mesh_topology_h

#include <cornermg/mesh/coarse_mesh.h>

namespace CornerMG
{
  /** A face or a vertex of a cell, by its number within the cell. */
  struct CellPart
  {
    unsigned int cell   = no_index;
    unsigned int number = 0;
  };

  /** The edges of a CoarseMesh and the cells around each vertex. */
  class Topology
  {
  public:
    /** An edge, directed as the face of its first cell. */
    struct Edge
    {
      std::array<unsigned int, 2> vertices;
      std::array<CellPart, 2>     faces;

      bool
      at_boundary() const
      {
        return faces[1].cell == no_index;
      }
    };

    /** The cells around a vertex, counter-clockwise. */
    struct Fan
    {
      std::vector<CellPart> cells;

      /** The boundary edges where the fan starts and ends; no_index inside. */
      std::array<unsigned int, 2> sides = {no_index, no_index};
    };

    explicit Topology(const CoarseMesh &mesh);

    /** The edge between two vertices, or no_index. */
    unsigned int
    find_edge(unsigned int a, unsigned int b) const;

    /** The same edge as @p face in the cell on its other side. */
    CellPart
    neighbor(CellPart face) const;

    /**
     * The cells around a vertex, up to the boundary or an edge marked in
     * @p cut.
     */
    Fan
    fan(CellPart vertex, const std::vector<bool> &cut = {}) const;

    /** For each cell, the number of the connected piece that it belongs to. */
    std::vector<unsigned int>
    components() const;

    std::vector<Edge> edges;

    /** The edge of each face of each cell. */
    std::vector<std::array<unsigned int, 3>> cell_edges;

    /** For each vertex, one cell that has it. */
    std::vector<CellPart> vertex_cells;
  };
} // namespace CornerMG

#endif
