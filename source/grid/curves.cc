#include <cornermg/base/deal_ii.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "grid/curves.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The direction in which the edge leaves @p a, by differences of third
     * order. Manifold::get_tangent_vector() is of first order for most
     * manifolds, and fails at the center of a SphericalManifold.
     */
    Vec2
    tangent(const dealii::Manifold<2> &manifold,
            const dealii::Point<2>    &a,
            const dealii::Point<2>    &b)
    {
      // Truncation and round-off are both near 1e-9 with this step.
      constexpr double step   = 1e-3;
      const auto       offset = [&](const double n_steps) {
        return to_vec2(point_between(manifold, a, b, n_steps * step) - a);
      };
      const Vec2 direction = 18 * offset(1) - 9 * offset(2) + 2 * offset(3);
      return (1 / norm(direction)) * direction;
    }
  } // namespace

  dealii::Point<2>
  point_between(const dealii::Manifold<2> &manifold,
                const dealii::Point<2>    &a,
                const dealii::Point<2>    &b,
                const double               t)
  {
    const std::array<dealii::Point<2>, 2> ends    = {a, b};
    const std::array<double, 2>           weights = {1 - t, t};
    const dealii::Point<2>                point =
      manifold.get_new_point({ends.data(), 2}, {weights.data(), 2});
    // SphericalManifold takes points within 1e-10 for one, and returns an end.
    return point == a || point == b ? a + t * (b - a) : point;
  }

  double
  fraction_along(const LineIterator &line, const dealii::Point<2> &point)
  {
    const dealii::Point<2>     a     = line->vertex(0);
    const dealii::Point<2>     b     = line->vertex(1);
    const dealii::Tensor<1, 2> chord = (b - a) / (b - a).norm_square();

    // An edge is close to its chord, so each step gains about a digit or more.
    constexpr unsigned int most_steps = 12;
    constexpr double       tolerance  = 1e-11;
    double                 t          = 0.5;
    for (unsigned int step = 0; step < most_steps; ++step)
      {
        const double change =
          (point - point_between(line->get_manifold(), a, b, t)) * chord;
        if (std::abs(change) < tolerance)
          break;
        t = std::clamp(t + change, t / 64, 1 - (1 - t) / 64);
      }
    return t;
  }

  std::optional<CurvedEdge>
  curve_of(const LineIterator &line)
  {
    if (line->manifold_id() == dealii::numbers::flat_manifold_id)
      return {};
    const dealii::Manifold<2> &manifold = line->get_manifold();
    const dealii::Point<2>     a        = line->vertex(0);
    const dealii::Point<2>     b        = line->vertex(1);
    const CurvedEdge           edge     = {{to_vec2(a), to_vec2(b)},
                                           {tangent(manifold, a, b),
                                            tangent(manifold, b, a)}};

    // The differences carry the round-off of the coordinates, a few
    // thousandfold.
    const Vec2   chord = to_vec2(b - a);
    const double noise = 1e-8 * norm(chord) + 1e-11 * a.norm();
    if (std::abs(cross(chord, edge.tangents[0])) <= noise &&
        std::abs(cross(chord, edge.tangents[1])) <= noise)
      return {};
    return edge;
  }
} // namespace CornerMG::internal
