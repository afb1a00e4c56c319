#include <cornermg/base/quadrature.h>

#include "corners/elastic_modes.h"

namespace CornerMG::internal
{
  namespace
  {
    using Complex = ElasticWedge::Complex;
    using State   = ElasticWedge::State;
    using Mirror  = ElasticWedge::Mirror;

    constexpr Complex i_unit      = {0, 1};
    const double      unit_stress = 1 / std::sqrt(2 * pi);

    State
    combine(const Complex a,
            State         first,
            const Complex b      = 0,
            const State  &second = {})
    {
      for (unsigned int k = 0; k < first.size(); ++k)
        first[k] = a * first[k] + b * second[k];
      return first;
    }

    /** The two real fields of a complex one. */
    std::vector<State>
    both_parts(const State &state)
    {
      return {state, combine(i_unit, state)};
    }
  } // namespace

  ElasticModes::ElasticModes(ElasticWedge                given,
                             const std::vector<Complex> &exponents)
    : wedge(std::move(given))
  {
    if (wedge.is_crack && wedge.mirror == Mirror::none)
      {
        const Complex lambda = {0.5, wedge.oscillation()};
        const Complex x      = unit_stress / lambda;
        add_terms(lambda,
                  both_parts(wedge.with_traction(lambda, x, i_unit * x)),
                  both_parts(wedge.with_traction(-lambda, 1, -i_unit)),
                  Role::k_1);
      }
    else
      for (std::size_t k = 0; k < exponents.size() && exponents[k].real() < 1;
           ++k)
        {
          const bool is_double =
            k + 1 < exponents.size() &&
            std::abs(exponents[k + 1] - exponents[k]) < least_gap_of_exponents;
          if (!add_exponent(exponents[k], is_double ? 2 : 1))
            return;
          k += is_double ? 1 : 0;
        }
    if (!wedge.is_crack || wedge.mirror == Mirror::antisymmetric)
      return;

    // A stretch along the crack shares its exponent with the rotation.
    States modes = {{(1 + wedge.solids[wedge.home].kappa) / 4, 0, 0, 0}};
    if (wedge.mirror == Mirror::none)
      modes.push_back({0, 1, 0, 0});
    const std::size_t count = terms.size();
    if (const States duals = wedge.solutions(-1, modes.size()); !duals.empty())
      add_terms(1, modes, duals, Role::t_stress);
    terms.resize(std::min(terms.size(), count + 1));
  }

  bool
  ElasticModes::add_exponent(Complex exponent, const unsigned int count)
  {
    States modes = wedge.solutions(exponent, count);
    if (modes.empty() || (count > 1 && exponent.imag() != 0))
      return false;
    // Of a conjugate pair, take the exponent that prevails in σ_yy + i σ_xy.
    if (exponent.imag() != 0 && std::abs(modes[0][2] - i_unit * modes[0][3]) <
                                  std::abs(modes[0][2] + i_unit * modes[0][3]))
      modes = wedge.solutions(exponent = std::conj(exponent), 1);
    States duals = wedge.solutions(-exponent, count);
    if (modes.empty() || duals.empty())
      return false;

    const State   a = modes.front(), b = modes.back();
    const Complex size = unit_stress / exponent;
    Role          role = Role::k_1;
    if (exponent.imag() != 0)
      {
        modes = both_parts(combine(2. * size / (a[2] - i_unit * a[3]), a));
        duals = both_parts(duals[0]);
      }
    else if (count == 2)
      {
        const Complex scale = size / (a[2] * b[3] - a[3] * b[2]);
        modes               = {combine(scale * b[3], a, -scale * a[3], b),
                               combine(scale * b[2], a, -scale * a[2], b)};
      }
    else
      {
        const Vec2 stress = {a[2].real(), -a[3].real()};
        role = std::abs(stress.x) >= std::abs(stress.y) ? Role::k_1 : Role::k_2;
        modes = {
          combine(size / std::copysign(norm(stress),
                                       role == Role::k_1 ? stress.x : stress.y),
                  a)};
      }
    add_terms(exponent, modes, duals, role);
    return true;
  }

  void
  ElasticModes::add_terms(const Complex exponent,
                          const States &modes,
                          const States &duals,
                          const Role    first_role)
  {
    const auto pair = [&](const unsigned int i, const unsigned int j) {
      return pairing(wedge.shoot(exponent, modes[i]),
                     wedge.shoot(-exponent, duals[j]));
    };
    const auto add = [&](const Role role, const State &dual) {
      terms.push_back({role, wedge.shoot(-exponent, dual),
                       wedge.shoot(-exponent, combine(i_unit, dual))});
    };
    if (modes.size() == 1)
      return add(first_role, combine(1 / pair(0, 0), duals[0]));
    const Vec2 first  = {pair(0, 0), pair(0, 1)},
               second = {pair(1, 0), pair(1, 1)};
    const double size = cross(first, second);
    add(first_role,
        combine(second.y / size, duals[0], -second.x / size, duals[1]));
    add(Role::k_2,
        combine(-first.y / size, duals[0], first.x / size, duals[1]));
  }

  double
  ElasticModes::pairing(const ElasticWedge::Mode &mode,
                        const ElasticWedge::Mode &dual) const
  {
    // The integrand has waves of at most six periods a turn.
    constexpr unsigned int n_points = 32;
    constexpr Strain       strain   = Strain::symmetric_gradient;
    double                 sum      = 0;
    for (unsigned int k = 0; k < wedge.sectors.size(); ++k)
      for (const LinePoint &q : gauss_rule(n_points))
        {
          const MaterialSector &sector = wedge.sectors[k];
          const double          theta  = sector.start + q.t * sector.angle;
          const Vec2            normal = {std::cos(theta), std::sin(theta)};
          const PointValues u = wedge.evaluate(mode, wedge.place(k, normal));
          const PointValues v = wedge.evaluate(dual, wedge.place(k, normal));
          for (unsigned int c = 0; c < 2; ++c)
            sum +=
              q.weight * sector.angle *
              (v[c].value *
                 traction_of(strain,
                             stress_of(sector.law, total_strain(strain, u)),
                             normal, c) -
               u[c].value *
                 traction_of(strain,
                             stress_of(sector.law, total_strain(strain, v)),
                             normal, c));
        }
    return sum;
  }

  std::optional<double>
  ElasticModes::t_stress_of_faces(const std::array<Vec2, 2> &tractions) const
  {
    // The stresses σ_xy and σ_yy that each face asks for. A mirror carries no
    // shear.
    std::array<Vec2, 2> stress = {wedge.on_axes(tractions[0]),
                                  -1. * wedge.on_axes(tractions[1])};
    if (wedge.mirror != Mirror::none)
      {
        const unsigned int side =
          wedge.sectors[0].condition == EdgeCondition::sliding ? 0 : 1;
        if (norm(stress[side]) > 0)
          return {};
        stress[side] = {0, stress[1 - side].y};
      }
    if (norm(stress[0] - stress[1]) > 1e-9 * norm(stress[0]))
      return {};
    const double kappa = wedge.solids[wedge.home].kappa;
    return (3 - kappa) / (1 + kappa) * stress[0].y -
           pairing(wedge.shoot(1, {0, 0, stress[0].y, -stress[0].x}),
                   terms.back().dual);
  }

  double
  ElasticModes::compliance() const
  {
    return (1 / wedge.solids.front().modulus() +
            1 / wedge.solids.back().modulus()) /
           2 / std::pow(std::cosh(pi * wedge.oscillation()), 2);
  }
} // namespace CornerMG::internal
