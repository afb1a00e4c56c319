#ifndef cornermg_multigrid_coarse_levels_h
#define cornermg_multigrid_coarse_levels_h

#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG::internal
{
  /** A sweep over fewer rows takes less time than its messages. */
  constexpr unsigned int least_rows_per_rank = 2000;

  /**
   * The same levels, down to the finest one whose exact solution costs next to
   * nothing. Each level that goes makes the cycle better for smooth errors.
   */
  Hierarchy
  drop_smallest_levels(Hierarchy levels);

  /** The rank that takes over from @p rank, on a level with @p n_rows. */
  unsigned int
  gathering_rank(unsigned int rank, unsigned int n_ranks, std::size_t n_rows);

  /**
   * The same levels, with each small one below the finest on fewer ranks. The
   * unknowns keep their numbers. A level stays as it is unless its smoother is
   * Gauss-Seidel, for points or lines. Collective.
   */
  Hierarchy
  gather_coarse_levels(Hierarchy levels);
} // namespace CornerMG::internal

#endif
