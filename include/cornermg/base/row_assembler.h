#ifndef cornermg_base_row_assembler_h
#define cornermg_base_row_assembler_h

#include <cornermg/base/memory.h>
#include <cornermg/base/sparse_rows.h>

namespace CornerMG::internal
{
  /**
   * Sums entries into rows in one pass, with no sparsity pattern made before.
   */
  class RowAssembler
  {
  public:
    /** Rows may grow past @p usual_length, at a higher cost. */
    RowAssembler(const unsigned int n_rows, const unsigned int usual_length)
      : capacity(usual_length)
      , lengths(n_rows)
      , columns(std::size_t(n_rows) * capacity)
      , values(columns.size())
    {
    }

    void
    add(const unsigned int row, const unsigned int column, const double value)
    {
      if (value == 0)
        return;
      const std::size_t first = std::size_t(row) * capacity;
      const std::size_t end   = first + lengths[row];
      for (std::size_t k = first; k < end; ++k)
        if (columns[k] == column)
          {
            values[k] += value;
            return;
          }
      if (lengths[row] == capacity)
        overflow.push_back({row, column, value});
      else
        {
          columns[end] = column;
          values[end]  = value;
          ++lengths[row];
        }
    }

    SparseRows<double>
    finish();

  private:
    unsigned int              capacity;
    std::vector<unsigned int> lengths;
    Buffer<unsigned int>      columns;
    Buffer<double>            values;
    std::vector<MatrixEntry>  overflow;
  };
} // namespace CornerMG::internal

#endif
