#ifndef cornermg_models_jumps_h
#define cornermg_models_jumps_h

#include <cornermg/models/problem.h>

#include <optional>

namespace CornerMG::internal
{
  /** A point where a formula is not continuous. */
  struct Jump
  {
    Vec2 point;

    /** Whether the formula grows without bound there. */
    bool is_pole;

    /** On an edge, whether it is a prescribed value that jumps. */
    bool is_held = false;
  };

  /**
   * Look for a jump of @p formula inside a cell, along six lines through it
   * and along close rows.
   * Refinement cannot follow such a jump, so it spoils the order and the
   * extrapolation. A small feature can escape the search.
   */
  std::optional<Jump>
  find_jump(const Formula &formula, const Problem &problem, unsigned int cell);

  /** Look for jumps of the data of a boundary edge between its ends. */
  std::vector<Jump>
  find_jumps_on_edge(const Problem &problem, unsigned int edge);

  /**
   * The vertices of the boundary at which the prescribed values of two edges
   * contradict each other, so that the energy is infinite. For a plate, slopes
   * count too.
   */
  std::vector<Vec2>
  find_jumps_at_vertices(const Problem &problem);

  /** All data of an edge. */
  std::vector<const Formula *>
  formulas_of(const Problem &problem, unsigned int edge);
} // namespace CornerMG::internal

#endif
