#include <cornermg/base/geometry.h>

#include <numeric>

#include "base/huge_pages.h"
#include "multigrid/galerkin.h"
#include "multigrid/ghost_rows.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The transpose of the first @p n_rows of a matrix. */
    SparseRows<double>
    transposed(const SparseRows<double> &rows,
               const unsigned int        n_rows,
               const unsigned int        n_columns)
    {
      const unsigned int n_entries = rows.start[n_rows];
      SparseRows<double> result;
      reserve_in_huge_pages(result, n_columns + 1, n_entries);
      result.start.assign(n_columns + 2, 0);
      result.columns.resize(n_entries);
      result.values.resize(n_entries);
      for (unsigned int k = 0; k < n_entries; ++k)
        ++result.start[rows.columns[k] + 2];
      std::partial_sum(result.start.begin(), result.start.end(),
                       result.start.begin());
      for (unsigned int row = 0; row < n_rows; ++row)
        for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
          {
            const unsigned int place = result.start[rows.columns[k] + 1]++;
            result.columns[place]    = row;
            result.values[place]     = rows.values[k];
          }
      result.start.pop_back();
      return result;
    }

    /** Sums multiples of sparse rows in an array with all columns. */
    class RowSum
    {
    public:
      explicit RowSum(const unsigned int n_columns)
        : values(n_columns)
        , is_used(n_columns)
        , used(n_columns + 1)
      {
      }

      void
      add(const double factor, const SparseRows<double> &rows, unsigned int row)
      {
        unsigned int count = n_used;
        for (unsigned int k = rows.start[row], end = rows.start[row + 1];
             k < end; ++k)
          {
            // A branch here could not be predicted.
            const unsigned int column = used[count] = rows.columns[k];
            count += 1 - std::exchange(is_used[column], 1);
            values[column] += factor * rows.values[k];
          }
        n_used = count;
      }

      /** Call `visit(column, value)` for the sum, and start again. */
      template <typename Visitor>
      void
      take(const Visitor &visit)
      {
        for (unsigned int k = 0; k < n_used; ++k)
          {
            is_used[used[k]] = 0;
            visit(used[k], std::exchange(values[used[k]], 0));
          }
        n_used = 0;
      }

    private:
      Buffer<double>        values;
      Buffer<std::uint16_t> is_used;
      Buffer<unsigned int>  used;
      unsigned int          n_used = 0;
    };

    /** Add an entry to the open row, which may have its column already. */
    void
    add_to_open_row(const MatrixEntry &entry, SparseRows<double> &rows)
    {
      const auto found = std::find(rows.columns.begin() + rows.start.back(),
                                   rows.columns.end(), entry.column);
      if (found == rows.columns.end())
        rows.append(entry.column, entry.value);
      else
        rows.values[found - rows.columns.begin()] += entry.value;
    }
  } // namespace

  LevelMatrix
  galerkin_product(const LevelMatrix &matrix, const LevelMatrix &prolongation)
  {
    const Partition    &fine         = matrix.column_partition();
    const Communicator &communicator = fine.communicator();
    Partition           coarse       = prolongation.column_partition();
    SparseRows<double>  widened;
    if (communicator.size() > 1)
      {
        const std::vector<MatrixEntry> fetched =
          fetch_rows(prolongation, fine.ghosts());
        std::vector<unsigned int> ghosts = coarse.ghosts();
        for (const MatrixEntry &entry : fetched)
          ghosts.push_back(entry.column);
        coarse  = Partition(communicator, coarse.n_owned(), ghosts);
        widened = with_ghost_rows(prolongation, fine.ghosts(), fetched, coarse);
      }
    const SparseRows<double> &p =
      communicator.size() > 1 ? widened : prolongation.rows();
    const SparseRows<double> r =
      transposed(p, fine.n_owned(), coarse.n_local());

    RowSum     left(fine.n_local()), whole(coarse.n_local());
    const auto for_each_entry = [&](const unsigned int row, const auto &visit) {
      for (unsigned int k = r.start[row]; k < r.start[row + 1]; ++k)
        left.add(r.values[k], matrix.rows(), r.columns[k]);
      left.take([&](const unsigned int column, const double value) {
        whole.add(value, p, column);
      });
      whole.take([&](const unsigned int column, const double value) {
        visit(coarse.to_global(column), value);
      });
    };

    std::vector<std::vector<MatrixEntry>> mail(communicator.size());
    for (const unsigned int row : coarse.ghosts())
      for_each_entry(coarse.to_local(row),
                     [&](const unsigned int column, const double value) {
                       mail[coarse.owner(row)].push_back({row, column, value});
                     });
    std::vector<MatrixEntry> foreign = communicator.deliver(mail);
    std::stable_sort(foreign.begin(), foreign.end(),
                     [](const MatrixEntry &a, const MatrixEntry &b) {
                       return a.row < b.row;
                     });

    // The coarse rows are usually a little longer than the fine ones.
    SparseRows<double> rows;
    reserve_in_huge_pages(rows, coarse.n_owned(),
                          (2 +
                           matrix.rows().values.size() / (fine.n_owned() + 1)) *
                            coarse.n_owned());
    auto extra = foreign.begin();
    for (unsigned int row = 0; row < coarse.n_owned(); ++row)
      {
        for_each_entry(row, [&](const unsigned int column, const double value) {
          rows.append(column, value);
        });
        for (; extra != foreign.end() && extra->row == coarse.to_global(row);
             ++extra)
          add_to_open_row(*extra, rows);
        rows.close();
      }
    return {std::move(rows), coarse.n_owned(), communicator};
  }
} // namespace CornerMG::internal
