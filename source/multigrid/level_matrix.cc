#include <cornermg/base/threads.h>
#include <cornermg/multigrid/level_matrix.h>

#include "base/huge_pages.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** Set some rows of @p dst to the product, or @p add that. */
    void
    multiply_rows(const SparseRows<double> &matrix,
                  const std::size_t         first,
                  const std::size_t         end,
                  const double *const       src,
                  double *__restrict const dst,
                  const bool add)
    {
      const unsigned int *const start   = matrix.start.data();
      const unsigned int *const columns = matrix.columns.data();
      const double *const       values  = matrix.values.data();
      // The rows are short, and the processor overlaps their sums.
      for (std::size_t row = first, k = start[first]; row < end; ++row)
        {
          double sum = 0;
          for (const std::size_t stop = start[row + 1]; k < stop; ++k)
            sum = sum + values[k] * src[columns[k]];
          dst[row] = add ? dst[row] + sum : sum;
        }
    }
  } // namespace

  LevelMatrix::LevelMatrix()
    : data(std::make_shared<Data>())
  {
  }

  LevelMatrix::LevelMatrix(SparseRows<double>  rows,
                           const unsigned int  n_owned_columns,
                           const Communicator &communicator)
  {
    const bool is_parallel = communicator.size() > 1;
    Partition  row_partition(communicator, rows.n_rows());
    Partition  column_partition(communicator, n_owned_columns,
                               is_parallel ? rows.columns :
                                              std::vector<unsigned int>());
    if (is_parallel)
      for (unsigned int &column : rows.columns)
        column = column_partition.to_local(column);
    data =
      std::make_shared<Data>(Data{std::move(rows), std::move(row_partition),
                                  std::move(column_partition)});
  }

  void
  LevelMatrix::require_ranges(const Layout &layout)
  {
    const auto is_in_order = [&](const std::size_t first, const std::size_t n) {
      const Partition partition(layout.communicator, to_index(n));
      return n == 0 || first == partition.first_owned();
    };
    const bool rows_fit    = is_in_order(layout.first_row, layout.n_rows);
    const bool columns_fit = is_in_order(layout.first_column, layout.n_columns);
    require(layout.communicator.max(
              layout.has_ranges && rows_fit && columns_fit ? 0 : 1) == 0,
            "Each rank must own one range of the rows and of the columns, in "
            "the order of "
            "the ranks. Do not renumber across ranks.");
  }

  void
  LevelMatrix::multiply(double *const dst,
                        const double *src,
                        const bool    add) const
  {
    const Partition    &partition = column_partition();
    std::vector<double> with_ghosts;
    if (partition.communicator().size() > 1)
      {
        with_ghosts.resize(partition.n_local());
        std::copy_n(src, partition.n_owned(), with_ghosts.begin());
        partition.update_ghosts(with_ghosts.data());
        src = with_ghosts.data();
      }
    const auto product = [&, &matrix = rows()](const std::size_t row) {
      return std::isnan((*row_sums)[row]) ?
               matrix.times(row, src) :
               matrix.times_differences(row, src, src[row]) +
                 (*row_sums)[row] * src[row];
    };
    parallel_ranges(rows().n_rows(), 8192,
                    [&](const std::size_t first, const std::size_t end) {
                      if (!row_sums)
                        multiply_rows(rows(), first, end, src, dst, add);
                      for (std::size_t row = first; row < end && row_sums;
                           ++row)
                        dst[row] = product(row) + (add ? dst[row] : 0);
                      return 0.;
                    });
  }

  void
  LevelMatrix::multiply_by_differences(const std::vector<double> &removed_sums,
                                       const bool                 always)
  {
    require(
      m() == n() && removed_sums.size() == rows().n_rows(),
      "Products by differences need a square matrix and one sum for each row.");
    // Below this spread of the diagonal, the plain product keeps enough digits.
    constexpr double harmless_spread = 1e3;
    double           least           = std::numeric_limits<double>::infinity();
    double           most            = 0;
    for (const double entry : diagonal())
      {
        least = std::min(least, entry);
        most  = std::max(most, entry);
      }
    const Communicator &communicator = row_partition().communicator();
    if (!always &&
        communicator.max(most) <= -harmless_spread * communicator.max(-least))
      return;
    std::vector<double> sums(removed_sums.size());
    for (unsigned int row = 0; row < sums.size(); ++row)
      sums[row] =
        rows().sums_to_zero(row, removed_sums[row]) ? -removed_sums[row] : NAN;
    row_sums = std::make_shared<const std::vector<double>>(std::move(sums));
  }

  void
  LevelMatrix::add_transposed_product(double *const       dst,
                                      const double *const src) const
  {
    const Partition    &partition   = column_partition();
    const bool          is_parallel = partition.communicator().size() > 1;
    std::vector<double> with_ghosts(is_parallel ? partition.n_local() : 0);
    const SparseRows<double> &matrix = rows();
    for (unsigned int row = 0; row < matrix.n_rows(); ++row)
      matrix.add_row(row, src[row], is_parallel ? with_ghosts.data() : dst);
    if (!is_parallel)
      return;
    partition.compress(with_ghosts.data());
    for (unsigned int i = 0; i < partition.n_owned(); ++i)
      dst[i] += with_ghosts[i];
  }

  std::vector<double>
  LevelMatrix::diagonal() const
  {
    std::vector<double> result(rows().n_rows());
    for (unsigned int row = 0; row < result.size(); ++row)
      for (unsigned int k = rows().start[row]; k < rows().start[row + 1]; ++k)
        if (rows().columns[k] == row)
          result[row] = rows().values[k];
    return result;
  }

  std::vector<MatrixEntry>
  LevelMatrix::entries() const
  {
    std::vector<MatrixEntry> result;
    result.reserve(rows().values.size());
    for (unsigned int row = 0; row < rows().n_rows(); ++row)
      for (unsigned int k = rows().start[row]; k < rows().start[row + 1]; ++k)
        result.push_back({row_partition().first_owned() + row,
                          column_partition().to_global(rows().columns[k]),
                          rows().values[k]});
    return result;
  }

  LevelMatrix
  LevelMatrix::constrained(const std::vector<bool> &marked_rows,
                           const std::vector<bool> &marked_columns,
                           const bool               keep_diagonal,
                           LevelMatrix *const       removed) const
  {
    std::vector<float> marks(column_partition().n_local());
    std::copy(marked_columns.begin(), marked_columns.end(), marks.begin());
    column_partition().update_ghosts(marks.data());

    const SparseRows<double> &all = rows();
    SparseRows<double>        kept;
    SparseRows<double>        couplings;
    reserve_in_huge_pages(kept, all.n_rows(), all.values.size());
    for (unsigned int row = 0; row < all.n_rows(); ++row)
      {
        const bool is_marked = marked_rows[row];
        for (unsigned int k = all.start[row]; k < all.start[row + 1]; ++k)
          {
            const unsigned int column = all.columns[k];
            if (is_marked ? keep_diagonal && column == row : marks[column] == 0)
              kept.append(column, all.values[k]);
            else if (!is_marked && removed != nullptr)
              couplings.append(column, all.values[k]);
          }
        kept.close();
        if (removed != nullptr)
          couplings.close();
      }
    if (removed != nullptr)
      removed->data = std::make_shared<Data>(
        Data{std::move(couplings), row_partition(), column_partition()});
    LevelMatrix result;
    result.data = std::make_shared<Data>(
      Data{std::move(kept), row_partition(), column_partition()});
    return result;
  }

  MatrixBuilder::MatrixBuilder(const Communicator &communicator,
                               const unsigned int  n_owned_rows,
                               const unsigned int  usual_row_length)
    : partition(communicator, n_owned_rows)
    , first_row(partition.first_owned())
    , n_rows(n_owned_rows)
    , assembler(n_owned_rows, usual_row_length)
    , foreign(communicator.size())
  {
  }

  SparseRows<double>
  MatrixBuilder::finish()
  {
    for (const auto &[row, column, value] :
         partition.communicator().deliver(foreign))
      add(row, column, value);
    return assembler.finish();
  }
} // namespace CornerMG
