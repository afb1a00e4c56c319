#ifndef cornermg_backend_lower_terms_h
#define cornermg_backend_lower_terms_h

#include <cornermg/backend/level_solver.h>

namespace CornerMG::internal
{
  /**
   * A reaction and Robin's term share their matrix entries with the stiffness,
   * which may be larger by more than double precision can hold. The restarts of
   * check_result() solve with the same rounded matrix, and cannot see that. So
   * add what may be lost to the solver's error of @p outcome, and fail it if
   * that is much. Collective.
   */
  void
  check_lower_terms(const Solution       &solution,
                    const Discretization &method,
                    LevelSolution        &outcome);
} // namespace CornerMG::internal

#endif
