#ifndef cornermg_app_quantities_h
#define cornermg_app_quantities_h

#include <cornermg/postprocess/results.h>

#include "app/output_point.h"

namespace CornerMG::internal
{
  /**
   * Computes what a run reports from the solutions, with the limits of those
   * values and their errors.
   */
  class Quantities
  {
  public:
    /** The corners of @p results get factors. */
    Quantities(const Job &job, const Results &results);

    /**
     * Append a level to @p results, and renew the estimates. @p n_to_come is
     * the number of finer levels that are sure to follow. Collective.
     */
    void
    add_level(const LevelSolution &solved,
              unsigned int         level,
              unsigned int         n_to_come,
              Results             &results);

    /** A quantity by its name, with its estimated relative error. */
    struct Worst
    {
      std::string name;
      double      error = 0;

      /** Whether it is the solver's error or round-off that bounds it. */
      bool is_noise = false;
    };

    /**
     * The quantity with the largest relative error. A value that is a thousand
     * times below the solution's usual size, as symmetry can make it, is
     * measured against that instead of itself.
     */
    Worst
    worst(const Results &results) const;

    /**
     * The corner whose grading is too weak for the method's order, if there is
     * one.
     */
    const std::optional<Corner> &
    weakest_corner() const
    {
      return weakest;
    }

  private:
    void
    add_factors(const LevelSolution &solved,
                unsigned int         level,
                const Convergence   &convergence,
                Results             &results);

    const Job                   &job;
    Convergence                  expected;
    std::optional<Corner>        weakest;
    History                      energies;
    std::vector<IntensityFactor> factors;
    std::vector<History>         factor_histories;
    std::vector<OutputPoint>     points;
  };
} // namespace CornerMG::internal

#endif
