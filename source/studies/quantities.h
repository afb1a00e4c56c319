#ifndef cornermg_studies_quantities_h
#define cornermg_studies_quantities_h

#include <cornermg/output/results.h>

#include "studies/expected_convergence.h"
#include "studies/output_corner.h"
#include "studies/output_derivatives.h"
#include "studies/output_part.h"
#include "studies/output_point.h"

namespace CornerMG::internal
{
  /**
   * Computes what a run reports from the solutions, with the limits of those
   * values and their errors.
   */
  class Quantities
  {
  public:
    /** The corners of @p results get factors, and its parts are listed. */
    Quantities(const Job &job, Results &results);

    /**
     * Append a level to @p results, and renew the estimates. @p n_to_come is
     * the number of finer levels that are sure to follow. Collective.
     */
    void
    add_level(const LevelSolver   &solver,
              const LevelSolution &solved,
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
     * Of the energy, the point values and the factors, the one with the largest
     * relative error. A value that is a thousand
     * times below the solution's usual size, as symmetry can make it, is
     * measured against that instead of itself.
     */
    Worst
    worst(const Results &results) const;

    /** The same of the fluxes and the floating values of the named parts. */
    Worst
    worst_part() const;

    /**
     * The corner whose grading is too weak for the method's order, if there is
     * one.
     */
    const std::optional<Corner> &
    weakest_corner() const
    {
      return expected.weakest;
    }

    /** What the user should know about the latest results. */
    std::vector<std::string>
    notices() const;

  private:
    void
    add_limits_at_points(const LevelSolution &solved,
                         unsigned int         level,
                         const Convergence   &convergence,
                         Results             &results);

    const Job                &job;
    ExpectedConvergence       expected;
    History                   energies;
    std::vector<OutputCorner> corners;

    /** One for each component at each point, and their latest limits. */
    std::vector<OutputPoint> points;
    std::vector<Estimate>    point_limits;

    std::vector<OutputDerivatives> derivatives;
    std::vector<OutputPart>        parts;
  };
} // namespace CornerMG::internal

#endif
