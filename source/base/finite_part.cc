#include <numeric>
#include <utility>

#include "base/chebyshev.h"
#include "base/finite_part.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr unsigned int n_nodes = 24;

    /** These last terms show the noise. */
    constexpr unsigned int n_spare = 4;

    /** Row n has the coefficients of the powers of t in T_n(2 t - 1). */
    const auto monomials = []() {
      std::array<std::array<double, n_nodes>, n_nodes> table{{{1}, {-1, 2}}};
      for (unsigned int n = 2; n < n_nodes; ++n)
        for (unsigned int k = 0; k <= n; ++k)
          table[n][k] = (k > 0 ? 4 * table[n - 1][k - 1] : 0) -
                        2 * table[n - 1][k] - table[n - 2][k];
      return table;
    }();

    /**
     * The integral from zero to @p end, by halves, with the rest as a geometric
     * series.
     */
    Integral
    integrate_by_shells(const std::function<double(double)> &f,
                        double                               end,
                        const double                         closest,
                        const double                         scale)
    {
      constexpr double slowest = 0.97;
      // Noise may take over on the way, so the best result so far is kept.
      Integral              sum{0, 0, scale}, best{NAN, INFINITY};
      std::array<double, 2> rests = {NAN, NAN};
      for (double before = NAN;
           end > std::max(closest, 1e-60) && sum.error < best.error; end /= 2)
        {
          const auto by_rule = [&](const unsigned int n) {
            double value = 0;
            for (const LinePoint &q : gauss_rule(n))
              value += q.weight * end / 2 * f(end * (1 + q.t) / 2);
            return value;
          };
          const double shell = by_rule(16);
          sum = {sum.value + shell, sum.error + std::abs(shell - by_rule(12)),
                 std::max(sum.size, std::abs(shell))};
          const double ratio = shell / std::exchange(before, shell);
          if (std::abs(shell) <= 1e-14 * sum.size &&
              (shell == 0 || std::abs(ratio) > 1e-3))
            return {sum.value, sum.error + 30 * std::abs(shell), sum.size};
          rests = {rests[1] - shell, std::abs(ratio) < slowest ?
                                       shell * ratio / (1 - ratio) :
                                       NAN};
          if (const double error =
                sum.error + 30 * std::abs(rests[1] - rests[0]);
              error < best.error)
            best = {sum.value + rests[1], error, sum.size};
          if (best.error <= 3e-13 * sum.size)
            break;
        }
      return best;
    }
  } // namespace

  Germ::Germ(const std::function<double(double)> &function,
             const double                         reach,
             const double                         size)
    : reach(reach)
  {
    std::vector<double> series =
      chebyshev_series([&](const double t) { return function(reach * t); },
                       n_nodes);
    for (unsigned int n = 0; n < n_nodes; ++n)
      {
        largest = std::max(largest, std::abs(series[n]));
        misfit =
          n + n_spare < n_nodes ? 0 : std::max(std::abs(series[n]), misfit);
      }
    const double noise = std::max(4 * misfit, 4e-16 * std::max(size, largest));
    for (; !series.empty() && std::abs(series.back()) <= noise;
         series.pop_back())
      dropped = std::max(dropped, std::abs(series.back()));
    coefficients.resize(series.size());
    for (std::size_t n = 0; n < series.size(); ++n)
      for (std::size_t k = 0; k <= n; ++k)
        coefficients[k] += series[n] * monomials[n][k];
  }

  double
  Germ::rise(const double t) const
  {
    double sum = 0;
    for (std::size_t k = coefficients.size(); k-- > 1;)
      sum = (sum + coefficients[k]) * (t / reach);
    return sum;
  }

  void
  Germ::integrate_from(const Germ &slope)
  {
    coefficients = {start()};
    reach        = slope.reach;
    for (const double term : slope.coefficients)
      coefficients.push_back(reach * term /
                             static_cast<double>(coefficients.size()));
    dropped_of_slope = reach * slope.dropped;
  }

  Integral
  Germ::moment(const Power power) const
  {
    const std::complex<double> scale = std::pow(reach, power.exponent + 1.);
    std::array<std::complex<double>, n_nodes + 1> of_powers;
    for (unsigned int k = 0; k < of_powers.size(); ++k)
      of_powers[k] = power.exponent == -1. - k ?
                       scale * std::log(reach) :
                       scale / (power.exponent + (k + 1.));
    const auto integrate = [&](const auto &terms) {
      return std::inner_product(terms.begin(), terms.end(), of_powers.begin(),
                                std::complex<double>());
    };
    Integral result{power.part_of(integrate(coefficients)), 0,
                    largest *
                      std::max(std::abs(of_powers[0]), std::abs(of_powers[1]))};
    // Each term that is kept has about the noise of those that are dropped.
    for (std::size_t n = 0;
         n <= std::min<std::size_t>(coefficients.size() + 1, n_nodes - n_spare);
         ++n)
      {
        std::vector<double> noise(monomials[n].begin(), monomials[n].end());
        if (dropped_of_slope)
          {
            for (std::size_t k = 0; k < noise.size(); ++k)
              noise[k] /= static_cast<double>(k + 1);
            noise.insert(noise.begin(), 0);
          }
        result.error =
          std::hypot(result.error, (power.exponent.real() < -2 ? 8 : 3) *
                                     dropped_of_slope.value_or(dropped) *
                                     std::abs(integrate(noise)));
      }
    // The value at zero has kept the noise of the first series.
    if (dropped_of_slope)
      result.error =
        std::hypot(result.error, 3 * dropped * std::abs(of_powers[0]));
    return result;
  }

  Integral
  finite_part(const std::function<double(double)> &g,
              const Power                          power,
              const unsigned int                   order,
              const double                         closest,
              const double                         gap)
  {
    const auto integrand = [&](const double t) {
      return power(t) * (1 - std::pow(t, order)) * g(t);
    };
    // Data that is smooth but for noise has about this misfit, or less.
    constexpr double       smooth = 1e-14, nearly_smooth = 1e-9;
    constexpr unsigned int most_halvings = 9;
    const double           longest       = std::min(1., n_nodes * gap / 2);
    std::optional<Germ>    best;
    for (unsigned int k = 0; k <= most_halvings &&
                             !(best && best->misfit <= smooth * best->largest);
         ++k)
      if (const Germ germ(g, std::ldexp(longest, -static_cast<int>(k)), 0);
          germ.misfit <= nearly_smooth * germ.largest &&
          (!best || germ.moment(power).error < best->moment(power).error))
        best = germ;

    const double reach = best ? best->reach : longest / 2;
    Integral     inner{NAN, NAN};
    if (best)
      {
        inner = best->moment(power);
        inner.value -= best->moment(power + order).value;
      }
    const Integral outer =
      reach < 1 ? estimate_integral(integrand, reach, 1, inner.size, gap) :
                  Integral();
    if (!best || inner.error > 1e-11 * std::max(inner.size, outer.size))
      if (const Integral shells =
            integrate_by_shells(integrand, reach, closest, outer.size);
          !best || shells.error < inner.error)
        inner = shells;
    return {inner.value + outer.value,
            inner.error + outer.error + 1e-15 * (inner.size + outer.size),
            inner.size + outer.size};
  }
} // namespace CornerMG::internal
