#ifndef cornermg_postprocess_errors_h
#define cornermg_postprocess_errors_h

#include <cornermg/backend/solution.h>

namespace CornerMG
{
  /** The norms of an error. */
  struct Errors
  {
    double l2;

    /** The root of the energy of the error, summed over the cells. */
    double energy;
  };

  /**
   * The errors of the solution on a level against the problem's exact solution.
   * If only fluxes are given, the mean of the error does not count. Collective.
   */
  Errors
  compute_errors(const Solution       &solution,
                 const Discretization &discretization,
                 unsigned int          level);

  /** The order in h from the errors and the numbers of cells of two levels. */
  double
  observed_order(double coarse_error,
                 double fine_error,
                 double coarse_size,
                 double fine_size);
} // namespace CornerMG

#endif
