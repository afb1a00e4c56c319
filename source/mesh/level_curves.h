#ifndef cornermg_mesh_level_curves_h
#define cornermg_mesh_level_curves_h

#include <cornermg/base/formula.h>
#include <cornermg/mesh/curved_edge.h>

namespace CornerMG::internal
{
  /**
   * The curves of polygons are cut into edges that turn by no more than this.
   * The cells along them then stay close to triangles.
   */
  constexpr double largest_turn = 30.1 * pi / 180;

  /**
   * About how far a curve turns between two values of its parameter, to either
   * side.
   */
  double
  turn_of(const Curve &curve, double first, double last);

  /**
   * The nearest point at which a formula is zero. Refuses a vertex that is
   * farther off than a hundredth of @p length.
   */
  Vec2
  move_onto_curve(Vec2 vertex, double length, const Formula &formula);
} // namespace CornerMG::internal

#endif
