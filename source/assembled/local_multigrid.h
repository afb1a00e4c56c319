#ifndef cornermg_assembled_local_multigrid_h
#define cornermg_assembled_local_multigrid_h

#include <cornermg/multigrid/level_vector.h>

#include "assembled/assembled_space.h"

namespace CornerMG::internal
{
  /** Applies one cycle, from zero. */
  struct Preconditioner
  {
    std::function<void(DistributedVector &, const DistributedVector &)> vmult;
  };

  /**
   * deal.II's local smoothing on locally refined quadrilaterals, with its
   * transfer and with edge matrices, and Gauss-Seidel as the smoother.
   * Collective.
   *
   * @param method A continuous one.
   * @param dof_handler Has its active unknowns, and gets those of the levels.
   * @param settings The cycle and the steps.
   */
  Preconditioner
  make_local_multigrid(const Discretization    &method,
                       dealii::DoFHandler<2>   &dof_handler,
                       const MultigridSettings &settings);
} // namespace CornerMG::internal

#endif
