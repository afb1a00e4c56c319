#ifndef cornermg_models_words_h
#define cornermg_models_words_h

#include <cornermg/models/problem.h>

/* What messages and reports call the parts of a problem. */
namespace CornerMG::internal
{
  /** `u`, or `u_x` and `u_y`. */
  std::string
  name_of_component(Strain strain, unsigned int component);

  /** What holds on an edge, in the words of the parameter file. */
  std::string
  name_of_condition(const Problem &problem, unsigned int edge);

  /** What holds on the edges that nothing names, after the word `edges`. */
  std::string
  state_of_unnamed_edges(const Problem &problem);

  /** Why the energy is infinite at a corner. */
  std::string
  cause_of_infinite_energy(const Problem &problem);
} // namespace CornerMG::internal

#endif
