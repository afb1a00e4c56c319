#include <cornermg/multigrid/relaxation.h>

#include <numeric>

#include "multigrid/block_gauss_seidel.h"
#include "multigrid/polynomial_relaxation.h"
#include "multigrid/smoother_blocks.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    void
    require_square(const LevelMatrix &matrix)
    {
      require(matrix.m() == matrix.n(),
              "A smoother needs a square matrix, not one of ", matrix.m(),
              " by ", matrix.n(), ".");
    }

    /**
     * Gauss-Seidel for blocks of global rows, some of which other ranks may
     * own.
     */
    class Blocks : public Relaxation
    {
    public:
      Blocks(const LevelMatrix &matrix,
             IndexLists         blocks,
             const bool         keep_order)
        : partition(matrix.column_partition())
      {
        const bool is_parallel = partition.communicator().size() > 1;
        const SparseRows<double> with_ghost_rows =
          is_parallel ? fetch_rows(matrix, blocks) : SparseRows<double>();
        std::vector<unsigned int> positions(partition.n_local());
        std::iota(positions.begin(), positions.end(), 0);
        sweeper =
          BlockGaussSeidel<double>(is_parallel ? with_ghost_rows :
                                                 matrix.rows(),
                                   positions, blocks, partition, keep_order);
      }

      void
      smooth(double *const       x,
             const double *const b,
             const unsigned int  n_steps,
             const bool          backward) const override
      {
        const auto sweep = [&](double *const       solution,
                               const double *const rhs) {
          for (unsigned int step = 0; step < n_steps; ++step)
            sweeper.sweep(solution, rhs, backward);
        };
        if (partition.communicator().size() == 1)
          return sweep(x, b);
        std::vector<double> solution(partition.n_local()),
          rhs(partition.n_local());
        std::copy_n(x, partition.n_owned(), solution.begin());
        std::copy_n(b, partition.n_owned(), rhs.begin());
        partition.update_ghosts(rhs.data());
        sweep(solution.data(), rhs.data());
        std::copy_n(solution.begin(), partition.n_owned(), x);
      }

      std::optional<std::size_t>
      n_owned() const override
      {
        return partition.n_owned();
      }

    private:
      /**
       * Widen the partition to the blocks' foreign rows, and number all
       * locally.
       */
      SparseRows<double>
      fetch_rows(const LevelMatrix &matrix, IndexLists &blocks)
      {
        const Communicator        communicator = partition.communicator();
        const SparseRows<double> &own          = matrix.rows();
        const Partition          &columns      = matrix.column_partition();
        const Partition           of_blocks(communicator, partition.n_owned(),
                                            blocks.indices);
        std::vector<std::vector<std::array<unsigned int, 2>>> requests(
          communicator.size());
        for (const unsigned int row : of_blocks.ghosts())
          requests[partition.owner(row)].push_back({communicator.rank(), row});
        std::vector<std::vector<MatrixEntry>> answers(communicator.size());
        for (const auto &[rank, row] : communicator.deliver(requests))
          for (unsigned int k = own.start[columns.to_local(row)];
               k < own.start[columns.to_local(row) + 1]; ++k)
            answers[rank].push_back(
              {row, columns.to_global(own.columns[k]), own.values[k]});
        const std::vector<MatrixEntry> fetched = communicator.deliver(answers);

        std::vector<unsigned int> ghosts = columns.ghosts();
        ghosts.insert(ghosts.end(), of_blocks.ghosts().begin(),
                      of_blocks.ghosts().end());
        for (const MatrixEntry &entry : fetched)
          ghosts.push_back(entry.column);
        partition = Partition(communicator, partition.n_owned(), ghosts);

        SparseRows<double> rows = own;
        for (unsigned int &column : rows.columns)
          column = partition.to_local(columns.to_global(column));
        auto entry = fetched.begin();
        for (const unsigned int row : partition.ghosts())
          {
            for (; entry != fetched.end() && entry->row == row; ++entry)
              rows.append(partition.to_local(entry->column), entry->value);
            rows.close();
          }
        for (unsigned int &row : blocks.indices)
          row = partition.to_local(row);
        return rows;
      }

      Partition                partition;
      BlockGaussSeidel<double> sweeper;
    };

    MatrixProduct
    product_of(const LevelMatrix &matrix)
    {
      require_square(matrix);
      return {[matrix](double *const dst, const double *const src) {
                matrix.multiply(dst, src);
              },
              matrix.row_partition()};
    }
  } // namespace

  std::shared_ptr<const Relaxation>
  Relaxation::richardson(const LevelMatrix  &matrix,
                         const double        damping,
                         std::vector<double> weights)
  {
    return make_polynomial(SmootherType::richardson, product_of(matrix),
                           damping, std::move(weights));
  }

  std::shared_ptr<const Relaxation>
  Relaxation::jacobi(const LevelMatrix &matrix, const double damping)
  {
    return make_polynomial(SmootherType::jacobi, product_of(matrix), damping,
                           matrix.diagonal());
  }

  std::shared_ptr<const Relaxation>
  Relaxation::chebyshev(const LevelMatrix &matrix)
  {
    return make_polynomial(SmootherType::chebyshev, product_of(matrix), 0,
                           matrix.diagonal());
  }

  std::shared_ptr<const Relaxation>
  Relaxation::gauss_seidel(
    const LevelMatrix                              &matrix,
    const std::optional<std::vector<unsigned int>> &order)
  {
    require_square(matrix);
    const Partition &partition = matrix.row_partition();
    IndexLists       blocks;
    for (unsigned int i = 0; i < (order ? order->size() : partition.n_owned());
         ++i)
      {
        const unsigned int row = order ? (*order)[i] : i;
        require(row < partition.n_owned(),
                "The order of a smoother must list rows of this rank, counted "
                "from zero.");
        blocks.indices.push_back(partition.first_owned() + row);
        blocks.close();
      }
    return std::make_shared<Blocks>(matrix, std::move(blocks), true);
  }

  std::shared_ptr<const Relaxation>
  internal::make_relaxation(const LevelMatrix       &matrix,
                            const LevelCells        &cells,
                            const MultigridSettings &settings,
                            std::vector<double>      weights)
  {
    require_level_matrix(matrix.m(), matrix.n(), cells);
    require(
      cells.partition.communicator().max(
        matrix.rows().n_rows() == cells.partition.n_owned() ? 0 : 1) == 0,
      "The rows of the matrix of level ", cells.level,
      " are divided among the ranks unlike its unknowns. Give each rank the "
      "rows of locally_owned_mg_dofs().");
    if (has_lines(settings.smoother, cells))
      return std::make_shared<Blocks>(matrix, line_blocks(cells), false);
    switch (settings.smoother)
      {
        case SmootherType::richardson:
          return Relaxation::richardson(matrix, settings.damping,
                                        std::move(weights));
        case SmootherType::jacobi:
          return Relaxation::jacobi(matrix, settings.damping);
        case SmootherType::chebyshev:
          return Relaxation::chebyshev(matrix);
        default:
          return Relaxation::gauss_seidel(matrix, order_by_rows(cells));
      }
  }
} // namespace CornerMG
