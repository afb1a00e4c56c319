#ifndef cornermg_corners_exponents_h
#define cornermg_corners_exponents_h

#include <cornermg/corners/edge_condition.h>

#include <complex>
#include <vector>

namespace CornerMG
{
  /** A wedge around a point with a constant coefficient. */
  struct Sector
  {
    double angle;
    double coefficient = 1;
  };

  /**
   * The exponents λ below @p limit, in rising order, for which r^λ Φ(θ) solves
   * -div(a grad u) = 0 in the sectors. The two conditions hold before the first
   * sector and after the last; both are `interior` around an inner point. Whole
   * numbers belong to piecewise polynomials and are left out, except for 1
   * beside Robin's condition, whose flux turns it into r log r. A double
   * exponent is listed twice.
   *
   * Oscillation theory gives each exponent an interval of its own, so none can
   * be missed, whatever the contrast of the coefficients.
   */
  std::vector<double>
  poisson_exponents(const std::vector<Sector> &sectors,
                    EdgeCondition              first,
                    EdgeCondition              last,
                    double                     limit);

  /**
   * The roots λ of Williams' equation (1952) with a real part between 0 and
   * @p limit, ordered by it: r^(1+λ) Φ(θ) is biharmonic in a corner of the
   * given angle and meets the two edge conditions. Of a conjugate pair the
   * upper root is given. Whole numbers are left out.
   */
  std::vector<std::complex<double>>
  plate_exponents(double        angle,
                  EdgeCondition first,
                  EdgeCondition last,
                  double        poisson_ratio,
                  double        limit);
} // namespace CornerMG

#endif
