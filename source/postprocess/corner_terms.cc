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
        // Half of a complex or a double term is of no use.
        if (!std::isfinite(terms[k].constant + terms[k].error +
                           terms[k].of_corner[0] + terms[k].of_corner[1]))
          terms.resize(
            k > 0 && terms[k - 1].exponent == terms[k].exponent ? k - 1 : k);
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
    DualFunctions::Site site;
    bool                has_reaction = false;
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
        site.sectors.push_back(
          {std::atan2(first.y, first.x),
           std::atan2(cross(first, last), dot(first, last)), sectors.back().law,
           problem.condition(edge), held_direction(edge)});
        is_plain &= !map.is_curved() && problem.has_constant_law(cell);
        has_reaction |= !problem.material(cell).reaction.is_zero();
        site.length = norm(first);
      }
    for (const unsigned int edge : fan.sides)
      if (!is_closed)
        {
          is_plain &= problem.condition(edge) != EdgeCondition::robin;
          if (problem.condition(edge) == EdgeCondition::sliding &&
              problem.curve(edge) != nullptr)
            obstacle = "a side that slides is curved there";
        }
    if (!is_closed)
      site.last = problem.condition(fan.sides[1]);
    site.last_direction = held_direction(fan.sides[1]);
    // Each term of u brings further ones about, one or two powers of r above
    // it. The integrals that take these out converge like r^margin at least.
    constexpr double margin = 0.3;
    site.limit              = is_plain && !has_reaction ?
                                exponent_limit :
                                std::max(1., std::min(corner.exponent, 1.) +
                                               (is_plain ? 2 : 1) - margin);
    is_plain &= !has_reaction;

    duals = DualFunctions::find(problem.strain, corner, site);
    if (!obstacle.empty())
      return;
    obstacle = duals->obstacle;
    for (const DualFunctions::Term &term : duals->terms)
      terms.push_back({term.exponent.real(), 0, 0, {}, term.exponent.imag()});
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
  CornerTerms::is_self_similar() const
  {
    return is_plain &&
           std::all_of(terms.begin(), terms.end(), [](const Term &term) {
             return term.imaginary_exponent == 0;
           });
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
