#ifndef cornermg_studies_clearance_h
#define cornermg_studies_clearance_h

#include "studies/job.h"

namespace CornerMG::internal
{
  /**
   * The cells that must span the clearance of a point. One that shares its cell
   * with a feature follows no pattern yet.
   */
  constexpr double least_cells = 2;

  /**
   * The distance from a point to the nearest other at which the solution
   * changes on every scale, however mildly: a corner, a point load or support,
   * or a jump.
   */
  double
  clearance_of(const Job &job, Vec2 point);
} // namespace CornerMG::internal

#endif
