#ifndef cornermg_lattice_rows_stencils_h
#define cornermg_lattice_rows_stencils_h

#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The blocks of an upward and a downward cell whose neighbors are in the same
   * patch.
   */
  std::array<CellBlocks, 2>
  inner_blocks(const Space &space, unsigned int patch);

  /**
   * Add to the blocks of two components what `add(matrix)` adds to the matrix
   * of both.
   */
  void
  add_by_component(const Element                         &element,
                   const std::function<void(CellMatrix)> &add,
                   CellBlocks                            &blocks);

  /**
   * The weights of all terms for this rank's patches, one patch after the
   * other.
   */
  std::vector<double>
  assemble_stencils(const Space &space);

  /**
   * The factorization of the line block of a stencil, for lines of up to
   * @p length vertices. For each unknown it has `bandwidth` entries of L, the
   * inverse pivot, and `bandwidth` entries of Lᵀ. It ends at the vertex from
   * which on it repeats within @p tolerance.
   */
  std::vector<double>
  factor_line(const Layout &layout,
              const double *stencil,
              int           length,
              double        tolerance);
} // namespace CornerMG::internal

#endif
