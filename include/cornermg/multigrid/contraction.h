#ifndef cornermg_multigrid_contraction_h
#define cornermg_multigrid_contraction_h

#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG
{
  /**
   * The energy norm of a cycle's error operator: the least factor by which the
   * cycle is sure to reduce the error. It comes from the Lanczos method, for
   * the F-cycle with the help of its adjoint, and stops when the last third of
   * the steps have changed it by less than @p tolerance times itself.
   * Collective.
   */
  double
  contraction_number(const Hierarchy         &hierarchy,
                     const MultigridSettings &settings  = {},
                     double                   tolerance = 1e-4);
} // namespace CornerMG

#endif
