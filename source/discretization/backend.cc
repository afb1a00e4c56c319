#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>
#include <cornermg/discretization/backend.h>

namespace CornerMG
{
  using namespace internal;

  double
  Backend::dot(const Vector &load, const Vector &solution) const
  {
    return communicator.sum(
      parallel_ranges(partition().n_owned(), 1 << 16,
                      [&](const std::size_t first, const std::size_t end) {
                        return row_dot(end - first, &load[first],
                                       &solution[first]);
                      }));
  }

  SolverReport
  Backend::solve_with_low_rank_update(
    Vector & /*x*/,
    Vector /*load*/,
    const BoundaryValues & /*boundary_values*/,
    const std::vector<Vector> & /*u*/,
    const std::vector<Vector> & /*v*/)
  {
    fail(
      "The ", name(),
      " back end has no cycle for a low-rank update. Use Woodbury's formula.");
  }
} // namespace CornerMG
