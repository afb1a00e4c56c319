#ifndef cornermg_app_body_input_h
#define cornermg_app_body_input_h

#include <cornermg/models/manufactured.h>

#include "app/entries.h"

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
} // namespace CornerMG::internal

#endif
