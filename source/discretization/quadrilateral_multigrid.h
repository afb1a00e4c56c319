#ifndef cornermg_discretization_quadrilateral_multigrid_h
#define cornermg_discretization_quadrilateral_multigrid_h

#include <cornermg/multigrid/solver_settings.h>

#include "discretization/quadrilateral_space.h"

namespace CornerMG::internal
{
  /** Any function as a preconditioner. */
  struct Preconditioner
  {
    std::function<void(DistributedVector &, const DistributedVector &)> vmult;
  };

  /**
   * One cycle of deal.II's multigrid with local smoothing; under a smoother for
   * a discontinuous space.
   */
  Preconditioner
  make_preconditioner(const std::shared_ptr<QuadrilateralSpace> &space,
                      const LevelMatrix                         &matrix,
                      const SolverSettings                      &settings);
} // namespace CornerMG::internal

#endif
