#ifndef cornermg_studies_hp_steps_h
#define cornermg_studies_hp_steps_h

#include "studies/study.h"

namespace CornerMG::internal
{
  /** The name of the back end of high degree. */
  constexpr const char *hp_backend = "hp";

  /**
   * Solve a job of that back end: step by step to its accuracy, or level by
   * level with its degree. Collective.
   */
  void
  solve_with_high_degree(Run &run);
} // namespace CornerMG::internal

#endif
