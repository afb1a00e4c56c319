#include "postprocess/sampled_terms.h"

namespace CornerMG::internal
{
  namespace
  {
    std::vector<bool>
    mark(const Problem &problem, const unsigned int vertex)
    {
      std::vector<bool> marks(problem.mesh.vertices.size());
      marks.at(vertex) = true;
      return marks;
    }
  } // namespace

  SampledTerms::SampledTerms(std::shared_ptr<const Discretization> given,
                             const Corner                         &corner)
    : method(std::move(given))
    , data(method->problem(), mark(method->problem(), corner.vertex))
    , formula(method->problem(), data, corner, false)
    , obstacle(formula.obstacle)
  {
    if (obstacle.empty() && !formula.needs_only_values_on_sides())
      obstacle = "a held side or an interface is curved there; set "
                 "Problem/Accuracy, and Discretization/Method to auto";
    for (unsigned int i = 0; i < formula.sectors.size() && obstacle.empty();
         ++i)
      tables.emplace_back(formula, i);
  }

  std::vector<Integral>
  SampledTerms::operator()(const Solution &solution) const
  {
    require(obstacle.empty(), "There are no factors at this corner: ", obstacle,
            ".");
    const Problem     &problem                  = method->problem();
    const auto        &sectors                  = formula.sectors;
    const unsigned int n                        = formula.terms.size(),
                       nc                       = n_components(problem.strain);
    const Vec2                           corner = sectors[0].map.vertices[0];
    std::map<unsigned int, unsigned int> sector_of;
    double                               reach = 0;
    for (unsigned int i = 0; i < sectors.size(); ++i)
      {
        sector_of[sectors[i].at.cell] = i;
        reach =
          std::max(reach,
                   (sectors[i].map.is_curved() ? 2 : 1) *
                     problem.mesh.triangle(sectors[i].at.cell).diameter());
      }
    // The weights of a constant sum to that of u₀, so its error hardly counts.
    const std::vector<PointValue> at_corner =
      solution.evaluate_components(corner);

    const double least_distance = std::max(formula.least_distance(), 1e-12);

    // The sums are followed by those of the sizes of the weights.
    std::vector<double> sums = solution.integrate(
      {2 * method->degree() + 1, 0, 1, {corner, 0, reach}}, 2 * n,
      [&](const Samples &s, double *const sum) {
        const auto found = sector_of.find(s.coarse_cell);
        if (found == sector_of.end())
          return;
        const CellMap &map = sectors[found->second].map;
        const Triangle chords =
          Triangle::from_vertices(map.vertices[0], map.vertices[1],
                                  map.vertices[2]);
        thread_local std::vector<PointValue> weights;
        for (unsigned int i = 0; i < s.count; ++i)
          {
            const Vec2 point     = s.first + i * s.step;
            const Vec2 reference = map.is_curved() ?
                                     map.reference_point(point) :
                                     chords.reference_point(point);
            if (!(reference.x + reference.y > least_distance))
              continue;
            weights.clear();
            tables[found->second].add_weights(reference, weights);
            for (unsigned int j = 0; j < n * nc; ++j)
              {
                const unsigned int row = 6 * (j % nc);
                sum[j / nc] +=
                  s.weight *
                  (weights[j].value *
                     (s.component(row)[i] - at_corner[j % nc].value) +
                   dot(weights[j].gradient,
                       {s.component(row + 1)[i], s.component(row + 2)[i]}));
                sum[n + j / nc] += 2 * s.weight * std::abs(weights[j].value);
              }
          }
      });

    std::vector<double> on_sides(n);
    for (const unsigned int side : {0U, 1U})
      if (const unsigned int sector = side == 0 ? 0 : sectors.size() - 1;
          formula.has_side_weights(sector, side))
        {
          const unsigned int edge = sectors[sector].edges[side];
          const bool is_forward = norm(problem.point_on(edge, 0) - corner) == 0;
          solution.sample_edges(
            problem.condition(edge), method->degree() + 2,
            [&](const Solution::EdgeSample &s) {
              if (s.coarse_edge != edge)
                return;
              const double            t = problem.parameter_on(edge, s.point);
              std::vector<PointValue> weights;
              formula.add_side_weights(sector, side,
                                       std::max(is_forward ? t : 1 - t, 1e-15),
                                       weights);
              for (unsigned int j = 0; j < n * nc; ++j)
                on_sides[j / nc] += s.weight * weights[j].value *
                                    (s.value[j % nc] - at_corner[j % nc].value);
            });
        }
    solution.communicator().sum(on_sides);

    std::vector<Integral> coefficients;
    for (unsigned int k = 0; k < n; ++k)
      {
        const CornerTerms::Term &term = formula.terms[k];
        coefficients.push_back(
          {sums[k] + on_sides[k] + term.constant, term.error, sums[n + k]});
        for (unsigned int c = 0; c < nc; ++c)
          coefficients.back().value += term.of_corner[c] * at_corner[c].value;
      }
    return coefficients;
  }
} // namespace CornerMG::internal

namespace CornerMG
{
  StressIntensity::StressIntensity(
    std::shared_ptr<const Discretization> discretization, const Corner &corner)
  {
    internal::require(n_components(discretization->problem().strain) > 1,
                      "Stress intensity factors belong to an elastic body. For "
                      "a scalar equation, use IntensityFactor.");
    terms =
      std::make_shared<const internal::SampledTerms>(std::move(discretization),
                                                     corner);
  }

  const std::string &
  StressIntensity::obstacle() const
  {
    return terms->obstacle;
  }

  TipFactors
  StressIntensity::operator()(const Solution &solution) const
  {
    std::vector<Estimate> values;
    for (const Integral &coefficient : (*terms)(solution))
      values.push_back({coefficient.value});
    return terms->formula.tip_factors(values);
  }
} // namespace CornerMG
