#ifndef cornermg_lattice_level_assembly_h
#define cornermg_lattice_level_assembly_h

#include <cornermg/base/sparse_rows.h>

#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The matrix of a Space: a stencil for each of this rank's patches, and
   * sparse rows for the unknowns in a band along their borders.
   *
   * The lines inside a patch stop short of its border. The band is as wide as
   * their coupling reaches, so that lines through the band can make up for
   * that.
   */
  struct LevelAssembly
  {
    /** With @p whole, the band covers every patch. */
    LevelAssembly(const Space &space, bool whole);

    /** The weights of all terms, patch after patch. */
    std::vector<double> stencils;

    /** The rows and columns are numbered by `positions`, which gives their
     * slots. */
    SparseRows<double>        rows;
    std::vector<unsigned int> positions;

    /** The row of each border unknown. */
    std::vector<unsigned int> border_rows;

    /** The rows of each line in the band. */
    IndexLists blocks;
  };

  /**
   * The factorization of the line block of a stencil, for lines of up to @p
   * length vertices. For each unknown it has `bandwidth` entries of L, the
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
