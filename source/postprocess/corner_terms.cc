#include "postprocess/corner_terms.h"

namespace CornerMG::internal
{
  CornerTerms::CornerTerms(const Problem  &problem,
                           const EdgeData &data,
                           const Corner   &corner,
                           const bool      has_detail)
    : problem(problem)
    , n_components(CornerMG::n_components(problem.strain))
  {
    find_modes(corner);
    for (unsigned int k = 0; k < terms.size(); ++k)
      {
        if (is_t_stress(k))
          add_stress_of_faces(data);
        for (unsigned int i = 0;
             i < sectors.size() && std::isfinite(terms[k].constant); ++i)
          {
            add_cell_data(i, k, has_detail);
            for (unsigned int side = 0; side < 2; ++side)
              for (unsigned int c = 0; c < n_components && is_outer(i, side);
                   ++c)
                for (const Power power : powers_of(k))
                  add_side_data(data, i, side, k, c, power);
          }
        // Half of a complex coefficient is of no use.
        if (!std::isfinite(terms[k].constant + terms[k].error +
                           terms[k].of_corner[0] + terms[k].of_corner[1]))
          terms.resize(elastic && k > 0 &&
                           terms[k - 1].exponent == terms[k].exponent ?
                         k - 1 :
                         k);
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
    const auto held_direction = [&](const unsigned int edge) {
      return edge == no_index ?
               Vec2() :
               problem.held_direction(
                 edge,
                 problem.topology.edges[edge].vertices[0] == corner.vertex ? 0 :
                                                                             1);
    };
    std::vector<MaterialSector> wedges;
    for (const auto &[cell, v] : fan.cells)
      {
        const CellMap map        = problem.cell_map(cell).from_vertex(v);
        const auto [first, last] = map({}).axes;
        const unsigned int edge  = problem.topology.cell_edges[cell][v];
        sectors.push_back(
          {{cell, v},
           map,
           problem.law(cell,
                       resolved_point(corner.point, 1e-100 * (first + last))),
           {edge, problem.topology.cell_edges[cell][(v + 2) % 3]}});
        wedges.push_back({std::atan2(first.y, first.x),
                          std::atan2(cross(first, last), dot(first, last)),
                          sectors.back().law, problem.condition(edge),
                          held_direction(edge)});
        is_plain &= !map.is_curved() && problem.has_constant_law(cell);
        has_reaction |= !problem.material(cell).reaction.is_zero();
        length = norm(first);
      }
    for (const unsigned int edge : fan.sides)
      if (!is_closed)
        {
          is_plain &= problem.condition(edge) != EdgeCondition::robin;
          if (problem.condition(edge) == EdgeCondition::sliding &&
              problem.curve(edge) != nullptr)
            obstacle = "a side that slides is curved there";
        }
    const EdgeCondition last =
      is_closed ? EdgeCondition::interior : problem.condition(fan.sides[1]);
    if (n_components == 1)
      find_scalar_modes(corner, wedges, last);
    else if (obstacle.empty())
      find_elastic_modes(corner, wedges, last, held_direction(fan.sides[1]));
    is_plain &= !has_reaction;
  }

  void
  CornerTerms::find_scalar_modes(const Corner                      &corner,
                                 const std::vector<MaterialSector> &wedges,
                                 const EdgeCondition                last)
  {
    // Each term of u brings further ones about, one or two powers of r above
    // it. The integrals that take these out converge like r^margin at least.
    constexpr double    margin = 0.3;
    const double        limit  = is_plain && !has_reaction ?
                                   exponent_limit :
                                   std::max(1., std::min(corner.exponent, 1.) +
                                                  (is_plain ? 2 : 1) - margin);
    std::vector<double> exponents;
    for (const std::complex<double> exponent : corner.exponents)
      if (exponent.imag() != 0)
        break;
      else if (exponent.real() < limit && exponent.real() != 1)
        exponents.push_back(exponent.real());
    if (exponents.empty())
      obstacle = "the exponent is complex";
    modes.emplace(wedges, last, exponents);
    for (const CornerModes::Mode &mode : modes->modes)
      {
        terms.push_back({mode.exponent});
        scales.push_back(std::pow(length, -mode.exponent));
      }
  }

  void
  CornerTerms::find_elastic_modes(const Corner                      &corner,
                                  const std::vector<MaterialSector> &wedges,
                                  const EdgeCondition                last,
                                  const Vec2 last_direction)
  {
    if (!ElasticWedge::is_isotropic(wedges))
      {
        obstacle = "the material is not isotropic";
        return;
      }
    const ElasticWedge wedge(wedges, last, last_direction);
    elastic.emplace(wedge, wedge.polish(corner.exponents));
    for (const ElasticModes::Term &term : elastic->terms)
      terms.push_back(
        {-term.dual.exponent.real(), 0, 0, {}, 0 - term.dual.exponent.imag()});
    if (terms.empty())
      obstacle = corner.exponent < 1 ?
                   "two exponents coincide, and bring a logarithm about" :
                   "the stress is finite there";
  }

  bool
  CornerTerms::is_outer(const unsigned int sector,
                        const unsigned int side) const
  {
    return !is_closed && sector == (side == 0 ? 0 : sectors.size() - 1);
  }

  std::vector<Power>
  CornerTerms::powers_of(const unsigned int k) const
  {
    const std::complex<double> exponent = {-terms[k].exponent,
                                           -terms[k].imaginary_exponent};
    if (exponent.imag() == 0)
      return {exponent.real()};
    return {{exponent, false}, {exponent, true}};
  }

  bool
  CornerTerms::is_t_stress(const unsigned int k) const
  {
    return elastic && elastic->terms[k].role == ElasticModes::Role::t_stress;
  }

  TipFactors
  CornerTerms::tip_factors(const std::vector<Estimate> &coefficients) const
  {
    if (!elastic || !(elastic->wedge.is_crack || elastic->wedge.is_notch))
      return {};
    const ElasticWedge &wedge = elastic->wedge;
    TipFactors          tip{!wedge.is_crack ? "notch" :
                            wedge.is_notch  ? "crack" :
                                              "interface crack"};
    // A mirror leaves the terms of one parity only.
    if (wedge.mirror != ElasticWedge::Mirror::none)
      (wedge.mirror == ElasticWedge::Mirror::symmetric ? tip.k_2 : tip.k_1) =
        Estimate{0, 0};
    if (wedge.mirror == ElasticWedge::Mirror::antisymmetric && wedge.is_crack)
      tip.t_stress = Estimate{0, 0};
    for (std::size_t k = 0; k < terms.size(); ++k)
      (is_t_stress(k)                                    ? tip.t_stress :
       elastic->terms[k].role == ElasticModes::Role::k_1 ? tip.k_1 :
                                                           tip.k_2) =
        coefficients[k];
    if (!wedge.is_crack || !tip.k_1 || !tip.k_2)
      return tip;
    Estimate &rate = tip.energy_release_rate.emplace(Estimate{0, 0});
    for (const auto [value, error] : {*tip.k_1, *tip.k_2})
      rate = {rate.value + elastic->compliance() * value * value,
              rate.error +
                elastic->compliance() * error * (2 * std::abs(value) + error)};
    return tip;
  }

  std::vector<SingularTerm>
  CornerTerms::singular_terms(const std::vector<Estimate> &coefficients) const
  {
    const CellPart            at = sectors[0].at;
    std::vector<SingularTerm> list;
    for (unsigned int k = 0; k < terms.size() && !is_t_stress(k); ++k)
      list.push_back({problem.mesh.triangles[at.cell][at.number],
                      terms[k].exponent, coefficients[k].value,
                      coefficients[k].error, terms[k].imaginary_exponent});
    return list;
  }
} // namespace CornerMG::internal
