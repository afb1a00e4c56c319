#ifndef cornermg_tests_hp_elastic_fields_h
#define cornermg_tests_hp_elastic_fields_h

#include "hp/problems.h"

namespace Testing
{
  /** A frame with its origin at a tip, and its x axis ahead. */
  struct Frame
  {
    using Complex = std::complex<double>;

    static std::string
    number(const double value)
    {
      return internal::format_number("(%.17g)", value);
    }

    Complex
    operator()(const Complex local) const
    {
      return origin + std::polar(scale, angle) * local;
    }

    std::string
    point(const Complex local) const
    {
      return number((*this)(local).real()) + "," +
             number((*this)(local).imag());
    }

    std::string
    polygon(const std::vector<Complex> &vertices) const
    {
      std::string text;
      for (const Complex vertex : vertices)
        text += point(vertex) + ";";
      return text;
    }

    /** A vector that turns with it. */
    std::string
    pair(const Complex local) const
    {
      const Complex turned = std::polar(1., angle) * local;
      return "(" + number(turned.real()) + "," + number(turned.imag()) + ")";
    }

    Complex origin = 0;
    double  angle  = 0;
    double  scale  = 1;
  };

  /**
   * A displacement u_x + i u_y in a Frame, as a sum of terms c z^p conj(z)^q.
   */
  class PowerField
  {
  public:
    using Complex = std::complex<double>;

    PowerField(const double modulus, const double poisson_ratio)
      : mu(modulus / (2 + 2 * poisson_ratio))
      , kappa(3 - 4 * poisson_ratio)
    {
    }

    /**
     * Williams' term of a notch whose faces lie at ±α, with σ_yy + i σ_xy = k
     * r^(λ-1) / √(2π) ahead.
     */
    void
    add_notch_term(const double lambda, const double alpha, const Complex k)
    {
      const Complex unit = k.real() != 0 ? 1 : Complex(0, 1);
      const Complex c    = -unit * std::polar(1., 2 * lambda * alpha) -
                        lambda * std::conj(unit) * std::polar(1., 2 * alpha);
      const double size = (std::conj(k) / std::sqrt(2 * pi) /
                           (lambda * (unit + lambda * std::conj(unit) + c)))
                            .real();
      terms.insert(terms.end(),
                   {{size * kappa * unit, lambda, 0},
                    {-size * lambda * std::conj(unit), 1, lambda - 1},
                    {-size * c, 0, lambda}});
    }

    /**
     * Rice's field of an interface crack, above it for a @p side of 1 and below
     * for -1.
     */
    void
    add_crack_term(const double epsilon, const double side, const Complex k)
    {
      const Complex lambda = {0.5, epsilon},
                    size =
                      k / (2 * std::sqrt(2 * pi) * std::cosh(pi * epsilon));
      const Complex phi   = std::exp(-side * pi * epsilon) * size,
                    omega = std::exp(side * pi * epsilon) * size;
      terms.insert(terms.end(),
                   {{kappa * std::conj(phi / lambda), std::conj(lambda), 0},
                    {phi, 0, lambda},
                    {-phi, 1, lambda - 1.},
                    {-std::conj(omega / lambda), 0, std::conj(lambda)}});
    }

    /** A uniform stress, turned by a small angle. */
    void
    add_stress(const double xx,
               const double yy,
               const double xy,
               const double turn)
    {
      terms.insert(terms.end(),
                   {{Complex((kappa - 1) * (xx + yy) / 4, 2 * mu * turn), 1, 0},
                    {Complex((xx - yy) / 2, xy), 0, 1}});
    }

    std::string
    text(const Frame &frame) const
    {
      const auto        number = Frame::number;
      const std::string x      = "(x-" + number(frame.origin.real()) + ")",
                        y      = "(y-" + number(frame.origin.imag()) + ")";
      const std::string c      = number(std::cos(frame.angle)),
                        s      = number(std::sin(frame.angle));
      const std::string logarithm =
        concatenate("log(", x, "^2+", y, "^2+1e-300)/2");
      const std::string theta =
        concatenate("atan2(", c, "*", y, "-", s, "*", x, ",", c, "*", x, "+", s,
                    "*", y, ")");
      std::array<std::string, 2> sums;
      for (const auto &[factor, p, q] : terms)
        for (unsigned int k = 0; k < 2; ++k)
          sums[k] += concatenate("+", number(std::abs(factor) / (2 * mu)),
                                 "*exp(", number((p + q).real()), "*",
                                 logarithm, "-", number((p - q).imag()), "*",
                                 theta, k == 0 ? ")*cos(" : ")*sin(",
                                 number(std::arg(factor) + frame.angle), "+",
                                 number((p + q).imag()), "*", logarithm, "+",
                                 number((p - q).real()), "*", theta, ")");
      return "(" + sums[0] + "," + sums[1] + ")";
    }

    /** For plane strain. */
    const double mu, kappa;

  private:
    std::vector<std::array<Complex, 3>> terms;
  };

  /**
   * The exponent of a notch by bisection: in mode I for a @p sign of 1, and in
   * mode II for -1.
   */
  inline double
  notch_exponent(const double alpha, const double sign)
  {
    double     low = 0.5, high = 0.999;
    const auto f = [&](const double lambda) {
      return std::sin(2 * lambda * alpha) + sign * lambda * std::sin(2 * alpha);
    };
    for (unsigned int k = 0; k < 60; ++k)
      (f((low + high) / 2) * f(0.49) > 0 ? low : high) = (low + high) / 2;
    return low;
  }

  /**
   * A square of side 2 about a tip, in Gmsh's format. The region and the part 1
   * lie to the left of the axis, and 2 to its right. The curve 3 runs behind
   * the tip.
   */
  inline std::string
  bonded_square(const Frame &frame)
  {
    std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n";
    for (int j = 0; j < 3; ++j)
      for (int i = 0; i < 3; ++i)
        text +=
          concatenate(3 * j + i + 1,
                      internal::format_number(" %.17g",
                                              frame({i - 1., j - 1.}).real()),
                      internal::format_number(" %.17g 0\n",
                                              frame({i - 1., j - 1.}).imag()));
    return text + R"($EndNodes
$Elements
17
1 1 2 1 1 4 7
2 1 2 1 1 7 8
3 1 2 1 1 8 9
4 1 2 1 1 9 6
5 1 2 2 2 4 1
6 1 2 2 2 1 2
7 1 2 2 2 2 3
8 1 2 2 2 3 6
9 1 2 3 3 4 5
10 2 2 2 2 1 2 5
11 2 2 2 2 1 5 4
12 2 2 2 2 2 3 5
13 2 2 2 2 3 6 5
14 2 2 1 1 4 5 7
15 2 2 1 1 5 8 7
16 2 2 1 1 5 6 9
17 2 2 1 1 5 9 8
$EndElements
)";
  }

  /** The factors at the corner that is nearest to a point. */
  inline TipFactors
  tip_at(const Results &results, const std::complex<double> place)
  {
    const Vec2 point = {place.real(), place.imag()};
    return std::min_element(results.corners.begin(), results.corners.end(),
                            [&](const Corner &a, const Corner &b) {
                              return norm(a.point - point) <
                                     norm(b.point - point);
                            })
      ->tip;
  }

  inline Settings
  operator+(Settings settings, const Settings &more)
  {
    settings.insert(settings.end(), more.begin(), more.end());
    return settings;
  }
} // namespace Testing

#endif
