#ifndef cornermg_hp_term_functionals_h
#define cornermg_hp_term_functionals_h

#include "hp/system.h"
#include "postprocess/corner_terms.h"

namespace CornerMG::internal::Hp
{
  /**
   * The coefficient of each term at a corner, with the errors that the rules
   * make for the system's solution.
   */
  std::vector<Functional>
  term_functionals(const System &system, const CornerTerms &corner);
} // namespace CornerMG::internal::Hp

#endif
