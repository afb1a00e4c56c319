#ifndef cornermg_corners_edge_condition_h
#define cornermg_corners_edge_condition_h

#include <array>

namespace CornerMG
{
  /** What holds on an edge of the mesh. */
  enum class EdgeCondition
  {
    /** Nothing: the edge lies inside the domain. */
    interior,
    /** The value is prescribed. */
    dirichlet,
    /** The outward flux is prescribed. */
    neumann,
    /** A plate's deflection and slope are prescribed. */
    clamped,
    /** Its deflection is prescribed. */
    simply_supported,
    /** Neither is. */
    free,
    /** The outward flux is @f$h (g - u)@f$. */
    robin,
    /** The value is an unknown constant, and the total flux is prescribed. */
    floating,
    /** A plate's slope across the edge is prescribed. */
    guided,
    /**
     * A displacement is prescribed in one direction, and the traction in the
     * other, as on rollers or on a line of symmetry.
     */
    sliding
  };

  /**
   * Whether a condition fixes all components of the solution along its edge.
   */
  constexpr bool
  holds_value(const EdgeCondition condition)
  {
    return condition == EdgeCondition::dirichlet ||
           condition == EdgeCondition::floating ||
           condition == EdgeCondition::clamped ||
           condition == EdgeCondition::simply_supported;
  }

  /** Whether it fixes the slope across the edge. */
  constexpr bool
  holds_slope(const EdgeCondition condition)
  {
    return condition == EdgeCondition::clamped ||
           condition == EdgeCondition::guided;
  }

  /** Whether it belongs to an equation of fourth order. */
  constexpr bool
  is_of_fourth_order(const EdgeCondition condition)
  {
    return holds_slope(condition) ||
           condition == EdgeCondition::simply_supported ||
           condition == EdgeCondition::free;
  }

  /** Its name in parameter files, such as `Simply supported`. */
  constexpr const char *
  name_of(const EdgeCondition condition)
  {
    constexpr std::array<const char *, 10> names = {
      "Inside", "Dirichlet", "Neumann",  "Clamped", "Simply supported",
      "Free",   "Robin",     "Floating", "Guided",  "Sliding"};
    return names[static_cast<unsigned int>(condition)];
  }
} // namespace CornerMG

#endif
