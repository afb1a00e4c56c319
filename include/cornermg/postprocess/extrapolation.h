#ifndef cornermg_postprocess_extrapolation_h
#define cornermg_postprocess_extrapolation_h

#include <limits>
#include <vector>

namespace CornerMG
{
  /** A value with a bound on its error. */
  struct Estimate
  {
    double value = 0;

    /** Infinite while there are too few levels to tell. */
    double error = std::numeric_limits<double>::infinity();
  };

  /**
   * Richardson's extrapolation of the values on consecutive levels, whose error
   * falls like h^order.
   *
   * The error comes from the last changes of the extrapolated value, so it
   * needs four levels. It trusts them to fall at their observed rate but no
   * faster than fourfold, where sixteenfold is usual, and does not trust a
   * change that is smaller than the one before it predicts.
   */
  Estimate
  extrapolate(const std::vector<double> &values, double order = 2);
} // namespace CornerMG

#endif
