#include "studies/body_results.h"
#include "studies/result_entries.h"

namespace CornerMG::internal
{
  namespace
  {
    Vec2
    values_of(const std::array<Estimate, 2> &pair)
    {
      return {pair[0].value, pair[1].value};
    }
  } // namespace

  void
  store_level_values(const std::vector<PointEntries> &points, Results &results)
  {
    LevelResult &level = results.levels.back();
    for (const auto &[value, gradient, stress] : points)
      {
        if (results.is_body)
          level.point_displacements.push_back(values_of(value));
        else
          {
            level.point_values.push_back(value[0].value);
            level.point_gradients.push_back(values_of(gradient));
          }
        if (!results.names.stress_entries.empty())
          level.point_moments.push_back(
            {stress[0].value, stress[1].value, stress[2].value});
      }
  }

  void
  store_limits(const std::vector<PointEntries> &points,
               const Problem                   &problem,
               Results                         &results)
  {
    results.extrapolated_point_displacements.clear();
    results.extrapolated_point_values.clear();
    results.extrapolated_point_gradients.clear();
    results.extrapolated_point_moments.clear();
    for (const auto &[value, gradient, stress] : points)
      {
        if (results.is_body)
          results.extrapolated_point_displacements.push_back(value);
        else
          {
            results.extrapolated_point_values.push_back(value[0]);
            results.extrapolated_point_gradients.push_back(gradient);
          }
        if (!results.names.stress_entries.empty())
          results.extrapolated_point_moments.push_back(stress);
      }
    if (results.is_body)
      add_von_mises(problem, results);
  }

  void
  store_level_flux(const Components &flux, const double value, Results &results)
  {
    LevelResult &level = results.levels.back();
    if (results.is_body)
      return level.forces.push_back(values_of(flux));
    level.fluxes.push_back(flux[0].value);
    level.floating_values.push_back(value);
  }

  void
  store_flux_limit(const Components &flux,
                   const Problem    &problem,
                   PartResult       &part)
  {
    part.flux = flux[0];
    if (n_components(problem.strain) > 1)
      part.force = flux;
  }
} // namespace CornerMG::internal
