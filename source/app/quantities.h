#ifndef cornermg_app_quantities_h
#define cornermg_app_quantities_h

#include <cornermg/postprocess/results.h>

#include "app/job.h"

namespace CornerMG::internal
{
  /** Computes what a run reports from the solutions, and extrapolates if an
   * accuracy is asked. */
  class Quantities
  {
  public:
    explicit Quantities(const Job &job);

    /** Append a level to @p results. Intensity factors are computed if it may
     * be the last. Collective. */
    void
    add_level(const LevelSolution &solved,
              unsigned int         level,
              bool                 may_be_last,
              Results             &results);

    /**
     * The largest estimated relative error. A value that is a thousand times
     * below what the energy suggests, as symmetry can make it, is measured
     * against that instead of itself.
     */
    double
    relative_error(const Results &results) const;

  private:
    void
    add_factors(const LevelSolution &solved,
                unsigned int         level,
                Results             &results);

    const Job                       &job;
    std::vector<IntensityFactor>     factors;
    std::vector<SmoothPointValue>    point_values;
    std::vector<double>              energies;
    std::vector<std::vector<double>> factor_histories;
    std::vector<std::vector<double>> point_histories;
  };
} // namespace CornerMG::internal

#endif
