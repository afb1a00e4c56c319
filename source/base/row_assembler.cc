#include <cornermg/base/row_assembler.h>

#include <numeric>
#include <tuple>

#include "base/huge_pages.h"

namespace CornerMG::internal
{
  SparseRows<double>
  RowAssembler::finish()
  {
    std::stable_sort(overflow.begin(), overflow.end(),
                     [](const MatrixEntry &a, const MatrixEntry &b) {
                       return std::tie(a.row, a.column) <
                              std::tie(b.row, b.column);
                     });
    SparseRows<double> rows;
    reserve_in_huge_pages(rows, lengths.size(),
                          std::accumulate(lengths.begin(), lengths.end(),
                                          overflow.size()));
    auto extra = overflow.begin();
    for (unsigned int row = 0; row < lengths.size(); ++row)
      {
        const std::size_t first = std::size_t(row) * capacity;
        for (std::size_t k = first; k < first + lengths[row]; ++k)
          rows.append(columns[k], values[k]);
        for (; extra != overflow.end() && extra->row == row; ++extra)
          if (rows.columns.back() == extra->column)
            rows.values.back() += extra->value;
          else
            rows.append(extra->column, extra->value);
        rows.close();
      }
    return rows;
  }
} // namespace CornerMG::internal
