#include "postprocess/corner_terms.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The power of ρ in the cut-off. It keeps the weights of all terms bounded
     * and smooth.
     */
    constexpr unsigned int cut_off_order = 5;

    Vec2
    times(const Law &law, const Vec2 v)
    {
      return {law[0][0] * v.x + law[0][1] * v.y,
              law[1][0] * v.x + law[1][1] * v.y};
    }

    /** The outward normal of a side of a sector, as long as its tangent. */
    Vec2
    normal_of(const CellMap::Jet &jet, const unsigned int side)
    {
      return (side == 0 ? 1. : -1.) * Vec2{jet.axes[side].y, -jet.axes[side].x};
    }

    Vec2
    on_side(const unsigned int side, const double t)
    {
      return side == 0 ? Vec2{t, 0} : Vec2{0, t};
    }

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

    /** The least ρ that the coordinates of a cell resolve well. */
    double
    closest_in(const CellMap &map)
    {
      return 1e-10 * norm(map.vertices[0]) /
             norm(map.vertices[1] - map.vertices[0]);
    }
  } // namespace

  CornerTerms::CornerTerms(const Problem  &problem,
                           const EdgeData &data,
                           const Corner   &corner,
                           const bool      has_detail)
    : problem(problem)
  {
    find_modes(corner);
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        for (unsigned int i = 0; i < sectors.size(); ++i)
          {
            add_cell_data(i, k, has_detail);
            for (unsigned int side = 0; side < 2; ++side)
              if (is_outer(i, side))
                add_side_data(data, i, side, k);
          }
        if (!std::isfinite(terms[k].constant + terms[k].error +
                           terms[k].of_corner))
          terms.resize(k);
      }
    if (terms.empty() && obstacle.empty())
      obstacle = "the data is not integrable there";
  }

  void
  CornerTerms::find_modes(const Corner &corner)
  {
    std::vector<bool> divides(
      problem.has_inner_terms() ? problem.topology.edges.size() : 0);
    for (unsigned int e = 0; e < divides.size(); ++e)
      divides[e] = holds_value(problem.condition(e));
    const Topology::Fan fan = problem.topology.fan(corner.first_cell, divides);
    is_closed               = fan.sides[1] == no_index;
    std::vector<MaterialSector> wedges;
    bool                        has_reaction = false;
    for (const auto &[cell, v] : fan.cells)
      {
        const CellMap map        = problem.cell_map(cell).from_vertex(v);
        const auto [first, last] = map({}).axes;
        sectors.push_back(
          {{cell, v},
           map,
           problem.law(cell,
                       resolved_point(corner.point, 1e-100 * (first + last))),
           {problem.topology.cell_edges[cell][v],
            problem.topology.cell_edges[cell][(v + 2) % 3]}});
        wedges.push_back({std::atan2(first.y, first.x),
                          std::atan2(cross(first, last), dot(first, last)),
                          sectors.back().law,
                          problem.condition(sectors.back().edges[0])});
        is_plain &= !map.is_curved() && problem.has_constant_law(cell);
        has_reaction |= !problem.material(cell).reaction.is_zero();
        length = norm(first);
      }
    for (const unsigned int edge : fan.sides)
      is_plain &= is_closed || problem.condition(edge) != EdgeCondition::robin;

    // Each term of u brings further ones about, one or two powers of r above
    // it. The integrals that take these out converge like r^margin at least.
    constexpr double margin = 0.3;
    const double     limit  = is_plain && !has_reaction ?
                                exponent_limit :
                                std::max(1., std::min(corner.exponent, 1.) +
                                               (is_plain ? 2 : 1) - margin);
    is_plain &= !has_reaction;
    std::vector<double> exponents;
    for (const std::complex<double> exponent : corner.exponents)
      if (exponent.imag() != 0)
        break;
      else if (exponent.real() < limit && exponent.real() != 1)
        exponents.push_back(exponent.real());
    if (exponents.empty())
      obstacle = "the exponent is complex";
    modes.emplace(wedges,
                  is_closed ? EdgeCondition::interior :
                              problem.condition(fan.sides[1]),
                  exponents);
    for (const CornerModes::Mode &mode : modes->modes)
      {
        terms.push_back({mode.exponent});
        scales.push_back(std::pow(length, -mode.exponent));
      }
  }

  bool
  CornerTerms::is_outer(const unsigned int sector,
                        const unsigned int side) const
  {
    return !is_closed && sector == (side == 0 ? 0 : sectors.size() - 1);
  }

  CornerModes::Place
  CornerTerms::place(const unsigned int sector, const Vec2 way) const
  {
    return modes->place(sector, (1 / length) * way);
  }

  PointValue
  CornerTerms::dual(const unsigned int k, const CornerModes::Place &place) const
  {
    const PointValue v = modes->evaluate(modes->duals[k], place);
    return {scales[k] * v.value, (scales[k] / length) * v.gradient, {}};
  }

  void
  CornerTerms::add_cell_data(const unsigned int sector,
                             const unsigned int k,
                             const bool         has_detail)
  {
    const CellMap  &map      = sectors[sector].map;
    const Material &material = problem.material(sectors[sector].at.cell);
    Term           &term     = terms[k];
    // About 500 samples across a cell find its details.
    const double gap =
      has_detail ? 0.004 : std::numeric_limits<double>::infinity();
    const auto integrate = [&](const Formula &density) {
      const auto across_by = [&](const double       rho,
                                 const unsigned int n_panels) {
        Integral sum;
        for (unsigned int panel = 0; panel < n_panels; ++panel)
          for (const LinePoint &q : gauss_rule(20))
            {
              const double       t   = (panel + q.t) / n_panels;
              const CellMap::Jet jet = map({rho * (1 - t), rho * t});
              const double       value =
                q.weight / n_panels *
                density(resolved_point(map.vertices[0], jet.way)) *
                cross(jet.axes[0], jet.axes[1]) *
                dual(k, place(sector, (1 / rho) * jet.way)).value;
              sum = {sum.value + value, 0, sum.size + std::abs(value)};
            }
        return sum;
      };
      // One rule serves all distances, which keeps the integrand smooth and the
      // work bounded.
      constexpr unsigned int most_panels = 32;
      unsigned int           n_panels    = has_detail ? most_panels / 2 : 1;
      double                 error       = 0;
      for (;; n_panels *= 2)
        {
          error = 0;
          for (const double rho : {0.31, 0.73})
            if (const Integral finer = across_by(rho, 2 * n_panels);
                finer.size > 0)
              error = std::max(error, std::abs(finer.value -
                                               across_by(rho, n_panels).value) /
                                        finer.size);
          if (error < 1e-13 || n_panels == most_panels)
            break;
        }
      const auto across = [&](const double rho) {
        return across_by(rho, n_panels).value;
      };
      const bool   is_uniform = density.is_constant() && !map.is_curved();
      const double uniform    = is_uniform ? across(1) : 0;
      Integral     sum        = finite_part(
        [&](const double rho) { return is_uniform ? uniform : across(rho); },
        1 - term.exponent, cut_off_order, closest_in(map), gap);
      sum.error += error * sum.size;
      return sum;
    };
    if (!material.load[0].is_zero())
      {
        const Integral load = integrate(material.load[0]);
        term.constant += load.value;
        term.error += load.error;
      }
    if (!material.reaction.is_zero())
      term.of_corner -= integrate(material.reaction).value;
    for (const PointLoad &load : problem.point_loads)
      if (const Vec2 reference = map.reference_point(load.point);
          reference.x + reference.y < 1 && reference.x > -1e-9 &&
          problem.mesh.find_cell(load.point) == sectors[sector].at.cell)
        term.constant +=
          load.force *
          (1 - std::pow(reference.x + reference.y, cut_off_order)) *
          dual(k, place(sector, load.point - map.vertices[0])).value;
  }

  void
  CornerTerms::add_side_data(const EdgeData    &data,
                             const unsigned int sector,
                             const unsigned int side,
                             const unsigned int k)
  {
    const Sector      &own  = sectors[sector];
    const unsigned int edge = own.edges[side];
    const unsigned int end =
      problem.topology.edges[edge].vertices[0] ==
          problem.mesh.triangles[own.at.cell][own.at.number] ?
        0 :
        1;
    const EdgeCondition  kind = problem.condition(edge);
    const EdgeData::Side g = data.side(problem.boundary_data(edge), edge, end);
    const EdgeData::Side h = data.side(problem.transfer(edge), edge, end);
    Term                &term   = terms[k];
    const double         power  = -term.exponent - (holds_value(kind) ? 1 : 0);
    const auto           kernel = [&](const double t) {
      const CellMap::Jet jet = own.map(on_side(side, t));
      const PointValue   v = dual(k, place(sector, (1 / t) * jet.way));
      return holds_value(kind) ?
                         -dot(times(own.law, v.gradient), normal_of(jet, side)) :
                         v.value * norm(jet.axes[side]);
    };
    // Past the polynomials, the data may have details.
    const double reach = std::min(g.germ != nullptr ? g.germ->reach : 1,
                                  h.germ != nullptr ? h.germ->reach : 1);
    const double gap = g.formula.is_constant() && h.formula.is_constant() ?
                         std::numeric_limits<double>::infinity() :
                       g.germ != nullptr ? reach / 12 :
                                           0.002;
    const auto   integrate = [&](const auto &density) {
      return finite_part([&](const double t) { return density(t) * kernel(t); },
                         power, cut_off_order, closest_in(own.map), gap);
    };
    const auto transfer = [&](const double t) { return h.start + h.rise(t); };

    Integral sum;
    if (kind == EdgeCondition::dirichlet)
      {
        const double of_one = integrate([](double) { return 1.; }).value;
        // A polynomial's rise has all its digits, so its zero can be divided out.
        sum =
          g.germ == nullptr ?
            integrate([&](const double t) { return g.rise(t); }) :
            finite_part([&](
                          const double t) { return g.rise(t) / t * kernel(t); },
                        power + 1, cut_off_order, closest_in(own.map), gap);
        sum.value += g.start * of_one;
        term.of_corner -= of_one;
      }
    else if (kind == EdgeCondition::neumann)
      sum = integrate([&](const double t) { return g.start + g.rise(t); });
    else if (kind == EdgeCondition::robin)
      {
        sum = integrate(
          [&](const double t) { return transfer(t) * (g.start + g.rise(t)); });
        term.of_corner -= integrate(transfer).value;
      }
    term.constant += sum.value;
    term.error += sum.error;
    if (g.germ != nullptr)
      term.error += g.germ->moment(power).error * std::abs(kernel(0.01)) *
                    (kind == EdgeCondition::robin ? transfer(0.01) : 1);
  }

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
    const Vec2   point    = resolved_point(own.map.vertices[0], jet.way);
    const bool   is_same  = is_plain || problem.has_constant_law(own.at.cell);
    const Law    law      = is_same ? own.law : problem.law(own.at.cell, point);
    const double reaction = is_plain ? 0 : problem.reaction(own.at.cell, point);
    const CornerModes::Place at = place(sector, jet.way);
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        const PointValue v    = dual(k, at);
        const Vec2       flux = times(own.law, v.gradient);
        const Vec2       change =
          is_same ?
                  Vec2() :
                  rise_of(
              [&](const double t) {
                return times(problem.law(own.at.cell,
                                               resolved_point(
                                                 own.map.vertices[0],
                                                 own.map((t / rho) * reference).way)),
                                   v.gradient);
              },
              rho, flux);
        weights.push_back({dot(slope, flux) - cut_off * reaction * v.value,
                           -v.value * times(law, slope) - cut_off * change,
                           {}});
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

  void
  CornerTerms::add_side_weights(const unsigned int       sector,
                                const unsigned int       side,
                                const double             t,
                                std::vector<PointValue> &weights) const
  {
    const Sector       &own  = sectors[sector];
    const unsigned int  edge = own.edges[side];
    const EdgeCondition kind = problem.condition(edge);
    const CellMap::Jet  jet  = own.map(on_side(side, t));
    const Vec2   normal  = (1 / norm(jet.axes[side])) * normal_of(jet, side);
    const double cut_off = 1 - std::pow(t, cut_off_order);
    const Vec2   inside =
      resolved_point(own.map.vertices[0], jet.way) -
      (1e-14 * (norm(own.map.vertices[0]) + norm(jet.way))) * normal;
    const Vec2 conormal = times(problem.law(own.at.cell, inside), normal);
    const auto beyond   = static_cast<unsigned int>(
      (sector + (side == 0 ? sectors.size() - 1 : 1)) % sectors.size());
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        // The value and the flux of v at r = 1, or inside the domain half their
        // jumps. They vanish at the corner, where the side's condition holds.
        const auto mismatch = [&](const double s) {
          const CellMap::Jet at = own.map(on_side(side, s));
          const Vec2 n  = (1 / norm(at.axes[side])) * normal_of(at, side);
          const auto of = [&](const unsigned int i) {
            const PointValue v = dual(k, place(i, (1 / s) * at.way));
            return Vec2{v.value, dot(times(sectors[i].law, v.gradient), n)};
          };
          return is_outer(sector, side) ? of(sector) :
                                          0.5 * (of(sector) - of(beyond));
        };
        const Vec2 left =
          problem.curve(edge) == nullptr ?
            Vec2() :
            std::pow(t, -terms[k].exponent) * rise_of(mismatch, t);
        PointValue weight;
        if (holds_value(kind) || !is_outer(sector, side))
          weight.gradient = left.x * conormal;
        if (!holds_value(kind))
          weight.value = -left.y / t;
        if (kind == EdgeCondition::robin)
          weight.value -=
            problem.on_edge(problem.transfer(edge), edge, inside) *
            dual(k, place(sector, jet.way)).value;
        weights.emplace_back().add(cut_off, weight);
      }
  }
} // namespace CornerMG::internal
