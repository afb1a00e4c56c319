#include <cornermg/base/text.h>

#include "postprocess/sides.h"
#include "studies/body_results.h"

namespace CornerMG::internal
{
  void
  report_terms(const CornerTerms           &terms,
               const std::vector<Estimate> &coefficients,
               CornerResult                &corner)
  {
    corner.intensity_factor = coefficients.front();
    corner.terms            = terms.singular_terms(coefficients);
    corner.tip              = terms.tip_factors(coefficients);
  }

  Scale
  scale_of_term(const Problem               &problem,
                const CornerTerms           &terms,
                const std::vector<Estimate> &coefficients,
                const unsigned int           k,
                const Scales                &scales)
  {
    const double exponent            = terms.terms[k].exponent;
    const auto &[corner, next, last] = terms.sectors[0].map.vertices;
    const Scale usual =
      scales.stress.times(std::pow(problem.mesh.length_scale(), -exponent));
    double size = usual.least_share * usual.usual;
    for (unsigned int j = 0; j < coefficients.size(); ++j)
      size = std::max(size, std::abs(coefficients[j].value) *
                              std::pow(norm(next - corner),
                                       terms.terms[j].exponent - exponent));
    // A T-stress is mostly a small share of the stresses around it.
    return {size, std::max(size, usual.of_zero),
            terms.is_t_stress(k) ? 0.1 : 1};
  }

  std::string
  name_of_term(const CornerTerms &terms, const unsigned int k)
  {
    const double exponent = terms.terms[k].exponent;
    return concatenate(terms.is_t_stress(k) ? "the T-stress" :
                       exponent == terms.terms[0].exponent ?
                                              "the factor" :
                                              "the term of exponent " +
                                                format_number("%.4g", exponent),
                       " at ", terms.sectors[0].map.vertices[0]);
  }

  void
  add_von_mises(const Problem &problem, Results &results)
  {
    results.extrapolated_point_von_mises.clear();
    for (std::size_t i = 0; i < results.extrapolated_point_moments.size(); ++i)
      {
        const auto &[xx, yy, xy] = results.extrapolated_point_moments[i];
        const std::vector<Vec2> sides =
          sides_for_derivatives(problem, results.points[i]);
        Estimate mean{0, 0};
        // It obeys the triangle inequality.
        for (const Vec2 side : sides)
          {
            const auto of =
              [&, law = problem.law(problem.mesh.find_cell(side), side)](
                const StrainVector &stress) {
                return problem.model->von_mises(law, stress) /
                       static_cast<double>(sides.size());
              };
            mean.value += of({xx.value, yy.value, xy.value});
            mean.error += xx.error * of({1, 0, 0}) + yy.error * of({0, 1, 0}) +
                          xy.error * of({0, 0, 1});
          }
        results.extrapolated_point_von_mises.push_back(mean);
      }
  }

  std::vector<std::string>
  body_notices(const Results &results)
  {
    std::vector<std::string> notices;
    std::vector<Vec2>        points;
    for (const Annulus &disc : results.infinite_stress_at)
      points.push_back(disc.center);
    if (!points.empty())
      notices.push_back(
        concatenate("The stress is infinite at ", list_points(points),
                    ", unless all factors there are zero. The extremes of the "
                    "stresses are those farther than ",
                    format_number("%.3g", results.infinite_stress_at[0].outer),
                    " from there."));
    for (const CornerResult &corner : results.corners)
      if (corner.tip.kind == "notch" && corner.exponent < 0.5 + 1e-7)
        notices.push_back(concatenate(
          "The notch at ", corner.point,
          " is nearly a crack. If it is meant to be one, give its points with "
          "more digits, and it gets a T-stress and an energy release rate."));
    if (!results.levels.empty() && results.levels.back().energy == 0)
      notices.emplace_back(
        "Nothing strains the body. Load it with Boundary/Traction, "
        "Boundary/Pressure or Problem/Right hand side.");
    points.clear();
    for (const CornerResult &corner : results.corners)
      if (const TipFactors &tip = corner.tip; tip.energy_release_rate)
        {
          // The faces of an interface crack overlap very close to its tip under
          // any load.
          const double turn = corner.terms[0].imaginary_exponent *
                              std::log(results.infinite_stress_at.at(0).outer);
          const double opening =
            tip.k_1->value * std::cos(turn) - tip.k_2->value * std::sin(turn);
          const double error =
            tip.k_1->error + std::abs(std::sin(turn)) * tip.k_2->error;
          if (opening <
              -(std::isfinite(error) ? error : 0.05 * std::abs(tip.k_2->value)))
            points.push_back(corner.point);
        }
    if (!points.empty())
      notices.push_back("K_I is negative at " + list_points(points) +
                        ", so the faces of the crack overlap there. Their "
                        "contact is not modelled, and the results hold only as "
                        "a part of a sum of loads that opens the crack.");
    return notices;
  }
} // namespace CornerMG::internal
