#ifndef cornermg_mesh_domains_h
#define cornermg_mesh_domains_h

#include <cornermg/base/formula.h>
#include <cornermg/mesh/coarse_mesh.h>

/**
 * Built-in coarse meshes. The first three name their outer sides `left`,
 * `right`, `bottom` and `top`, with the numbers 1 to 4.
 */
namespace CornerMG::Domains
{
  /** The unit square in two triangles, cut from lower left to upper right. */
  CoarseMesh
  square();

  /**
   * The square (-1, 1)² without its fourth quadrant, in six triangles around
   * the origin. The two sides that meet there are the part `notch`, number 5.
   */
  CoarseMesh
  l_shape();

  /**
   * The unit square slit along y = 1/2 for x ≤ 1/2, in eight triangles around
   * the tip. The faces are the parts `upper` and `lower`, and together `crack`.
   */
  CoarseMesh
  crack();

  /**
   * A polygon with holes and cracks.
   *
   * @code
   * // A square with a slit from its top, a hole, and a crack inside.
   * const CoarseMesh mesh = Domains::polygon(
   *   {{{0, 0}, {4, 0}, {4, 4}, {2, 4}, {2, 3}, {2, 4}, {0, 4}},
   *    {{0.5, 0.5}, {1.5, 0.5}, {1, 1.5}},
   *    {{2, 1}, {3, 2}}});
   * @endcode
   *
   * Each of the @p loops returns to its first point, which need not be
   * repeated, and may run in either direction. The first loop is the outline,
   * the part `outer`. Of the others, those that enclose something are the parts
   * `hole 1`, `hole 2` and so on, and the rest are `crack 1`, `crack 2` and so
   * on. The sides are parts too, numbered from 1 in the order given.
   *
   * Where a loop doubles back it makes a slit, whose faces are two sides. So
   * the crack from a to b is {a, b}, and one that bends at b is {a, b, c, b}.
   * Each side of a crack is the face to the left of its direction. A slit or
   * crack may end on another side, but no sides may cross, and the outline and
   * the holes must not touch.
   *
   * The cells at a corner are about as large as its distance from the nearest
   * other side, and grow geometrically from there. No angle exceeds 120.5°.
   * Thin walls and sharp wedges get stretched cells, so the number of cells
   * grows only with the logarithm of their slenderness. Sides and gaps must
   * exceed 1e-9 of the polygon's size plus 1e-13 of its distance from the
   * origin.
   */
  CoarseMesh
  polygon(const std::vector<std::vector<Vec2>> &loops);

  /** A side of a curved_polygon(). It ends where the next one starts. */
  struct Side
  {
    Vec2 start;

    /** Empty if the side is straight. */
    Curve curve = {};
  };

  /**
   * The shorter arc of a circle. Half a circle has no shorter arc: make it two.
   *
   * @param from Its start.
   * @param to Its end.
   * @param center It must be equally far from both, to four digits.
   */
  Side
  arc(Vec2 from, Vec2 to, Vec2 center);

  /** A whole circle, counter-clockwise, as the only side of its loop. */
  Side
  circle(Vec2 center, double radius);

  /**
   * The side between two points along which a formula is zero. The curve must
   * pass through them, and nowhere run at right angles to its chord.
   */
  Side
  level_curve(Vec2 from, Vec2 to, const Formula &formula);

  /**
   * Like polygon(), with sides that may be curved. Curves are cut into edges
   * that turn by at most 30°, and by less where other sides come close.
   *
   * @code
   * // A quarter of a disc with a round hole.
   * const CoarseMesh mesh = Domains::curved_polygon(
   *   {{{{0, 0}}, Domains::arc({4, 0}, {0, 4}, {0, 0}), {{0, 4}}},
   *    {Domains::circle({1, 1}, 0.3)}});
   * @endcode
   */
  CoarseMesh
  curved_polygon(const std::vector<std::vector<Side>> &loops);
} // namespace CornerMG::Domains

#endif
