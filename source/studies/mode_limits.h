#ifndef cornermg_studies_mode_limits_h
#define cornermg_studies_mode_limits_h

#include "studies/history.h"

namespace CornerMG::internal
{
  /**
   * The limits of eigenvalues, from the @p histories of the lowest on each
   * level. Those follow a place in the order and not a mode, and modes converge
   * at different speeds. So the errors allow for neighbors that pass or repel
   * each other on levels that never come.
   */
  std::vector<Estimate>
  estimate_mode_limits(const std::vector<History> &histories,
                       const Job                  &job,
                       const Convergence          &expected);
} // namespace CornerMG::internal

#endif
