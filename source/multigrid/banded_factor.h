#ifndef cornermg_multigrid_banded_factor_h
#define cornermg_multigrid_banded_factor_h

#include <cornermg/base/sparse_rows.h>

#include <cmath>
#include <vector>

namespace CornerMG::internal
{
  /** L D Lᵀ of a symmetric matrix with a narrow envelope, built row by row. */
  class BandedFactor
  {
  public:
    /** A pivot below this share of its diagonal entry counts as zero. */
    static constexpr double least_pivot = 1e-13;

    /** Add to the current row, @p distance places left of the diagonal. */
    void
    add(const unsigned int distance, const double value)
    {
      if (distance >= row.size())
        row.resize(distance + 1);
      row[distance] += value;
      width = std::max(width, distance);
    }

    /** Factor the current row and begin the next. */
    void
    close_row()
    {
      const std::size_t i     = inverse_pivots.size();
      double            pivot = row[0];
      for (unsigned int d = width; d > 0; --d)
        {
          const unsigned int end = start[i - d + 1];
          for (unsigned int k = std::min(width - d, end - start[i - d]); k > 0;
               --k)
            row[d] -= row[d + k] * lower[end - k];
          lower.push_back(row[d] * inverse_pivots[i - d]);
          pivot -= row[d] * lower.back();
        }
      if (!(pivot >= -1e-9 * std::abs(row[0])))
        fail<ExcIndefiniteMatrix>("The matrix is not positive definite.");

      // A block that covers a whole floating mesh is singular; one unknown then
      // rests.
      inverse_pivots.push_back(pivot > least_pivot * row[0] ? 1 / pivot : 0);
      start.push_back(to_index(lower.size()));
      std::fill_n(row.begin(), width + 1, 0.);
      width = 0;
    }

    /**
     * Solve in place for the @p size rows from @p first, which couple to no
     * others.
     */
    void
    solve(const unsigned int first,
          const unsigned int size,
          double *const      y) const
    {
      for (unsigned int i = 0; i < size; ++i)
        {
          const unsigned int end = start[first + i + 1];
          double             sum = y[i];
          for (unsigned int k = start[first + i]; k < end; ++k)
            sum -= lower[k] * y[i - (end - k)];
          y[i] = sum;
        }
      for (unsigned int i = 0; i < size; ++i)
        y[i] *= inverse_pivots[first + i];
      for (unsigned int i = size; i-- > 0;)
        {
          const unsigned int end   = start[first + i + 1];
          const double       value = y[i];
          for (unsigned int k = start[first + i]; k < end; ++k)
            y[i - (end - k)] -= lower[k] * value;
        }
    }

    /** Begin a new matrix. */
    void
    clear()
    {
      start.resize(1);
      lower.clear();
      inverse_pivots.clear();
    }

    unsigned int
    bandwidth() const
    {
      unsigned int widest = 0;
      for (std::size_t i = 1; i < start.size(); ++i)
        widest = std::max(widest, start[i] - start[i - 1]);
      return widest;
    }

    /** The rows of L, each from its first entry up to the diagonal. */
    std::vector<unsigned int> start = {0};
    std::vector<double>       lower;
    std::vector<double>       inverse_pivots;

  private:
    std::vector<double> row   = {0};
    unsigned int        width = 0;
  };
} // namespace CornerMG::internal

#endif
