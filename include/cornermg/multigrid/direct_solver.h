#ifndef cornermg_multigrid_direct_solver_h
#define cornermg_multigrid_direct_solver_h

#include <cornermg/base/communicator.h>
#include <cornermg/base/sparse_rows.h>

#include <memory>

namespace CornerMG::internal
{
  class Factorization;

  /** A sparse factorization, repeated on every rank. */
  class DirectSolver
  {
  public:
    /**
     * Each rank passes its rows of a symmetric matrix, numbered at will. If the
     * matrix @p is_floating, with constants as its kernel, one unknown is tied
     * to zero. Columns without a row are left out. Entries in one place are
     * summed, and so are the loads of a row that several ranks have.
     */
    DirectSolver(const std::vector<MatrixEntry> &entries,
                 const Communicator             &communicator,
                 bool                            is_floating);

    ~DirectSolver();

    /**
     * Solve; row i of this rank is entry `i - first_row` of the arrays.
     * Collective.
     */
    template <typename Number>
    void
    solve(Number *const       x,
          const Number *const b,
          const unsigned int  first_row) const
    {
      std::fill(work.begin(), work.end(), 0.);
      for (const auto &[row, place] : own_rows)
        work[place] = b[row - first_row];
      solve_in_place();
      for (const auto &[row, place] : own_rows)
        x[row - first_row] = static_cast<Number>(work[place]);
    }

  private:
    void
    solve_in_place() const;

    Communicator                                       communicator;
    std::vector<std::pair<unsigned int, unsigned int>> own_rows;
    std::unique_ptr<Factorization>                     factorization;
    mutable std::vector<double>                        work;
  };
} // namespace CornerMG::internal

#endif
