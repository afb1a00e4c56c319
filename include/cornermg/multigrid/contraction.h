#ifndef cornermg_multigrid_contraction_h
#define cornermg_multigrid_contraction_h

#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG
{
  /**
   * The energy norm of the error operator of a cycle @f$B@f$,
   * @f[
   *   \gamma = \sup_{e \ne 0} \frac{\|(I - B A) e\|_A}{\|e\|_A},
   * @f]
   * which is the factor by which the cycle is sure to reduce the error. It
   * comes from the Lanczos method, for the F-cycle with the help of its
   * adjoint. Collective.
   *
   * @param hierarchy The matrices, transfers and smoothers.
   * @param settings The cycle and its numbers of steps.
   * @param tolerance The method stops when the last third of its steps have
   * changed the result by less than this fraction of it.
   */
  double
  contraction_number(const Hierarchy         &hierarchy,
                     const MultigridSettings &settings  = {},
                     double                   tolerance = 1e-4);
} // namespace CornerMG

#endif
