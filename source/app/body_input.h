#ifndef cornermg_app_body_input_h
#define cornermg_app_body_input_h

#include <cornermg/models/manufactured.h>

#include "app/entries.h"
#include "studies/job.h"

namespace CornerMG::internal
{
  /** The two formulas of `(x, y)`. */
  std::vector<Formula>
  parse_displacement(const std::string &text);

  /** What the word `exact` stands for. */
  ManufacturedDisplacement
  exact_displacement(const Problem &problem);

  /**
   * Read the displacements, the lines of symmetry, the tractions and the
   * pressures.
   */
  void
  read_body_conditions(const Entries &p, Problem &problem);

  /** If the model is a body's, refuse the entries that only a scalar takes. */
  void
  refuse_for_body(const Entries &p, const Model &model);

  /**
   * If the job is a body's, find the points at which its stress has no value,
   * and say what is free to move.
   */
  void
  check_body(const Entries &p, Job &job);
} // namespace CornerMG::internal

#endif
