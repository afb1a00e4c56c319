#ifndef cornermg_lattice_tops_cell_rows_h
#define cornermg_lattice_tops_cell_rows_h

#include "lattice/tops/halo.h"

namespace CornerMG::internal
{
  /** The three rows of the matrix of discontinuous P1 that belong to a cell. */
  template <typename T>
  struct CellRows
  {
    using Matrix = std::array<Triple<T>, 3>;

    /** Against the cell itself, and against the one beyond each face. */
    Matrix                own;
    std::array<Matrix, 3> across;

    /** The sum of each row. */
    Triple<T> sums;

    /** The smoother's approximate inverse of `own`. */
    Matrix pivot;
  };

  /** The rows of the cells of one pack. */
  template <typename T>
  struct PackOfRows
  {
    /** An upward cell along the border of the patches. */
    struct BorderCell
    {
      int          i, j;
      unsigned int rows;
    };

    /**
     * Whether each cell has its own, at its cell_slot(). If not, the inner cells share the first.
     */
    bool varies = false;

    std::vector<CellRows<T>> rows;
    std::vector<BorderCell>  border;
  };

  PackOfRows<double>
  assemble_cell_rows(const Space &space, const Pack &pack);

  PackOfRows<float>
  rounded(const PackOfRows<double> &pack);
} // namespace CornerMG::internal

#endif
