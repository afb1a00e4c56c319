#ifndef cornermg_base_sparse_rows_h
#define cornermg_base_sparse_rows_h

#include <cornermg/base/exceptions.h>

#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace CornerMG::internal
{
  /** A count of entries as an index; refuses one that does not fit. */
  template <typename Index = unsigned int>
  Index
  to_index(const std::size_t count)
  {
    if (count >= static_cast<std::size_t>(std::numeric_limits<Index>::max()))
      fail("A matrix has ", count, " rows or entries, more than the ",
           std::numeric_limits<Index>::max(),
           " that its indices can count. Refine less, or use the lattice back "
           "end.");
    return static_cast<Index>(count);
  }

  /**
   * Whether a sum is no more than the round-off of terms whose magnitudes add
   * up to @p size.
   */
  inline bool
  is_round_off(const double sum, const double size)
  {
    return std::abs(sum) <= 64 * std::numeric_limits<double>::epsilon() * size;
  }

  /** One entry of a matrix. */
  struct MatrixEntry
  {
    unsigned int row;
    unsigned int column;
    double       value;
  };

  /** Lists of indices, stored one after the other. */
  struct IndexLists
  {
    std::vector<unsigned int> start = {0};
    std::vector<unsigned int> indices;

    unsigned int
    size() const
    {
      return start.size() - 1;
    }

    /** End the list that the latest indices belong to. */
    void
    close()
    {
      start.push_back(to_index(indices.size()));
    }
  };

  /** A matrix in compressed rows, with the columns of a row in any order. */
  template <typename Number>
  struct SparseRows
  {
    std::vector<unsigned int> start = {0};
    std::vector<unsigned int> columns;
    std::vector<Number>       values;

    unsigned int
    n_rows() const
    {
      return start.size() - 1;
    }

    void
    append(const unsigned int column, const double value)
    {
      columns.push_back(column);
      values.push_back(static_cast<Number>(value));
    }

    /** End the row that the latest entries belong to. */
    void
    close()
    {
      start.push_back(to_index(columns.size()));
    }

    /** Make room for the given totals. */
    void
    reserve(const std::size_t n_rows, const std::size_t n_entries)
    {
      start.reserve(n_rows + 1);
      columns.reserve(n_entries);
      values.reserve(n_entries);
    }

    /** The product of a row and a vector. */
    template <typename Entry>
    auto
    times(const unsigned int row, const Entry *const vector) const
    {
      // Two sums halve the chain of additions that the processor must wait for.
      decltype(Number() * Entry()) even = 0, odd = 0;
      const unsigned int           end = start[row + 1];
      unsigned int                 k   = start[row];
      for (; k + 1 < end; k += 2)
        {
          even += values[k] * vector[columns[k]];
          odd += values[k + 1] * vector[columns[k + 1]];
        }
      return k < end ? even + (odd + values[k] * vector[columns[k]]) :
                       even + odd;
    }

    /** The product of a row and the vector less @p offset. */
    template <typename Entry>
    double
    times_differences(const unsigned int row,
                      const Entry *const vector,
                      const double       offset) const
    {
      double sum = 0;
      for (unsigned int k = start[row]; k < start[row + 1]; ++k)
        sum += values[k] * (vector[columns[k]] - offset);
      return sum;
    }

    /**
     * Whether a row, with further entries that sum to @p rest, vanishes on
     * constants.
     */
    bool
    sums_to_zero(const unsigned int row, const double rest = 0) const
    {
      double sum  = rest;
      double size = std::abs(rest);
      for (unsigned int k = start[row]; k < start[row + 1]; ++k)
        {
          sum += values[k];
          size += std::abs(values[k]);
        }
      return is_round_off(sum, size);
    }

    /** Add a multiple of a row to a vector. */
    template <typename Entry>
    void
    add_row(const unsigned int row,
            const Number       factor,
            Entry *const       vector) const
    {
      for (unsigned int k = start[row]; k < start[row + 1]; ++k)
        vector[columns[k]] += static_cast<Entry>(factor * values[k]);
    }
  };
} // namespace CornerMG::internal

#endif
