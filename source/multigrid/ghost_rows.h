#ifndef cornermg_multigrid_ghost_rows_h
#define cornermg_multigrid_ghost_rows_h

#include <cornermg/multigrid/level_matrix.h>

namespace CornerMG::internal
{
  /**
   * The entries of rows that other ranks own, by their global numbers and in
   * the order of @p rows, which must be sorted. Collective.
   */
  std::vector<MatrixEntry>
  fetch_rows(const LevelMatrix &matrix, const std::vector<unsigned int> &rows);

  /**
   * This rank's rows and the given @p ghosts, with the columns that
   * @p columns numbers. A ghost without @p fetched entries has an empty row.
   */
  SparseRows<double>
  with_ghost_rows(const LevelMatrix               &matrix,
                  const std::vector<unsigned int> &ghosts,
                  const std::vector<MatrixEntry>  &fetched,
                  const Partition                 &columns);
} // namespace CornerMG::internal

#endif
