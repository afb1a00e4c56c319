#include "models/words.h"

namespace CornerMG::internal
{
  std::string
  name_of_component(const Strain strain, const unsigned int component)
  {
    return n_components(strain) == 1 ? "u" : component == 0 ? "u_x" : "u_y";
  }

  std::string
  name_of_condition(const Problem &problem, const unsigned int edge)
  {
    const EdgeCondition condition = problem.condition(edge);
    if (n_components(problem.strain) == 1 || condition == EdgeCondition::robin)
      return name_of(condition);
    if (condition == EdgeCondition::neumann)
      return problem.boundary_data(edge, 0).is_zero() &&
                 problem.boundary_data(edge, 1).is_zero() ?
               "Free" :
               "Traction";
    return holds_value(condition)      ? "Displacement" :
           problem.slides_weakly(edge) ? "Symmetry" :
           problem.holds(edge, 0)      ? "Held in x" :
                                         "Held in y";
  }

  std::string
  state_of_unnamed_edges(const Problem &problem)
  {
    return problem.has_condition(EdgeCondition::free) ||
               n_components(problem.strain) > 1 ?
             "are free" :
             "get zero flux";
  }

  std::string
  cause_of_infinite_energy(const Problem &problem)
  {
    return n_components(problem.strain) > 1 ?
             "the displacement jumps there" :
             "the Dirichlet data jumps there, or a point load acts";
  }
} // namespace CornerMG::internal
