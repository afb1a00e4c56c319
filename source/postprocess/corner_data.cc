#include "postprocess/corner_terms.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The least ρ that the coordinates of a cell resolve well. */
    double
    closest_in(const CellMap &map)
    {
      return 1e-10 * norm(map.vertices[0]) /
             norm(map.vertices[1] - map.vertices[0]);
    }
  } // namespace

  Integral
  CornerTerms::integrate_density(const Formula     &density,
                                 const unsigned int component,
                                 const unsigned int sector,
                                 const Power        power,
                                 const unsigned int k,
                                 const bool         has_detail) const
  {
    if (density.is_zero())
      return {};
    const CellMap &map = sectors[sector].map;
    // About 500 samples across a cell find its details.
    const double gap =
      has_detail ? 0.004 : std::numeric_limits<double>::infinity();
    const auto across_by = [&](const double rho, const unsigned int n_panels) {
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
              dual(k, sector, (1 / rho) * jet.way,
                   power.is_imaginary)[component]
                .value;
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
      power + 1, cut_off_order, closest_in(map), gap);
    sum.error += error * sum.size;
    return sum;
  }

  void
  CornerTerms::add_cell_data(const unsigned int sector,
                             const unsigned int k,
                             const bool         has_detail)
  {
    const CellMap  &map      = sectors[sector].map;
    const Material &material = problem.material(sectors[sector].at.cell);
    Term           &term     = terms[k];
    for (unsigned int c = 0; c < n_components; ++c)
      for (const Power power : powers_of(k))
        {
          const Integral load = integrate_density(material.load[c], c, sector,
                                                  power, k, has_detail);
          term.constant += load.value;
          term.error += load.error;
          term.of_corner[c] -= integrate_density(material.reaction, c, sector,
                                                 power, k, has_detail)
                                 .value;
        }
    for (const PointLoad &load : problem.point_loads)
      if (const Vec2 reference = map.reference_point(load.point);
          reference.x + reference.y < 1 && reference.x > -1e-9 &&
          problem.mesh.find_cell(load.point) == sectors[sector].at.cell)
        term.constant +=
          load.force *
          (1 - std::pow(reference.x + reference.y, cut_off_order)) *
          dual(k, sector, load.point - map.vertices[0])[0].value;
  }


  EdgeData::Side
  CornerTerms::data_on(const EdgeData    &data,
                       const Formula     &formula,
                       const unsigned int sector,
                       const unsigned int side) const
  {
    const auto [cell, v]    = sectors[sector].at;
    const unsigned int edge = sectors[sector].edges[side];
    return data.side(formula, edge,
                     problem.topology.edges[edge].vertices[0] ==
                         problem.mesh.triangles[cell][v] ?
                       0 :
                       1);
  }

  void
  CornerTerms::add_side_data(const EdgeData    &data,
                             const unsigned int sector,
                             const unsigned int side,
                             const unsigned int k,
                             const unsigned int component,
                             Power              power)
  {
    const Sector        &own     = sectors[sector];
    const unsigned int   edge    = own.edges[side];
    const EdgeCondition  kind    = problem.condition(edge);
    const bool           is_held = problem.holds(edge, component);
    const EdgeData::Side g =
      data_on(data, problem.boundary_data(edge, component), sector, side);
    const EdgeData::Side h =
      data_on(data, problem.transfer(edge), sector, side);
    Term &term             = terms[k];
    power                  = power + (is_held ? -1 : 0);
    const bool is_straight = problem.curve(edge) == nullptr;
    const auto kernel      = [&](double t) {
      // On a mirror it is round-off, which must not look like rough data.
      t                      = is_straight ? 1 : t;
      const CellMap::Jet jet = own.on_side(side, t);
      const PointValues  v =
        dual(k, sector, (1 / t) * jet.way, power.is_imaginary);
      return is_held ? -dot(fluxes(own.law, v)[component],
                                 Sector::normal_of(jet, side)) :
                            v[component].value * norm(jet.axes[side]);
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
    double   of_start = 0;
    if (is_held && kind != EdgeCondition::floating)
      {
        const double of_one = integrate([](double) { return 1.; }).value;
        // A polynomial's rise has all its digits, so its zero can be divided
        // out.
        sum =
          g.germ == nullptr ?
            integrate([&](const double t) { return g.rise(t); }) :
            finite_part([&](
                          const double t) { return g.rise(t) / t * kernel(t); },
                        power + 1, cut_off_order, closest_in(own.map), gap);
        of_start = g.start * of_one;
        term.of_corner[component] -= of_one;
      }
    else if (problem.has_given_flux(edge, component) && !g.formula.is_zero())
      {
        sum = integrate([&](const double t) { return g.start + g.rise(t); });
        // The logarithms of the sides cancel if all end at one distance from
        // the corner.
        if (power.exponent == -1.)
          sum.value += g.start * kernel(1e-30) *
                       std::log(norm(own.on_side(side, 0).axes[side]));
      }
    else if (kind == EdgeCondition::robin)
      {
        sum = integrate(
          [&](const double t) { return transfer(t) * (g.start + g.rise(t)); });
        term.of_corner[component] -= integrate(transfer).value;
      }
    // Rounded ends turn a side by about this angle. Near a whole exponent the
    // sides' integrals are large and cancel, so that shows in the coefficient.
    const double turn = std::numeric_limits<double>::epsilon() *
                        norm(own.map.vertices[0]) /
                        norm(own.on_side(side, 0).axes[side]);
    term.constant += sum.value + of_start;
    term.error += sum.error + turn * std::abs(sum.value);
    if (g.germ != nullptr)
      term.error += g.germ->moment(power).error * std::abs(kernel(0.01)) *
                    (kind == EdgeCondition::robin ? transfer(0.01) : 1);
  }

  void
  CornerTerms::add_stress_of_faces(const EdgeData &data)
  {
    std::array<Vec2, 2> tractions;
    double              size      = 0;
    bool                is_smooth = true;
    for (unsigned int side = 0; side < 2; ++side)
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const unsigned int   sector = side == 0 ? 0 : sectors.size() - 1;
          const unsigned int   edge   = sectors[sector].edges[side];
          const EdgeData::Side g =
            data_on(data, problem.boundary_data(edge, c), sector, side);
          const bool is_traction = problem.has_given_flux(edge, c);
          is_smooth &=
            g.formula.is_constant() || (is_traction && g.germ != nullptr);
          (c == 0 ? tractions[side].x : tractions[side].y) =
            is_traction ? g.start : 0;
          size =
            std::max(size,
                     is_traction && g.germ != nullptr ? g.germ->largest : 0);
        }
    // Tractions that vary may vanish at the tip, but for round-off.
    if (norm(tractions[0]) + norm(tractions[1]) < 1e-12 * size)
      tractions = {};
    terms.back().constant +=
      is_smooth ? duals->stress_of_sides(tractions) : NAN;
  }
} // namespace CornerMG::internal
