#ifndef cornermg_app_jumps_h
#define cornermg_app_jumps_h

#include <cornermg/base/formula.h>
#include <cornermg/mesh/coarse_mesh.h>

#include <optional>

namespace CornerMG::internal
{
  /** A point where a formula is not continuous. */
  struct Jump
  {
    Vec2 point;

    /** Whether the formula grows without bound there. */
    bool is_pole;
  };

  /**
   * Look for a jump of @p formula inside a cell, along six lines through it.
   * Refinement cannot follow such a jump, so it spoils the order and the
   * extrapolation. A small feature can escape the search.
   */
  std::optional<Jump>
  find_jump(const Formula &formula, const CoarseMesh &mesh, unsigned int cell);
} // namespace CornerMG::internal

#endif
