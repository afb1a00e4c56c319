#ifndef cornermg_lattice_rows_band_assembly_h
#define cornermg_lattice_rows_band_assembly_h

#include <cornermg/base/sparse_rows.h>

#include "lattice/space.h"

namespace CornerMG::internal
{

  /**
   * Sparse rows for the unknowns in a band along the borders of patches.
   *
   * The lines inside a patch stop short of its border. The band is as wide as
   * their coupling reaches, so that lines through the band can make up for
   * that.
   */
  struct BandAssembly
  {
    enum class Extent
    {
      all_borders,
      everything
    };

    BandAssembly(const Space &space, Extent extent);

    /**
     * The rows and columns are numbered by `positions`, which gives their
     * slots.
     */
    SparseRows<double>        rows;
    std::vector<unsigned int> positions;

    /** The row of each border unknown. */
    std::vector<unsigned int> border_rows;

    /** The rows of each line in the band. */
    IndexLists blocks;
  };
} // namespace CornerMG::internal

#endif
