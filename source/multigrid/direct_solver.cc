#include <cornermg/base/exceptions.h>
#include <cornermg/base/geometry.h>
#include <cornermg/multigrid/direct_solver.h>

#include <cholmod.h>

namespace CornerMG::internal
{
  struct DirectSolver::Factorization
  {
    Factorization()
    {
      cholmod_l_start(&common);
      common.print    = 0;
      common.final_ll = 1;
      // Supernodes pay off only on large matrices, and are slower to solve
      // with.
      common.supernodal_switch = 100;
    }

    ~Factorization()
    {
      cholmod_l_free_factor(&factor, &common);
      for (cholmod_dense *&array : arrays)
        cholmod_l_free_dense(&array, &common);
      cholmod_l_finish(&common);
    }

    void
    check() const
    {
      if (common.status == CHOLMOD_OUT_OF_MEMORY ||
          common.status == CHOLMOD_TOO_LARGE)
        throw std::bad_alloc();
      require<ExcIndefiniteMatrix>(common.status != CHOLMOD_NOT_POSDEF,
                                   "The matrix is not positive definite.");
      require<Exception>(common.status >= CHOLMOD_OK,
                         "CHOLMOD failed with status ", common.status, ".");
    }

    cholmod_common  common{};
    cholmod_factor *factor = nullptr;

    /** The right-hand side, the solution and two workspaces. */
    std::array<cholmod_dense *, 4> arrays{};
  };

  DirectSolver::DirectSolver(const std::vector<MatrixEntry> &entries,
                             const Communicator             &communicator,
                             const bool                      is_floating)
    : communicator(communicator)
    , factorization(std::make_unique<Factorization>())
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
        if (entry.row == entry.column)
          place[entry.row] = n++;
      }
    for (const MatrixEntry &entry : entries)
      if (entry.row == entry.column)
        own_rows.emplace_back(entry.row, place[entry.row]);
    work.resize(n);
    if (n == 0)
      return;

    cholmod_common *const common = &factorization->common;
    cholmod_triplet      *upper =
      cholmod_l_allocate_triplet(n, n, all.size(), 1, CHOLMOD_REAL, common);
    factorization->check();
    for (const auto &[row, column, value] : all)
      if (place[row] <= place[column] && place[column] != no_index)
        {
          static_cast<SuiteSparse_long *>(upper->i)[upper->nnz] = place[row];
          static_cast<SuiteSparse_long *>(upper->j)[upper->nnz] = place[column];
          static_cast<double *>(upper->x)[upper->nnz++] =
            is_floating && place[column] == 0 ? 2 * value : value;
        }
    cholmod_sparse *matrix = cholmod_l_triplet_to_sparse(upper, 0, common);
    cholmod_l_free_triplet(&upper, common);
    if (matrix != nullptr)
      factorization->factor = cholmod_l_analyze(matrix, common);
    if (factorization->factor != nullptr)
      cholmod_l_factorize(matrix, factorization->factor, common);
    cholmod_l_free_sparse(&matrix, common);
    factorization->check();
    factorization->arrays[0] =
      cholmod_l_allocate_dense(n, 1, n, CHOLMOD_REAL, common);
    factorization->check();
  }

  DirectSolver::~DirectSolver() = default;

  void
  DirectSolver::solve_in_place() const
  {
    if (work.empty())
      return;
    communicator.sum(work);
    auto &[b, x, first_workspace, second_workspace] = factorization->arrays;
    std::copy(work.begin(), work.end(), static_cast<double *>(b->x));
    cholmod_l_solve2(CHOLMOD_A, factorization->factor, b, nullptr, &x, nullptr,
                     &first_workspace, &second_workspace,
                     &factorization->common);
    factorization->check();
    std::copy_n(static_cast<const double *>(x->x), work.size(), work.begin());
  }
} // namespace CornerMG::internal
