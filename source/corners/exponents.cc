#include <cornermg/base/exceptions.h>
#include <cornermg/base/geometry.h>
#include <cornermg/corners/exponents.h>


namespace CornerMG
{
  namespace
  {
    using Complex = std::complex<double>;

    /** The margin covers straight sides in files with few digits. */
    bool
    is_whole(const Complex exponent)
    {
      return std::abs(exponent - std::round(exponent.real())) < 1e-4;
    }

    /**
     * The point at which @p is_below turns false. The ends are never tried:
     * they may be roots themselves, at which round-off decides the sign.
     */
    template <typename Predicate>
    double
    bisect(const Predicate &is_below, double lower, double upper)
    {
      for (double middle                            = (lower + upper) / 2;
           lower < middle && middle < upper; middle = (lower + upper) / 2)
        (is_below(middle) ? lower : upper) = middle;
      return upper;
    }

    /**
     * Write Φ = ρ sin φ and Φ' = λ ρ cos φ. The Prüfer angle φ grows at the
     * rate λ and keeps its quadrant where a Φ' passes continuously into the
     * next sector.
     */
    double
    final_phase(const std::vector<Sector> &sectors,
                const double               exponent,
                double                     phase)
    {
      for (std::size_t i = 0; i < sectors.size(); ++i)
        {
          if (i > 0)
            {
              const double turns = pi * std::round(phase / pi);
              phase =
                turns +
                std::atan(std::tan(std::clamp(phase - turns, -pi / 2, pi / 2)) *
                          sectors[i].coefficient / sectors[i - 1].coefficient);
            }
          phase += exponent * sectors[i].angle;
        }
      return phase;
    }

    /** The exponent whose Prüfer angle leads from @p start to @p end. */
    double
    exponent_with_phases(const std::vector<Sector> &sectors,
                         const double               start,
                         const double               end)
    {
      const auto falls_short = [&](const double exponent) {
        return final_phase(sectors, exponent, start) < end;
      };
      double upper = 1;
      while (falls_short(upper))
        upper *= 2;
      return bisect(falls_short, 0, upper);
    }

    /**
     * 2 - tr M for the map M that takes (Φ, a Φ' / λ) once around the point. It
     * is zero at an exponent.
     */
    double
    periodic_gap(const std::vector<Sector> &sectors, const double exponent)
    {
      // The columns of M - I, which keep their digits where M is close to I.
      std::array<Vec2, 2> columns;
      for (const auto &[angle, a] : sectors)
        {
          const double c_less_one =
            -2 * std::pow(std::sin(exponent * angle / 2), 2);
          const double s = std::sin(exponent * angle);
          for (unsigned int k = 0; k < 2; ++k)
            {
              const Vec2 v = columns[k] + reference_vertices[k + 1];
              columns[k] =
                columns[k] + c_less_one * v + s * Vec2{v.y / a, -a * v.x};
            }
        }
      // As det M = 1, this equals det(M - I). At a double exponent, M - I
      // vanishes and only the determinant keeps its sign up to the root.
      const double trace = columns[0].x + columns[1].y;
      const double size  = std::abs(columns[0].x) + std::abs(columns[1].y) +
                          std::sqrt(std::abs(columns[0].y * columns[1].x));
      return size < 1 ? cross(columns[0], columns[1]) : -trace;
    }

    /** Both sides of Williams' equation, subtracted. */
    Complex
    williams(const Complex l,
             const double  angle,
             EdgeCondition a,
             EdgeCondition b,
             const double  nu)
    {
      using C = EdgeCondition;
      if (a > b)
        std::swap(a, b);
      const double  q     = (1 - nu) / (3 + nu);
      const Complex left  = std::pow(std::sin(l * angle), 2);
      const Complex right = std::pow(l * std::sin(angle), 2);
      if (a == C::clamped && b == C::clamped)
        return left - right;
      if (a == C::free)
        return left - q * q * right;
      if (a == C::clamped && b == C::free)
        return left + q * right - 4 / ((3 + nu) * (1 - nu));
      return std::sin(2. * l * angle) -
             (a == C::clamped ? 1 : -q) * l * std::sin(2 * angle);
    }
  } // namespace

  std::vector<double>
  poisson_exponents(const std::vector<Sector> &sectors,
                    const EdgeCondition        first,
                    const EdgeCondition        last,
                    const double               limit)
  {
    internal::require(
      !sectors.empty() && std::all_of(sectors.begin(), sectors.end(),
                                      [](const Sector &s) {
                                        return s.angle > 0 &&
                                               s.coefficient > 0 &&
                                               std::isfinite(s.coefficient);
                                      }),
      "Exponents need sectors with positive angles and coefficients.");
    // Robin's term is of lower order at the point.
    const auto is_open = [](const EdgeCondition condition) {
      return condition == EdgeCondition::neumann ||
             condition == EdgeCondition::robin;
    };
    const double start = is_open(first) ? pi / 2 : 0;
    const double end =
      is_open(last) == is_open(first) ? start + pi : start + pi / 2;
    const auto eigenvalue = [&](const unsigned int k) {
      return exponent_with_phases(sectors, start, end + k * pi);
    };

    std::vector<double> exponents;
    for (unsigned int k = 0;; ++k)
      {
        double exponent = eigenvalue(k);
        // By Floquet's theory, one periodic eigenvalue lies between each two of
        // Dirichlet's, ends included. The gap is positive at the first of
        // these, and its sign alternates.
        if (first == EdgeCondition::interior)
          exponent = bisect(
            [&](const double l) {
              return (periodic_gap(sectors, l) > 0) == (k % 2 == 0);
            },
            exponent, eigenvalue(k + 1));
        const bool has_logarithm =
          (first == EdgeCondition::robin || last == EdgeCondition::robin) &&
          is_whole(exponent) && std::round(exponent) == 1;
        if (has_logarithm)
          exponent = 1;
        if (exponent >= limit)
          return exponents;
        if (exponent < 0.5 || has_logarithm || !is_whole(exponent))
          exponents.push_back(exponent);
      }
  }

  std::vector<Complex>
  plate_exponents(const double        angle,
                  const EdgeCondition first,
                  const EdgeCondition last,
                  const double        poisson_ratio,
                  const double        limit)
  {
    internal::require(
      is_of_fourth_order(first) && is_of_fourth_order(last) &&
        first != EdgeCondition::guided && last != EdgeCondition::guided &&
        angle > 0,
      "Williams' equation needs a positive angle and clamped, "
      "simply supported or free sides. Use angular_exponents().");
    std::vector<Complex> roots;
    const auto           keep = [&](const Complex root) {
      const Complex upper(root.real(), std::abs(root.imag()) < 1e-6 ?
                                                   0 :
                                                   std::abs(root.imag()));
      if (upper.real() > 1e-4 && upper.real() < limit && !is_whole(upper) &&
          std::none_of(roots.begin(), roots.end(), [&](const Complex known) {
            return std::abs(known - upper) < 1e-6;
          }))
        roots.push_back(upper);
    };

    if (first == EdgeCondition::simply_supported && last == first)
      for (int k = 1; k * pi / angle - 1 < limit; ++k)
        {
          keep(std::abs(k * pi / angle - 1));
          keep(k * pi / angle + 1);
        }
    else
      {
        const auto f = [&](const Complex l) {
          return williams(l, angle, first, last, poisson_ratio);
        };
        for (int i = 0; i < 16 * limit + 8; ++i)
          for (const double height : {0.02, 0.3, 1.})
            {
              Complex root((i + 0.5) / 16, height);
              Complex step = 1;
              for (int k = 0;
                   k < 60 && std::abs(step) > 1e-15 && std::abs(root) < 50; ++k)
                {
                  step = f(root) * 2e-7 / (f(root + 1e-7) - f(root - 1e-7));
                  root -= step;
                }
              if (std::abs(step) < 1e-7)
                keep(root);
            }
      }
    std::sort(roots.begin(), roots.end(), [](const Complex a, const Complex b) {
      return a.real() < b.real();
    });
    return roots;
  }
} // namespace CornerMG
