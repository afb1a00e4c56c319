#include "postprocess/corner_terms.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * g(t) - g(0) for a smooth g. Close to zero the difference would be
     * round-off, which the dual functions magnify without bound, so a
     * polynomial stands for g there.
     */
    template <typename Function>
    auto
    rise_of(const Function &g, const double t, const decltype(g(0.)) start = {})
    {
      constexpr double       step    = 2e-3;
      constexpr unsigned int n_nodes = 5;
      if (t >= step / 2)
        return g(t) - start;
      // Lagrange's functions for the nodes 1 to 5 have these values at zero.
      constexpr std::array<double, n_nodes> at_zero   = {5, -10, 10, -5, 1};
      double                                logarithm = 0;
      for (unsigned int j = 1; j <= n_nodes; ++j)
        logarithm += std::log1p(-t / (j * step));
      decltype(g(0.)) sum{};
      for (unsigned int j = 1; j <= n_nodes; ++j)
        sum = sum + at_zero[j - 1] *
                      std::expm1(logarithm - std::log1p(-t / (j * step))) *
                      g(j * step);
      return sum;
    }


    /**
     * The function whose gradient is the product of @p values and a direction.
     */
    PointValues
    along(const PointValues &values, const Vec2 direction)
    {
      return {{{0, values[0].value * direction, {}},
               {0, values[1].value * direction, {}}}};
    }
  } // namespace


  double
  CornerTerms::least_distance() const
  {
    return is_plain && !terms.empty() ?
             std::pow(1e-17, 1 / (cut_off_order + terms[0].exponent -
                                  terms.back().exponent)) :
             0;
  }

  void
  CornerTerms::add_weights(const unsigned int       sector,
                           const Vec2               reference,
                           std::vector<PointValue> &weights) const
  {
    const Sector      &own   = sectors[sector];
    const CellMap::Jet jet   = own.map(reference);
    const double       rho   = reference.x + reference.y;
    const double       power = (rho * rho) * (rho * rho);
    static_assert(cut_off_order == 5);
    const double cut_off = 1 - power * rho;
    const Vec2   slope   = Triangle{{}, jet.axes[0], jet.axes[1]}.gradient(
          -power * Vec2{cut_off_order, cut_off_order});
    const bool is_same  = is_plain || problem.has_constant_law(own.at.cell);
    Law        law      = own.law;
    double     reaction = 0;
    if (!is_plain)
      {
        const Vec2 point = resolved_point(own.map.vertices[0], jet.way);
        law              = is_same ? law : problem.law(own.at.cell, point);
        reaction         = problem.reaction(own.at.cell, point);
      }
    const CornerModes::Place at = duals->place(sector, jet.way);
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        const PointValues v    = duals->evaluate(k, at, false);
        const auto        flux = fluxes(own.law, v),
                   of_slope    = fluxes(law, along(v, slope));
        for (unsigned int c = 0; c < n_components; ++c)
          {
            const auto flux_at = [&](const double t) {
              return fluxes(
                problem.law(own.at.cell,
                            resolved_point(own.map.vertices[0],
                                           own.map((t / rho) * reference).way)),
                v)[c];
            };
            const Vec2 change =
              is_same ? Vec2() : rise_of(flux_at, rho, flux[c]);
            weights.push_back(
              {dot(slope, flux[c]) - cut_off * reaction * v[c].value,
               -1. * of_slope[c] - cut_off * change,
               {}});
          }
      }
  }

  bool
  CornerTerms::has_side_weights(const unsigned int sector,
                                const unsigned int side) const
  {
    const unsigned int edge = sectors[sector].edges[side];
    if (is_outer(sector, side))
      return problem.curve(edge) != nullptr ||
             problem.condition(edge) == EdgeCondition::robin;
    const auto &[first, second] = problem.topology.edges[edge].faces;
    return problem.curve(edge) != nullptr &&
           !problem.have_same_coefficient(first.cell, second.cell);
  }


  bool
  CornerTerms::needs_only_values_on_sides() const
  {
    for (unsigned int sector = 0; sector < sectors.size(); ++sector)
      for (unsigned int side = 0; side < 2; ++side)
        if (has_side_weights(sector, side) &&
            (!is_outer(sector, side) ||
             holds_value(problem.condition(sectors[sector].edges[side]))))
          return false;
    return true;
  }

  void
  CornerTerms::add_side_weights(const unsigned int       sector,
                                const unsigned int       side,
                                const double             t,
                                std::vector<PointValue> &weights) const
  {
    const Sector       &own  = sectors[sector];
    const unsigned int  edge = own.edges[side];
    const EdgeCondition kind = problem.condition(edge);
    const CellMap::Jet  jet  = own.on_side(side, t);
    const Vec2          normal =
      (1 / norm(jet.axes[side])) * Sector::normal_of(jet, side);
    const double cut_off = 1 - std::pow(t, cut_off_order);
    const Vec2   inside =
      resolved_point(own.map.vertices[0], jet.way) -
      (1e-14 * (norm(own.map.vertices[0]) + norm(jet.way))) * normal;
    const Law  law    = problem.law(own.at.cell, inside);
    const auto beyond = static_cast<unsigned int>(
      (sector + (side == 0 ? sectors.size() - 1 : 1)) % sectors.size());

    // The value and the flux of a component of v at r = 1, or inside the domain
    // half their jumps. They vanish at the corner, where the side's condition
    // holds.
    const auto mismatch = [&](const unsigned int k, const unsigned int c,
                              const bool is_turned, const double s) {
      const CellMap::Jet at = own.on_side(side, s);
      const Vec2 n  = (1 / norm(at.axes[side])) * Sector::normal_of(at, side);
      const auto of = [&](const unsigned int i) {
        const PointValues v = dual(k, i, (1 / s) * at.way, is_turned);
        return Vec2{v[c].value, dot(fluxes(sectors[i].law, v)[c], n)};
      };
      return is_outer(sector, side) ? of(sector) :
                                      0.5 * (of(sector) - of(beyond));
    };
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        PointValues                        values{};
        std::array<double, max_components> flux{};
        for (unsigned int c = 0;
             c < n_components && problem.curve(edge) != nullptr; ++c)
          for (const Power power : powers_of(k))
            {
              const Vec2 left =
                power(t) * rise_of(
                             [&](const double s) {
                               return mismatch(k, c, power.is_imaginary, s);
                             },
                             t);
              values[c].value += left.x;
              flux[c] += left.y / t;
            }
        for (unsigned int c = 0; c < n_components; ++c)
          {
            PointValue weight;
            if (holds_value(kind) || !is_outer(sector, side))
              weight.gradient = fluxes(law, along(values, normal))[c];
            if (!holds_value(kind))
              weight.value = -flux[c];
            if (kind == EdgeCondition::robin)
              weight.value -=
                problem.on_edge(problem.transfer(edge), edge, inside) *
                dual(k, sector, jet.way)[c].value;
            weights.emplace_back().add(cut_off, weight);
          }
      }
  }
} // namespace CornerMG::internal
