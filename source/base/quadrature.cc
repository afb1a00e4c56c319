#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>

#include <deal.II/base/quadrature_lib.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <complex>

namespace CornerMG
{
  namespace
  {
    LineRule
    make_gauss_rule(const unsigned int n)
    {
      LineRule                rule;
      const dealii::QGauss<1> gauss(std::max(n, 1U));
      for (unsigned int q = 0; q < n; ++q)
        rule.push_back({gauss.point(q)[0], gauss.weight(q)});
      return rule;
    }

    TriangleRule
    make_triangle_rule(const unsigned int degree)
    {
      // These rules do not depend on the order of the vertices.
      constexpr unsigned int highest_symmetric_degree = 6;
      TriangleRule           rule;
      if (degree <= highest_symmetric_degree)
        {
          const dealii::QWitherdenVincentSimplex<2> symmetric(
            std::max((degree + 1) / 2, 1U), /* use_odd_order = */ degree <= 1);
          for (unsigned int q = 0; q < symmetric.size(); ++q)
            rule.push_back({{symmetric.point(q)[0], symmetric.point(q)[1]},
                            2 * symmetric.weight(q)});
          return rule;
        }
      for (const LinePoint &u : gauss_rule((degree + 3) / 2))
        for (const LinePoint &v : gauss_rule((degree + 2) / 2))
          rule.push_back(
            {{u.t, v.t * (1 - u.t)}, 2 * u.weight * v.weight * (1 - u.t)});
      return rule;
    }

    template <typename Rule>
    std::vector<Rule>
    tabulate(const unsigned int last, Rule (*const make)(unsigned int))
    {
      std::vector<Rule> rules;
      for (unsigned int i = 0; i <= last; ++i)
        rules.push_back(make(i));
      return rules;
    }
  } // namespace

  const LineRule &
  gauss_rule(const unsigned int n_points)
  {
    static const std::vector<LineRule> rules = tabulate(32, make_gauss_rule);
    internal::require(n_points > 0 && n_points < rules.size(),
                      "A Gauss rule has 1 to 32 points, not ", n_points, ".");
    return rules[n_points];
  }

  Integral
  estimate_integral(const std::function<double(double)> &f,
                    const double                         from,
                    const double                         to,
                    const double                         scale,
                    const double                         largest_gap)
  {
    struct Panel
    {
      double from, to, value, error;
    };
    double     size       = scale;
    const auto make_panel = [&](const double a, const double b) {
      Panel  panel{a, b, 0, 0};
      double magnitude = 0;
      // Gauss's and Kronrod's rule may agree by chance. That they do on t f as
      // well is far less likely.
      const auto both = [&](const double t) {
        return f((a + b) / 2 + t * (b - a) / 2) * std::complex<double>(1, t);
      };
      panel.value =
        boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
          both, -1, 1, 0, 0, &panel.error, &magnitude)
          .real() *
        (b - a) / 2;
      panel.error *= std::abs(b - a) / 2;
      size = std::max(size, magnitude * std::abs(b - a) / 2);
      return panel;
    };


    // The widest gap between Kronrod's 21 points, over the width of their
    // panel.
    constexpr double gap     = 0.075;
    const auto       n_first = static_cast<unsigned int>(
      std::clamp(std::ceil(gap * std::abs(to - from) / largest_gap), 1., 1e5));
    std::vector<Panel> panels;
    for (unsigned int i = 0; i < n_first; ++i)
      panels.push_back(make_panel(from + (to - from) * i / n_first,
                                  from + (to - from) * (i + 1) / n_first));
    // Always splitting the worst panel bounds the work on jumps and on noise. A
    // jump takes about 40 panels.
    constexpr std::size_t most_panels = 120;
    while (panels.size() < n_first + most_panels)
      {
        Panel &worst = *std::max_element(panels.begin(), panels.end(),
                                         [](const Panel &a, const Panel &b) {
                                           return a.error < b.error;
                                         });
        if (!(worst.error > 1e-12 * size))
          break;
        const Panel second = make_panel((worst.from + worst.to) / 2, worst.to);
        worst              = make_panel(worst.from, second.from);
        panels.push_back(second);
      }
    Integral sum{0, 0, size};
    for (const Panel &panel : panels)
      {
        sum.value += panel.value;
        sum.error += panel.error;
      }
    return sum;
  }

  double
  integrate_adaptively(const std::function<double(double)> &f,
                       const double                         from,
                       const double                         to,
                       const double                         scale)
  {
    const Integral integral = estimate_integral(f, from, to, scale);
    internal::require<ExcNotConverged>(
      integral.error <= 1e-6 * integral.size, "The integral from ", from,
      " to ", to, " does not settle: it is ", integral.value,
      " with an error of about ", integral.error,
      ". Split the interval where the function jumps or has a pole.");
    return integral.value;
  }

  const TriangleRule &
  triangle_rule(const unsigned int degree)
  {
    static const std::vector<TriangleRule> rules =
      tabulate(30, make_triangle_rule);
    internal::require(degree < rules.size(),
                      "Triangle rules end at degree 30, not ", degree, ".");
    return rules[degree];
  }
} // namespace CornerMG
