#include <numeric>

#include "multigrid/block_relaxation.h"
#include "multigrid/ghost_rows.h"

namespace CornerMG::internal
{
  BlockRelaxation::BlockRelaxation(const LevelMatrix &matrix,
                                   IndexLists         blocks,
                                   const bool         keeps_order)
    : keeps_order(keeps_order)
    , partition(matrix.column_partition())
  {
    const bool is_parallel = partition.communicator().size() > 1;
    if (is_parallel)
      global_blocks = blocks;
    const SparseRows<double> widened =
      is_parallel ? widen(matrix, blocks) : SparseRows<double>();
    std::vector<unsigned int> positions(partition.n_local());
    std::iota(positions.begin(), positions.end(), 0);
    sweeper =
      BlockGaussSeidel<double>(is_parallel ? widened : matrix.rows(), positions,
                               blocks, partition, keeps_order);
  }

  SparseRows<double>
  BlockRelaxation::widen(const LevelMatrix &matrix, IndexLists &blocks)
  {
    const Communicator             communicator = partition.communicator();
    const Partition                of_blocks(communicator, partition.n_owned(),
                                             blocks.indices);
    const std::vector<MatrixEntry> fetched =
      fetch_rows(matrix, of_blocks.ghosts());
    std::vector<unsigned int> ghosts = partition.ghosts();
    ghosts.insert(ghosts.end(), of_blocks.ghosts().begin(),
                  of_blocks.ghosts().end());
    for (const MatrixEntry &entry : fetched)
      ghosts.push_back(entry.column);
    partition = Partition(communicator, partition.n_owned(), ghosts);
    for (unsigned int &row : blocks.indices)
      row = partition.to_local(row);
    return with_ghost_rows(matrix, partition.ghosts(), fetched, partition);
  }

  void
  BlockRelaxation::smooth(double *const       x,
                          const double *const b,
                          const unsigned int  n_steps,
                          const bool          backward) const
  {
    const auto sweep = [&](double *const solution, const double *const rhs) {
      for (unsigned int step = 0; step < n_steps; ++step)
        sweeper.sweep(solution, rhs, backward);
    };
    if (partition.communicator().size() == 1)
      return sweep(x, b);
    std::vector<double> solution(partition.n_local()), rhs(partition.n_local());
    std::copy_n(x, partition.n_owned(), solution.begin());
    std::copy_n(b, partition.n_owned(), rhs.begin());
    partition.update_ghosts(rhs.data());
    sweep(solution.data(), rhs.data());
    std::copy_n(solution.begin(), partition.n_owned(), x);
  }
} // namespace CornerMG::internal
