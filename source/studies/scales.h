#ifndef cornermg_studies_scales_h
#define cornermg_studies_scales_h

#include <cornermg/models/problem.h>
#include <cornermg/postprocess/extrapolation.h>

namespace CornerMG::internal
{
  /**
   * What the error of a quantity is measured against if the quantity is small.
   */
  struct Scale
  {
    /**
     * The error over the value, which counts as at least a share of `usual`.
     * One that cannot be told from zero counts as `of_zero`.
     */
    double
    relative_error(const Estimate &estimate) const;

    Scale
    times(const double factor) const
    {
      return {factor * usual, factor * of_zero};
    }

    double usual   = 0;
    double of_zero = 0;

    /** The share of `usual` that a value counts as at least. */
    double least_share = 1e-3;
  };

  /** The scales of a solution. */
  struct Scales
  {
    /**
     * @param its_energy That of the solution; if it is infinite, that on a
     * coarse mesh.
     */
    Scales(const Problem &problem, double its_energy);

    Scale value;
    Scale energy;

    /** That of the values times the greatest stiffness. */
    Scale stress;
  };
} // namespace CornerMG::internal

#endif
