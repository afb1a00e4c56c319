#ifndef cornermg_studies_result_entries_h
#define cornermg_studies_result_entries_h

#include <cornermg/output/results.h>

/*
 * Results keeps a scalar and a displacement in different members. Studies
 * compute by component, and these functions put their numbers in place.
 */
namespace CornerMG::internal
{
  /** One for each component; those that the solution lacks are not read. */
  using Components = std::array<Estimate, max_components>;

  /** What is found at an output point. */
  struct PointEntries
  {
    Components value = {};

    /** It is reported of a scalar only. */
    std::array<Estimate, 2> gradient = {};

    /** It is reported if the model names its entries. */
    std::array<Estimate, 3> stress = {};
  };

  /** Give the last level its own values at the points. */
  void
  store_level_values(const std::vector<PointEntries> &points, Results &results);

  /** Replace the limits at the points. */
  void
  store_limits(const std::vector<PointEntries> &points,
               const Problem                   &problem,
               Results                         &results);

  /** Append the flux and the floating value of a part to the last level. */
  void
  store_level_flux(const Components &flux, double value, Results &results);

  /** Set the limit of the flux through a part. */
  void
  store_flux_limit(const Components &flux,
                   const Problem    &problem,
                   PartResult       &part);
} // namespace CornerMG::internal

#endif
