#ifndef cornermg_studies_robin_layers_h
#define cornermg_studies_robin_layers_h

#include <cornermg/forms/discretization.h>

namespace CornerMG::internal
{
  /**
   * A vertex where Robin's condition meets another. Beyond the distance a / h
   * from it, Robin's acts like Dirichlet's, so cells that are larger than that
   * see another singularity than the true one.
   */
  struct RobinLayer
  {
    Vec2   point;
    double width;

    /**
     * Whether they see a jump of the values, and not only a change of
     * condition.
     */
    bool has_jump;
  };

  std::vector<RobinLayer>
  find_robin_layers(const Problem &problem);
} // namespace CornerMG::internal

#endif
