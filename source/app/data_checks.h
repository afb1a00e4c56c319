#ifndef cornermg_app_data_checks_h
#define cornermg_app_data_checks_h

#include "app/entries.h"
#include "studies/job.h"

namespace CornerMG::internal
{
  /**
   * Look for valid input whose answer is not what it seems: data that jumps, an
   * exact solution that misses a condition, a polygon that stands for a curve.
   * Refuse it, or add a notice to @p job and say there what it costs.
   */
  void
  check_data(const Entries &parameters, Job &job);
} // namespace CornerMG::internal

#endif
