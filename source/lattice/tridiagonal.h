#ifndef cornermg_lattice_tridiagonal_h
#define cornermg_lattice_tridiagonal_h

#include <cornermg/base/threads.h>

#include <array>
#include <cmath>
#include <vector>

namespace CornerMG::internal
{
  /**
   * An approximate inverse of a long symmetric tridiagonal matrix. The matrix
   * is cut into pieces, and several pieces advance together, because one alone
   * would wait on each multiplication.
   */
  template <typename Number>
  class Tridiagonal
  {
  public:
    /** The length that a vector of @p n entries needs for solve(). */
    static std::size_t
    padded(const std::size_t n)
    {
      return (n + group - 1) / group * group;
    }

    Tridiagonal() = default;

    /**
     * `lower[i]` couples i with i - 1. An unknown with a zero diagonal gets the
     * value zero.
     */
    Tridiagonal(std::vector<double> diagonal, std::vector<double> lower)
      : multipliers(padded(diagonal.size()) + 1)
      , inverse_pivots(multipliers.size())
    {
      for (std::size_t i = 1; i < diagonal.size(); ++i)
        if (i % piece == 0 || diagonal[i] == 0 || diagonal[i - 1] == 0)
          {
            if (diagonal[i] != 0 && diagonal[i - 1] != 0)
              for (const std::size_t k : {i - 1, i})
                diagonal[k] += std::abs(lower[i]) / 2;
            lower[i] = 0;
          }
      double inverse = 0;
      for (std::size_t i = 0; i < diagonal.size(); ++i)
        {
          const double multiplier = lower[i] * inverse;
          inverse                 = diagonal[i] == 0 ?
                                      0 :
                                      1 / std::max(diagonal[i] - multiplier * lower[i],
                                                   0.01 * diagonal[i]);
          multipliers[i]          = static_cast<Number>(multiplier);
          inverse_pivots[i]       = static_cast<Number>(inverse);
        }
    }

    void
    solve(Number *const vector) const
    {
      parallel_ranges(multipliers.size() - 1, 16 * group,
                      [&](const std::size_t first, const std::size_t end) {
                        for (std::size_t start = first; start < end;
                             start += group)
                          solve_group(vector + start, &multipliers[start],
                                      &inverse_pivots[start]);
                        return 0.;
                      });
    }

  private:
    static constexpr std::size_t piece    = 67;
    static constexpr std::size_t n_pieces = 4;
    static constexpr std::size_t group    = piece * n_pieces;

    static void
    solve_group(Number *const       y,
                const Number *const multiplier,
                const Number *const inverse_pivot)
    {
      std::array<Number, n_pieces> last{};
      for (std::size_t i = 0; i < piece; ++i)
#pragma GCC unroll 4
        for (std::size_t s = 0; s < n_pieces; ++s)
          y[i + s * piece] = last[s] =
            y[i + s * piece] - multiplier[i + s * piece] * last[s];
      for (std::size_t i = piece; i-- > 0;)
#pragma GCC unroll 4
        for (std::size_t s = 0; s < n_pieces; ++s)
          y[i + s * piece] = last[s] =
            y[i + s * piece] * inverse_pivot[i + s * piece] -
            multiplier[i + s * piece + 1] * last[s];
    }

    std::vector<Number> multipliers;
    std::vector<Number> inverse_pivots;
  };
} // namespace CornerMG::internal

#endif
