#ifndef cornermg_mesh_curved_edge_h
#define cornermg_mesh_curved_edge_h

#include <cornermg/base/geometry.h>

#include <functional>
#include <vector>

namespace CornerMG
{
  /**
   * A curve, as the way from its start to its point at @f$t \in [0, 1]@f$.
   * Ways keep their digits far from the origin, where places do not.
   */
  using Curve = std::function<Vec2(double)>;

  /**
   * An edge of the mesh that stands for an arc of a curve,
   * @f[
   *   x(t) = a + t (b - a) + t (1 - t) \, w(t), \qquad 0 \le t \le 1.
   * @f]
   * The bulge @f$w@f$ is a polynomial that matches the curve to round-off, so
   * circles, formulas and the elements of mesh files are all one kind of data.
   *
   * @code
   * const CurvedEdge edge = CurvedEdge::along({0, 0}, {1, 0}, [](double t) {
   *   return Vec2{t, 0.1 * std::sin(pi * t)};
   * });
   * mesh.curved_edges.push_back(edge);
   * @endcode
   */
  struct CurvedEdge
  {
    /**
     * The edge that follows a smooth curve.
     *
     * @param from The first vertex, where the curve starts.
     * @param to The second. If the curve misses it, it is sheared to end there.
     * @param curve It should turn by no more than about 60°.
     */
    static CurvedEdge
    along(Vec2 from, Vec2 to, const Curve &curve);

    /** The bulge @f$w(t)@f$ and its first two derivatives. */
    std::array<Vec2, 3>
    bulge_at(double t) const;

    /** The way @f$x(t) - a@f$. */
    Vec2
    way(double t) const;

    /** The point @f$x(t)@f$. */
    Vec2
    point(double t) const;

    /** The derivative @f$x'(t)@f$. */
    Vec2
    derivative(double t) const;

    /** The @f$t@f$ in [0, 1] of the point that is closest to @p place. */
    double
    parameter(Vec2 place) const;

    /** The same edge, from its second vertex to its first. */
    CurvedEdge
    reversed() const;

    /** The piece between two values of @f$t@f$. */
    CurvedEdge
    piece(double first, double last) const;

    /** The area that it adds to the cell on its left. */
    double
    area() const;

    /** About the greatest distance between the curve and its chord. */
    double
    height() const;

    /** The angle between its two tangents and the chord, summed. */
    double
    turn() const;

    /** The places of its two vertices. */
    std::array<Vec2, 2> ends;

    /** The unit vectors along which the curve leaves each of them. */
    std::array<Vec2, 2> tangents;

    /**
     * The Chebyshev coefficients of @f$w@f$. Without any, only the tangents are
     * known: find_corners() takes its angles from them, and a Problem takes the
     * edge as straight.
     */
    std::vector<Vec2> bulge = {};
  };
} // namespace CornerMG

#endif
