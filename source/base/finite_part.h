#ifndef cornermg_base_finite_part_h
#define cornermg_base_finite_part_h

#include <cornermg/base/quadrature.h>

#include <complex>
#include <optional>

namespace CornerMG::internal
{
  /**
   * The function t^exponent, or for a complex exponent its real or imaginary
   * part.
   */
  struct Power
  {
    Power(const double exponent)
      : exponent(exponent)
    {
    }

    Power(const std::complex<double> exponent, const bool is_imaginary)
      : exponent(exponent)
      , is_imaginary(is_imaginary)
    {
    }

    double
    operator()(const double t) const
    {
      return exponent.imag() == 0 && !is_imaginary ?
               std::pow(t, exponent.real()) :
               part_of(std::pow(t, exponent));
    }

    /** This function times t^more. */
    Power
    operator+(const double more) const
    {
      return {exponent + more, is_imaginary};
    }

    double
    part_of(const std::complex<double> value) const
    {
      return is_imaginary ? value.imag() : value.real();
    }

    std::complex<double> exponent;
    bool                 is_imaginary = false;
  };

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

    /** Hadamard's finite part of its integral against a power. That of 1 / t
 * is the logarithm of the reach. */
    Integral
    moment(Power power) const;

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

    /**
     * After integrate_from(): what was dropped of the slope, times the reach.
     */
    std::optional<double> dropped_of_slope;
  };

  /**
   * The finite part of the integral of power(t) (1 - t^order) g(t) from 0 to 1.
   * It is NaN if g is not smooth at zero and the integral diverges.
   *
   * @param closest The least t at which g can be told from g(0).
   * @param gap As for estimate_integral().
   */
  Integral
  finite_part(const std::function<double(double)> &g,
              Power                                power,
              unsigned int                         order,
              double                               closest,
              double                               gap);
} // namespace CornerMG::internal

#endif
