#ifndef cornermg_multigrid_smoother_blocks_h
#define cornermg_multigrid_smoother_blocks_h

#include <cornermg/multigrid/level_cells.h>
#include <cornermg/multigrid/settings.h>

/** Which unknowns Gauss-Seidel solves for together, and in which order. */
namespace CornerMG::internal
{
  /** Refuse a matrix that does not have the size of the level. */
  void
  require_level_matrix(std::size_t       n_rows,
                       std::size_t       n_columns,
                       const LevelCells &level);

  /**
   * Whether a smoother of this type works on lines. Only triangles have them.
   */
  bool
  has_lines(SmootherType type, const LevelCells &level);

  /** The global numbers of the unknowns around each line; see VertexLines. */
  IndexLists
  line_blocks(const LevelCells &level);

  /**
   * The same with the level's matrix. That of P1 on one rank has the edges and
   * their couplings ready, which saves a quarter of the set-up.
   */
  IndexLists
  line_blocks(const LevelCells &level, const SparseRows<double> &matrix);

  /**
   * The owned unknowns, counted from zero, by their height and then from the
   * left.
   */
  std::vector<unsigned int>
  order_by_rows(const LevelCells &level);
} // namespace CornerMG::internal

#endif
