#include "models/edge_data.h"
#include "models/jumps.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Whether one of the formulas of an edge gives prescribed values. */
    bool
    is_held(const Problem     &problem,
            const Formula     &formula,
            const unsigned int edge)
    {
      return problem.holds(edge, &formula == &problem.boundary_data(edge) ?
                                   0 :
                                   n_components(problem.strain) - 1);
    }

    /**
     * A formula exactly on an edge. It is read at two points just inside, whose
     * true distances from the edge are known, and extrapolated.
     */
    double
    read_exactly(const CellMap     &map,
                 const unsigned int side,
                 const Formula     &formula,
                 const double       t)
    {
      const CellMap::Jet jet   = map(side == 0 ? Vec2{t, 0} : Vec2{0, t});
      const Vec2         along = jet.axes[side];
      const Vec2         inward =
        ((side == 0 ? 1 : -1) / norm(along)) * Vec2{-along.y, along.x};
      const double step = 2e-15 * (norm(map.vertices[0]) + norm(jet.way));
      std::array<double, 2> values{}, depths{};
      const Vec2            tangent = (1 / norm(along)) * along;
      for (unsigned int k = 0; k < 2; ++k)
        {
          const Vec2 point =
            map.vertices[0] + (jet.way + (k == 0 ? step : 8 * step) * inward);
          const Vec2 slip = point - map.vertices[0] - jet.way;
          // The rounding along the edge is taken out by the slope there, unless
          // a neighbor has met the cut of a crack's formula.
          const double length = 1e-4 * norm(jet.way);
          const double slope  = (formula(point + length * tangent) -
                                formula(point - length * tangent)) /
                               (2 * length);
          const double value = formula(point);
          values[k] =
            value - (std::abs(slope * length) < 1e-2 * std::abs(value) ?
                       slope * dot(slip, tangent) :
                       0);
          depths[k] = dot(slip, inward);
        }
      return values[0] -
             depths[0] * (values[1] - values[0]) / (depths[1] - depths[0]);
    }

    /**
     * The factor of an exponent near one depends on the slope of the held
     * values. Where a germ has lost digits of that, they come from the
     * formula's own derivative, if that agrees with it within @p tolerance.
     */
    Germ
    with_exact_slope(const Germ        &germ,
                     const CellMap     &map,
                     const unsigned int side,
                     const Formula     &formula,
                     const double       tolerance)
    {
      constexpr double power = -1.9, harmless = 1e-13;
      constexpr int    most_halvings = 3;
      const Formula by_x = formula.derivative(0), by_y = formula.derivative(1);
      const auto    slope = [&](const double t) {
        return dot(map(side == 0 ? Vec2{t, 0} : Vec2{0, t}).axes[side],
                      {read_exactly(map, side, by_x, t),
                    read_exactly(map, side, by_y, t)});
      };
      Germ best = germ;
      for (int k = 0; k <= most_halvings &&
                      best.moment(power).error > harmless * germ.largest;
           ++k)
        {
          Germ other = germ;
          other.integrate_from(Germ(slope, std::ldexp(germ.reach, -k), 0));
          if (other.moment(power).error < best.moment(power).error / 2 &&
              std::abs(other.rise(other.reach) - germ.rise(other.reach)) <=
                tolerance)
            best = other;
        }
      return best;
    }

    std::optional<Germ>
    fit(const Problem     &problem,
        const Formula     &formula,
        const unsigned int edge,
        const unsigned int end,
        const double       domain)
    {
      const auto [cell, face] = problem.topology.edges[edge].faces[0];
      const CellMap map  = problem.cell_map(cell).from_vertex((face + end) % 3);
      const auto    data = [&](const double t) {
        return read_exactly(map, end, formula, t);
      };
      // Data may vanish on its edge, so its size is that in the cell.
      double size = 0;
      for (const QuadraturePoint &q : triangle_rule(4))
        if (const double value = formula(map.point(q.point));
            std::isfinite(value))
          size = std::max(size, std::abs(value));
      const double length = norm(problem.direction_on(edge, 0));
      const double noise  = 1e-14 * (1 + norm(map.vertices[0]) / length);

      // A narrower feature than this share of the domain can be missed.
      constexpr double       finest        = 1. / 2000;
      constexpr unsigned int most_halvings = 10;
      for (unsigned int k = 1; k <= most_halvings; ++k)
        {
          Germ         germ(data, std::ldexp(1, -static_cast<int>(k)), size);
          const double tolerance = noise * std::max(size, germ.largest);
          const auto   n         = static_cast<unsigned int>(
            std::min(germ.reach * length / domain, 1.) / finest);
          bool fits = germ.misfit <= tolerance;
          for (unsigned int i = 1; i <= n && fits; ++i)
            fits = std::abs(germ.start() + germ.rise(germ.reach * i / n) -
                            data(germ.reach * i / n)) <= 100 * tolerance;
          if (!fits)
            continue;
          // Terms that were dropped may be no noise, but the end of a series
          // that is still falling. Half the reach then has far smaller ones.
          constexpr double clear_gain = 8;
          if (germ.dropped > clear_gain * 4e-16 * std::max(size, germ.largest))
            if (const Germ half(data, germ.reach / 2, size);
                clear_gain * half.dropped < germ.dropped)
              germ = half;
          return is_held(problem, formula, edge) &&
                     n_derivatives(problem.strain) == 1 ?
                   with_exact_slope(germ, map, end, formula, 100 * tolerance) :
                   germ;
        }
      return {};
    }
  } // namespace

  EdgeData::EdgeData(const Problem &problem, const std::vector<bool> &is_corner)
    : is_smooth(problem.mesh.vertices.size(), true)
    , problem(problem)
  {
    const double domain = problem.mesh.length_scale();
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      {
        if (!problem.has_terms(e))
          continue;
        for (const Formula *const formula : formulas_of(problem, e))
          for (unsigned int end = 0; end < 2 && !formula->is_constant(); ++end)
            {
              const unsigned int vertex =
                problem.topology.edges[e].vertices[end];
              if (const std::optional<Germ> germ =
                    is_corner[vertex] ? fit(problem, *formula, e, end, domain) :
                                        std::nullopt)
                germs.emplace(std::pair(e, end), std::pair(*formula, *germ));
              else
                is_smooth[vertex] = false;
            }
      }
  }

  const Germ *
  EdgeData::find(const Formula     &formula,
                 const unsigned int edge,
                 const unsigned int end) const
  {
    for (auto [entry, last] = germs.equal_range({edge, end}); entry != last;
         ++entry)
      if (entry->second.first.is_shared_with(formula))
        return &entry->second.second;
    return nullptr;
  }

  EdgeData::Side
  EdgeData::side(const Formula     &formula,
                 const unsigned int edge,
                 const unsigned int end) const
  {
    const Germ *const germ = find(formula, edge, end);
    // A flux may have a pole at the vertex.
    const bool is_finite =
      is_held(problem, formula, edge) || formula.is_constant();
    return {germ != nullptr ? germ->start() :
            is_finite       ? problem.on_edge(formula, edge,
                                              problem.point_on(edge, end)) :
                              0,
            germ,
            problem,
            formula,
            edge,
            end};
  }

  double
  EdgeData::Side::rise(const double t) const
  {
    if (germ != nullptr && t <= germ->reach)
      return germ->rise(t);
    if (formula.is_constant())
      return 0;
    const auto [cell, face] = problem.topology.edges[edge].faces[0];
    const CellMap map = problem.cell_map(cell).from_vertex((face + end) % 3);
    // Data that needs a short germ is steep. Read just inside, it would have a
    // step where the germ ends.
    if (germ != nullptr && t < 0.5)
      if (const double value = read_exactly(map, end, formula, t);
          std::isfinite(value))
        return value - start;
    return problem.on_edge(formula, edge,
                           map.point(end == 0 ? Vec2{t, 0} : Vec2{0, t})) -
           start;
  }

  double
  EdgeData::at(const Formula     &formula,
               const unsigned int edge,
               const Vec2         point) const
  {
    if (!formula.is_constant())
      {
        const double t = problem.parameter_on(edge, point);
        if (const Germ *const germ = find(formula, edge, t < 0.5 ? 0 : 1);
            germ != nullptr && std::min(t, 1 - t) <= germ->reach)
          return germ->start() + germ->rise(std::min(t, 1 - t));
      }
    return problem.on_edge(formula, edge, point);
  }
} // namespace CornerMG::internal
