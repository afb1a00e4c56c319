#ifndef cornermg_multigrid_galerkin_h
#define cornermg_multigrid_galerkin_h

#include <cornermg/multigrid/level_matrix.h>

namespace CornerMG::internal
{
  /** Pᵀ A P for a square @p matrix A and a @p prolongation P. Collective. */
  LevelMatrix
  galerkin_product(const LevelMatrix &matrix, const LevelMatrix &prolongation);
} // namespace CornerMG::internal

#endif
