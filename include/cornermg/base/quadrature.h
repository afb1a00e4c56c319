#ifndef cornermg_base_quadrature_h
#define cornermg_base_quadrature_h

#include <cornermg/base/geometry.h>

#include <functional>
#include <vector>

namespace CornerMG
{
  /** A quadrature point on the reference triangle; the weights sum to one. */
  struct QuadraturePoint
  {
    Vec2   point;
    double weight;
  };

  /** A quadrature point on [0, 1]. */
  struct LinePoint
  {
    double t;
    double weight;
  };

  /** A rule on the reference triangle. */
  using TriangleRule = std::vector<QuadraturePoint>;

  /** A rule on [0, 1]. */
  using LineRule = std::vector<LinePoint>;

  /** The Gauss rule with 1 to 32 points. */
  const LineRule &
  gauss_rule(unsigned int n_points);

  /**
   * A rule with interior points and positive weights that is exact up to the
   * given degree, at most 30. Up to degree 6 it is deal.II's
   * `QWitherdenVincentSimplex`; beyond, where deal.II's rules soon end, it is a
   * collapsed product of Gauss rules.
   */
  const TriangleRule &
  triangle_rule(unsigned int degree);

  /**
   * The integral of a piecewise smooth function to about 1e-12 times that of
   * its magnitude, or times @p scale if that is larger. The work is bounded, so
   * a function that is rough in many places can get fewer digits. With fewer
   * than six, or none because it is not integrable, this throws
   * ExcNotConverged.
   */
  double
  integrate_adaptively(const std::function<double(double)> &f,
                       double                               from,
                       double                               to,
                       double                               scale = 0);

  /** An integral with an estimate of its error. */
  struct Integral
  {
    double value = 0;
    double error = 0;

    /** That of the function's magnitude, or the scale if that is larger. */
    double size = 0;
  };

  /**
   * Like integrate_adaptively(), but gives what it has reached and never
   * throws. A feature can be missed only if it is narrower than @p largest_gap,
   * the most that the first samples are apart.
   */
  Integral
  estimate_integral(
    const std::function<double(double)> &f,
    double                               from,
    double                               to,
    double                               scale = 0,
    double largest_gap = std::numeric_limits<double>::infinity());
} // namespace CornerMG

#endif
