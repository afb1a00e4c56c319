#ifndef cornermg_lattice_tops_stencil_iteration_h
#define cornermg_lattice_tops_stencil_iteration_h

#include "lattice/tops/top_level.h"

namespace CornerMG::internal
{
  /**
   * The iteration for a level of P2 whose packs all have a QuadraticView. It is
   * as cheap as that of P1 on the level @p halves, whose vectors it has.
   */
  template <typename T, int C>
  std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<T> &top, const PackLevel<T, C> &halves);
} // namespace CornerMG::internal

#endif
