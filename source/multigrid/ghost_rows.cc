#include <array>

#include "multigrid/ghost_rows.h"

namespace CornerMG::internal
{
  std::vector<MatrixEntry>
  fetch_rows(const LevelMatrix &matrix, const std::vector<unsigned int> &rows)
  {
    const Partition          &partition    = matrix.row_partition();
    const Communicator       &communicator = partition.communicator();
    const SparseRows<double> &own          = matrix.rows();
    std::vector<std::vector<std::array<unsigned int, 2>>> requests(
      communicator.size());
    for (const unsigned int row : rows)
      requests[partition.owner(row)].push_back({communicator.rank(), row});
    std::vector<std::vector<MatrixEntry>> answers(communicator.size());
    for (const auto &[rank, row] : communicator.deliver(requests))
      for (unsigned int k = own.start[partition.to_local(row)];
           k < own.start[partition.to_local(row) + 1]; ++k)
        answers[rank].push_back(
          {row, matrix.column_partition().to_global(own.columns[k]),
           own.values[k]});
    return communicator.deliver(answers);
  }

  SparseRows<double>
  with_ghost_rows(const LevelMatrix               &matrix,
                  const std::vector<unsigned int> &ghosts,
                  const std::vector<MatrixEntry>  &fetched,
                  const Partition                 &columns)
  {
    const SparseRows<double> &own = matrix.rows();
    SparseRows<double>        rows;
    rows.reserve(own.n_rows() + ghosts.size(),
                 own.values.size() + fetched.size());
    rows.start  = own.start;
    rows.values = own.values;
    for (const unsigned int column : own.columns)
      rows.columns.push_back(
        columns.to_local(matrix.column_partition().to_global(column)));
    auto entry = fetched.begin();
    for (const unsigned int row : ghosts)
      {
        for (; entry != fetched.end() && entry->row == row; ++entry)
          rows.append(columns.to_local(entry->column), entry->value);
        rows.close();
      }
    return rows;
  }
} // namespace CornerMG::internal
