#ifndef cornermg_base_finite_part_h
#define cornermg_base_finite_part_h

#include <cornermg/base/quadrature.h>

#include <optional>

namespace CornerMG::internal
{
  /** A polynomial that stands for a function between zero and `reach`. */
  struct Germ
  {
    /**
     * Interpolate at Chebyshev's nodes, which keep off zero, and drop the terms
     * that are noise against the function or against @p size.
     */
    Germ(const std::function<double(double)> &function,
         double                               reach,
         double                               size);

    /** The value at zero. */
    double
    start() const
    {
      return coefficients.empty() ? 0 : coefficients[0];
    }

    /** The value at @p t less that, with all its digits. */
    double
    rise(double t) const;

    /**
     * Keep the value at zero, and take the rest from the germ of the derivative
     * by t, whose noise is then not differentiated.
     */
    void
    integrate_from(const Germ &slope);

    /** Hadamard's finite part of its integral against t^power. */
    Integral
    moment(double power) const;

    double reach;

    /** Those of the powers of t / reach. */
    std::vector<double> coefficients;

    /**
     * The size of the last terms; it is round-off if the function is smooth.
     */
    double misfit = 0;

    /** The largest term that was dropped, and the largest of all. */
    double dropped = 0;
    double largest = 0;

    /** After integrate_from(): what was dropped of the slope, times the reach. */
    std::optional<double> dropped_of_slope;
  };

  /**
   * The finite part of the integral of t^power (1 - t^order) g(t) from 0 to 1.
   * It is NaN if g is not smooth at zero and the integral diverges.
   *
   * @param closest The least t at which g can be told from g(0).
   * @param gap As for estimate_integral().
   */
  Integral
  finite_part(const std::function<double(double)> &g,
              double                               power,
              unsigned int                         order,
              double                               closest,
              double                               gap);
} // namespace CornerMG::internal

#endif
