#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/mesh/curved_edge.h>

#include "base/chebyshev.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    void
    find_tangents(CurvedEdge &edge)
    {
      for (unsigned int end = 0; end < 2; ++end)
        {
          const Vec2 along   = edge.derivative(end);
          edge.tangents[end] = ((end == 0 ? 1 : -1) / norm(along)) * along;
        }
    }
  } // namespace

  CurvedEdge
  CurvedEdge::along(const Vec2 from, const Vec2 to, const Curve &curve)
  {
    // An arc of 60 degrees needs 12 terms, and an ellipse about 20.
    constexpr unsigned int n_nodes = 40;
    std::vector<Vec2>      series  = chebyshev_series(curve, n_nodes);
    const double           noise   = 2e-16 * (4 * norm(to - from) + norm(from));
    // A curve may have more digits than the coordinates of its ends. A tangent
    // needs them, since term n turns it by 2 n² times its size.
    constexpr unsigned int n_spare = 12;
    double                 seen    = 2e-16 * norm(to - from);
    for (unsigned int n = n_nodes - n_spare; n < n_nodes; ++n)
      seen = std::max(seen, norm(series[n]));
    while (series.size() > 3 && norm(series.back()) < std::min(noise, 4 * seen))
      series.pop_back();
    require(series.size() < n_nodes ||
              norm(series.back()) < 1e-13 * norm(to - from) + 10 * noise,
            "The curve between ", from, " and ", to,
            " is not smooth, or has too much detail for one edge. Put a vertex "
            "at each of its corners, and more along it.");

    const Vec2 first = evaluate_series(series, 0)[0];
    const Vec2 last  = evaluate_series(series, 1)[0];
    // The terms of degree 0 and 1 belong to the chord, and would cost digits.
    const Vec2 first_rest = first - series[0] + series[1];
    const Vec2 last_rest  = last - series[0] - series[1];
    series[0]             = -0.5 * (first_rest + last_rest);
    series[1]             = 0.5 * (first_rest - last_rest);
    CurvedEdge edge{{from, to},
                    {},
                    chebyshev_series(
                      [&](const double t) {
                        return (1 / (t * (1 - t))) *
                               evaluate_series(series, t)[0];
                      },
                      series.size() - 2)};
    find_tangents(edge);
    return edge;
  }

  std::array<Vec2, 3>
  CurvedEdge::bulge_at(const double t) const
  {
    return evaluate_series(bulge, t);
  }

  Vec2
  CurvedEdge::way(const double t) const
  {
    return t * (ends[1] - ends[0] + (1 - t) * bulge_at(t)[0]);
  }

  Vec2
  CurvedEdge::point(const double t) const
  {
    return t == 1 ? ends[1] : ends[0] + way(t);
  }

  Vec2
  CurvedEdge::derivative(const double t) const
  {
    const std::array<Vec2, 3> w = bulge_at(t);
    return ends[1] - ends[0] + (1 - 2 * t) * w[0] + t * (1 - t) * w[1];
  }

  double
  CurvedEdge::parameter(const Vec2 place) const
  {
    // Each step gains the digits of the distance times the curvature.
    constexpr unsigned int most_steps = 20;
    const Vec2             chord      = ends[1] - ends[0];
    const Vec2             goal       = place - ends[0];
    double t = std::clamp(dot(goal, chord) / dot(chord, chord), 0., 1.);
    for (unsigned int step = 0; step < most_steps; ++step)
      {
        const Vec2   along = derivative(t);
        const double old   = t;
        t =
          std::clamp(t + dot(goal - way(t), along) / dot(along, along), 0., 1.);
        if (std::abs(t - old) < 1e-14)
          break;
      }
    return t;
  }

  CurvedEdge
  CurvedEdge::reversed() const
  {
    CurvedEdge edge{{ends[1], ends[0]}, {tangents[1], tangents[0]}, bulge};
    for (std::size_t k = 1; k < bulge.size(); k += 2)
      edge.bulge[k] = -1. * bulge[k];
    return edge;
  }

  CurvedEdge
  CurvedEdge::piece(const double first, const double last) const
  {
    // The bulge of a piece is a mean of the second derivative, which spares it
    // the cancellation of a difference.
    const double length = last - first;
    const auto   second = [&](const double t) {
      const std::array<Vec2, 3> w = bulge_at(t);
      return -2. * w[0] + (2 - 4 * t) * w[1] + t * (1 - t) * w[2];
    };
    const auto own_bulge = [&](const double t) {
      Vec2 sum;
      for (const LinePoint &q :
           gauss_rule(std::min<std::size_t>(bulge.size() / 2 + 2, 32)))
        sum = sum + q.weight * q.t *
                      (t * second(first + length * t * q.t) +
                       (1 - t) * second(last - length * (1 - t) * q.t));
      return -length * length * sum;
    };
    CurvedEdge edge{{point(first), point(last)},
                    {},
                    chebyshev_series(own_bulge, bulge.size())};
    while (edge.bulge.size() > 1 &&
           norm(edge.bulge.back()) < 1e-16 * length * norm(ends[1] - ends[0]))
      edge.bulge.pop_back();
    find_tangents(edge);
    return edge;
  }

  double
  CurvedEdge::area() const
  {
    double sum = 0;
    for (const LinePoint &q :
         gauss_rule(std::min<std::size_t>(bulge.size() + 2, 32)))
      sum += q.weight * cross(way(q.t), derivative(q.t)) / 2;
    return sum;
  }

  double
  CurvedEdge::height() const
  {
    const Vec2 chord = ends[1] - ends[0];
    double     most  = 0;
    for (const double t : {0.2, 0.35, 0.5, 0.65, 0.8})
      most = std::max(most, std::abs(cross(chord, way(t))) / norm(chord));
    return most;
  }

  double
  CurvedEdge::turn() const
  {
    const Vec2 chord = ends[1] - ends[0];
    return std::abs(
             std::atan2(cross(chord, tangents[0]), dot(chord, tangents[0]))) +
           std::abs(
             std::atan2(cross(chord, tangents[1]), -dot(chord, tangents[1])));
  }
} // namespace CornerMG
