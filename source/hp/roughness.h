#ifndef cornermg_hp_roughness_h
#define cornermg_hp_roughness_h

#include "hp/space.h"

namespace CornerMG::internal::Hp
{
  /**
   * Bounds on what the rules of a cell miss of data that is not smooth. A kink
   * may cut off a piece in which no rule has a point, and the solution then
   * shows nothing of it. But it crosses the cell's faces, so the data is read
   * along these, from end to end.
   */
  struct Roughness
  {
    Roughness(const Space &space, unsigned int k);

    /** In the integral of the loads on the cell and on its faces. */
    double load = 0;

    /** In that of the reaction, and of Robin's factor. */
    double reaction = 0;

    /** In that of the mass. */
    double mass = 0;

    /** In the law, as a share of it. */
    double law = 0;

    /** Whether a load is not constant. */
    bool has_varying_load = false;
  };
} // namespace CornerMG::internal::Hp

#endif
