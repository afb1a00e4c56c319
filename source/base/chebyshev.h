#ifndef cornermg_base_chebyshev_h
#define cornermg_base_chebyshev_h

#include <cornermg/base/geometry.h>

#include <vector>

namespace CornerMG::internal
{
  /** Node @p j of the @p n Chebyshev nodes inside (0, 1), from the last on. */
  inline double
  chebyshev_node(const unsigned int j, const unsigned int n)
  {
    return std::pow(std::cos(pi * (j + 0.5) / (2 * n)), 2);
  }

  /** The first @p n Chebyshev polynomials of the interval (0, 1), at @p t. */
  template <unsigned int n>
  inline std::array<double, n>
  chebyshev_values(const double t)
  {
    std::array<double, n> values = {1, 2 * t - 1};
    // From two of half the degree, so that few steps wait for each other.
    for (unsigned int k = 2; k < n; ++k)
      values[k] = 2 * values[k / 2] * values[k - k / 2] - values[k % 2];
    return values;
  }

  /**
   * The coefficients of the polynomial that has the values of @p function,
   * numbers or vectors, at @p n such nodes.
   */
  template <typename Function>
  auto
  chebyshev_series(const Function &function, const unsigned int n)
  {
    std::vector<decltype(function(0.))> series(n);
    std::vector<double>                 cosines(std::size_t(4) * n);
    for (unsigned int i = 0; i < 4 * n; ++i)
      cosines[i] = std::cos(pi * i / (2 * n));
    for (unsigned int j = 0; j < n; ++j)
      {
        const auto value = function(chebyshev_node(j, n));
        for (unsigned int k = 0; k < n; ++k)
          series[k] = series[k] + ((k == 0 ? 1. : 2.) / n *
                                   cosines[k * (2 * j + 1) % (4 * n)]) *
                                    value;
      }
    return series;
  }

  /**
   * A series and its first two derivatives at @p t, by Clenshaw's recurrence.
   */
  template <typename Value>
  std::array<Value, 3>
  evaluate_series(const std::vector<Value> &series, const double t)
  {
    const double         x = 2 * t - 1;
    std::array<Value, 3> next{}, after{};
    for (std::size_t k = series.size(); k-- > 0;)
      {
        const double               factor = k == 0 ? 1 : 2;
        const std::array<Value, 3> term   = {
            series[k] + factor * x * next[0] - after[0],
            factor * (2. * next[0] + x * next[1]) - after[1],
            factor * (4. * next[1] + x * next[2]) - after[2]};
        after = next;
        next  = term;
      }
    return next;
  }
} // namespace CornerMG::internal

#endif
