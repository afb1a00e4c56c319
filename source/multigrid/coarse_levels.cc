#include "multigrid/block_relaxation.h"
#include "multigrid/coarse_levels.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Where the owned entries of a level go, and how many come. */
    struct Move
    {
      unsigned int to;
      unsigned int n_owned;
    };

    /** Send items to one rank, and return those that come, by their ranks. */
    template <typename Item>
    std::vector<Item>
    send(const Communicator &communicator,
         const unsigned int  to,
         std::vector<Item>   items)
    {
      std::vector<std::vector<Item>> mail(communicator.size());
      mail[to] = std::move(items);
      return communicator.deliver(mail);
    }

    LevelMatrix
    moved(const LevelMatrix &matrix, const Move &rows, const Move &columns)
    {
      const Communicator &communicator = matrix.row_partition().communicator();
      const Partition     partition(communicator, rows.n_owned);
      const std::vector<MatrixEntry> entries =
        send(communicator, rows.to, matrix.entries());
      SparseRows<double> result;
      auto               entry = entries.begin();
      for (unsigned int row = 0; row < rows.n_owned; ++row)
        {
          for (;
               entry != entries.end() && entry->row == partition.to_global(row);
               ++entry)
            result.append(entry->column, entry->value);
          result.close();
        }
      return {std::move(result), columns.n_owned, communicator};
    }

    /** It keeps the accuracy of LevelMatrix::multiply_by_differences(). */
    LevelMatrix
    moved_stiffness(const LevelMatrix &matrix, const Move &move)
    {
      std::vector<double> removed_sums(matrix.rows().n_rows());
      matrix.multiply(removed_sums.data(),
                      std::vector<double>(removed_sums.size(), -1).data());
      LevelMatrix result = moved(matrix, move, move);
      result.multiply_by_differences(send(matrix.row_partition().communicator(),
                                          move.to, std::move(removed_sums)),
                                     true);
      return result;
    }

    IndexLists
    moved(const IndexLists   &lists,
          const Communicator &communicator,
          const Move         &move)
    {
      std::vector<unsigned int> items;
      for (unsigned int k = 0; k < lists.size(); ++k)
        {
          items.insert(items.end(), lists.indices.begin() + lists.start[k],
                       lists.indices.begin() + lists.start[k + 1]);
          items.push_back(no_index);
        }
      IndexLists result;
      for (const unsigned int item : send(communicator, move.to, items))
        item == no_index ? result.close() : result.indices.push_back(item);
      return result;
    }
  } // namespace

  Hierarchy
  drop_smallest_levels(Hierarchy levels)
  {
    // A factorization costs as much for each row as thirty cycles, and each
    // rank makes its own. Beyond the upper bound its cost grows too fast, and
    // below the lower one there is no time to gain.
    constexpr double   share = 1. / 60, least_rows = 1e3, most_rows = 6e4;
    const LevelMatrix &finest = levels.matrices.back();
    const double       rows   = std::min(share * finest.m() /
                                           finest.row_partition().communicator().size(),
                                         most_rows);
    for (std::size_t l = 1; l < levels.matrices.size(); ++l)
      if (rows >= least_rows && levels.relaxations[l] &&
          levels.matrices[l].m() <= rows)
        {
          levels.matrices[l - 1] = levels.prolongations[l] = {};
          levels.relaxations[l]                            = nullptr;
        }
    return levels;
  }

  unsigned int
  gathering_rank(const unsigned int rank,
                 const unsigned int n_ranks,
                 const std::size_t  n_rows)
  {
    const std::size_t n_busy =
      std::clamp<std::size_t>(n_rows / least_rows_per_rank, 1, n_ranks);
    // The first of those ranks that fall into one group.
    return ((rank * n_busy / n_ranks) * n_ranks + n_busy - 1) / n_busy;
  }

  Hierarchy
  gather_coarse_levels(Hierarchy levels)
  {
    const Communicator communicator =
      levels.matrices.back().row_partition().communicator();
    Move below{};
    bool has_moved_below = false;
    for (std::size_t l = 0;
         l < levels.matrices.size() && communicator.size() > 1; ++l)
      {
        LevelMatrix &matrix = levels.matrices[l];
        if (matrix.m() == 0)
          continue;
        const auto *const smoother =
          dynamic_cast<const BlockRelaxation *>(levels.relaxations[l].get());
        const bool moves =
          l + 1 < levels.matrices.size() &&
          matrix.m() / least_rows_per_rank < communicator.size() &&
          (smoother != nullptr || !levels.relaxations[l]);
        Move here{communicator.rank(), matrix.rows().n_rows()};
        if (moves)
          {
            here.to = gathering_rank(here.to, communicator.size(), matrix.m());
            for (const unsigned int n :
                 send(communicator, here.to,
                      std::vector{std::exchange(here.n_owned, 0)}))
              here.n_owned += n;
            matrix = moved_stiffness(matrix, here);
          }
        if (levels.relaxations[l] && (moves || has_moved_below))
          levels.prolongations[l] = moved(levels.prolongations[l], here, below);
        if (moves && smoother != nullptr)
          levels.relaxations[l] = std::make_shared<BlockRelaxation>(
            matrix, moved(smoother->blocks(), communicator, here),
            smoother->keeps_order);
        below           = here;
        has_moved_below = moves;
      }
    return levels;
  }
} // namespace CornerMG::internal
