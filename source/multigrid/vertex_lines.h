#ifndef cornermg_multigrid_vertex_lines_h
#define cornermg_multigrid_vertex_lines_h

#include <cornermg/base/row_assembler.h>
#include <cornermg/fe/element.h>

namespace CornerMG::internal
{
  /**
   * Finds the blocks of the line smoother. A line is a chain of vertices along
   * which the Laplacian couples most strongly; its block holds the unknowns at
   * these vertices and on the edges that end in them.
   */
  class VertexLines
  {
  public:
    VertexLines(const Element &element, unsigned int n_vertices);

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
    IndexLists
    chains(const SparseRows<double> &graph) const;

    const Element &element;
    unsigned int   n_vertices;
    RowAssembler   edges;

    /** Pairs of a vertex and a row in its star. */
    std::vector<std::array<unsigned int, 2>> stars;

    /** The row at each vertex, where all cells share one. */
    std::vector<unsigned int> vertex_rows;
    unsigned int              n_rows = 0;
  };
} // namespace CornerMG::internal

#endif
