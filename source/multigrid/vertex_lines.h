#ifndef cornermg_multigrid_vertex_lines_h
#define cornermg_multigrid_vertex_lines_h

#include <cornermg/base/memory.h>
#include <cornermg/base/sparse_rows.h>
#include <cornermg/fe/element.h>

#include <map>

namespace CornerMG::internal
{
  /**
   * Finds the blocks of the line smoother. A line is a chain of vertices along
   * which the Laplacian couples most strongly; its block holds the unknowns at
   * these vertices, on the edges that end in them and inside the cells around
   * them.
   */
  class VertexLines
  {
  public:
    /**
     * An unknown of a cell that belongs to the block of one of its vertices.
     */
    struct Member
    {
      unsigned int unknown;

      /** Whether it is the one unknown that all cells have at that vertex. */
      bool is_shared;
    };

    /** The members for each vertex of a cell. */
    using Members = std::array<std::vector<Member>, 3>;

    VertexLines(Members members, unsigned int n_vertices);

    /** With several components, each cell is entered once for each. */
    VertexLines(const Element &element,
                unsigned int   n_vertices,
                unsigned int   n_components = 1);

    /** The coupling of the Laplacian along each face of a cell. */
    static std::array<double, 3>
    couplings(const Triangle &cell);

    /**
     * Enter a cell with the rows of its unknowns. Vertices numbered n_vertices
     * and up join no line but compete for their neighbors.
     */
    void
    add_cell(const std::array<double, 3>       &couplings,
             const std::array<unsigned int, 3> &vertices,
             const unsigned int                *rows);

    IndexLists
    blocks();

  private:
    /** The first neighbors of a vertex. Refinement makes none with more. */
    struct Edges
    {
      static constexpr unsigned int capacity = 6;

      unsigned int                       count;
      std::array<unsigned int, capacity> ends;
    };

    void
    add_edge(unsigned int from, unsigned int to, double coupling);

    /** Call `visit(neighbor, coupling)`. */
    template <typename Visitor>
    void
    for_each_edge(unsigned int vertex, const Visitor &visit) const;

    Members                                                members;
    unsigned int                                           n_vertices;
    Buffer<Edges>                                          edges;
    Buffer<std::array<double, Edges::capacity>>            edge_couplings;
    std::map<unsigned int, std::map<unsigned int, double>> further_edges;

    /** Pairs of a vertex and a row in its star. */
    std::vector<std::array<unsigned int, 2>> stars;

    /** The row at each vertex, where all cells share one. */
    std::vector<unsigned int> vertex_rows;
    unsigned int              n_rows = 0;
  };
} // namespace CornerMG::internal

#endif
