#include <cornermg/base/exceptions.h>
#include <cornermg/base/geometry.h>
#include <cornermg/multigrid/direct_solver.h>

#include "multigrid/factorization.h"

namespace CornerMG::internal
{
  DirectSolver::DirectSolver(const std::vector<MatrixEntry> &entries,
                             const Communicator             &communicator,
                             const bool                      is_floating)
    : communicator(communicator)
  {
    const std::vector<MatrixEntry>  gathered = communicator.size() > 1 ?
                                                 communicator.gather(entries) :
                                                 std::vector<MatrixEntry>();
    const std::vector<MatrixEntry> &all =
      communicator.size() > 1 ? gathered : entries;
    std::vector<unsigned int> place;
    unsigned int              n = 0;
    for (const MatrixEntry &entry : all)
      {
        place.resize(std::max<std::size_t>(place.size(),
                                           std::max(entry.row, entry.column) +
                                             1),
                     no_index);
        if (entry.row == entry.column && place[entry.row] == no_index)
          place[entry.row] = n++;
      }
    for (const MatrixEntry &entry : entries)
      if (entry.row == entry.column)
        own_rows.emplace_back(entry.row, place[entry.row]);
    std::sort(own_rows.begin(), own_rows.end());
    own_rows.erase(std::unique(own_rows.begin(), own_rows.end()),
                   own_rows.end());
    work.resize(n);
    if (n == 0)
      return;

    std::vector<MatrixEntry> upper;
    upper.reserve((all.size() + n) / 2);
    for (const auto &[row, column, value] : all)
      if (place[row] <= place[column] && place[column] != no_index)
        upper.push_back(
          {place[row], place[column],
           is_floating && place[column] == 0 ? 2 * value : value});
    factorization = std::make_unique<Factorization>(n, std::move(upper));
  }

  DirectSolver::~DirectSolver() = default;

  void
  DirectSolver::solve_in_place() const
  {
    if (work.empty())
      return;
    communicator.sum(work);
    factorization->solve(work);
  }
} // namespace CornerMG::internal
