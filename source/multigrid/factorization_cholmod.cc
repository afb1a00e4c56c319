#include <cholmod.h>

#include <algorithm>
#include <array>

#include "multigrid/factorization.h"

namespace CornerMG::internal
{
  struct Factorization::Data
  {
    Data()
    {
      cholmod_l_start(&common);
      common.print    = 0;
      common.final_ll = 1;
      // Supernodes pay off only on large matrices, and are slower to solve
      // with.
      common.supernodal_switch = 100;
    }

    ~Data()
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

  Factorization::Factorization(const unsigned int       n,
                               std::vector<MatrixEntry> upper)
    : data(std::make_unique<Data>())
  {
    cholmod_common *const common = &data->common;
    cholmod_triplet      *triplets =
      cholmod_l_allocate_triplet(n, n, upper.size(), 1, CHOLMOD_REAL, common);
    data->check();
    for (const auto &[row, column, value] : upper)
      {
        static_cast<SuiteSparse_long *>(triplets->i)[triplets->nnz] = row;
        static_cast<SuiteSparse_long *>(triplets->j)[triplets->nnz] = column;
        static_cast<double *>(triplets->x)[triplets->nnz++]         = value;
      }
    upper = std::vector<MatrixEntry>();

    cholmod_sparse *matrix = cholmod_l_triplet_to_sparse(triplets, 0, common);
    cholmod_l_free_triplet(&triplets, common);
    if (matrix != nullptr)
      data->factor = cholmod_l_analyze(matrix, common);
    if (data->factor != nullptr)
      cholmod_l_factorize(matrix, data->factor, common);
    cholmod_l_free_sparse(&matrix, common);
    data->check();
    data->arrays[0] = cholmod_l_allocate_dense(n, 1, n, CHOLMOD_REAL, common);
    data->check();
  }

  Factorization::~Factorization() = default;

  void
  Factorization::solve(std::vector<double> &vector) const
  {
    auto &[b, x, first_workspace, second_workspace] = data->arrays;
    std::copy(vector.begin(), vector.end(), static_cast<double *>(b->x));
    cholmod_l_solve2(CHOLMOD_A, data->factor, b, nullptr, &x, nullptr,
                     &first_workspace, &second_workspace, &data->common);
    data->check();
    std::copy_n(static_cast<const double *>(x->x), vector.size(),
                vector.begin());
  }
} // namespace CornerMG::internal
