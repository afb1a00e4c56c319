#include <cornermg/base/memory.h>

#include <cholmod.h>
#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "multigrid/factorization.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * CHOLMOD may be built to start four OpenMP threads for short loops,
     * whatever the limit on threads is. While this object lives, it starts none.
     */
    class WithoutOpenMp
    {
    public:
      WithoutOpenMp()
      {
        if (set != nullptr && get != nullptr)
          {
            levels = get();
            set(0);
          }
      }

      ~WithoutOpenMp()
      {
        if (set != nullptr && get != nullptr)
          set(levels);
      }

    private:
      int (*get)() = reinterpret_cast<int (*)()>(
        dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
      void (*set)(int) = reinterpret_cast<void (*)(int)>(
        dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
      int levels = 0;
    };

    /**
     * A symmetric matrix by the columns of its lower triangle, which CHOLMOD
     * copies least often. Its own conversion of triplets makes three more copies.
     */
    class LowerTriangle
    {
    public:
      LowerTriangle(const unsigned int n, const std::vector<MatrixEntry> &upper)
        : starts(std::size_t(n) + 2)
        , rows(upper.size() + 1)
        , values(upper.size() + 1)
      {
        for (const MatrixEntry &entry : upper)
          ++starts[std::size_t(std::min(entry.row, entry.column)) + 2];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (const auto &[row, column, value] : upper)
          {
            const SuiteSparse_long k = starts[std::min(row, column) + 1]++;
            rows[k]                  = std::max(row, column);
            values[k]                = value;
          }
        starts.pop_back();
        sum_duplicates();
      }

      cholmod_sparse
      view()
      {
        cholmod_sparse matrix{};
        matrix.nrow = matrix.ncol = starts.size() - 1;
        matrix.nzmax              = rows.size();
        matrix.p                  = starts.data();
        matrix.i                  = rows.begin();
        matrix.x                  = values.begin();
        matrix.stype              = -1;
        matrix.itype              = CHOLMOD_LONG;
        matrix.xtype              = CHOLMOD_REAL;
        matrix.dtype              = CHOLMOD_DOUBLE;
        matrix.packed             = 1;
        return matrix;
      }

    private:
      void
      sum_duplicates()
      {
        std::vector<SuiteSparse_long> places(starts.size(), -1);
        SuiteSparse_long              count = 0;
        for (std::size_t column = 0; column + 1 < starts.size(); ++column)
          for (SuiteSparse_long k = std::exchange(starts[column], count);
               k < starts[column + 1]; ++k)
            if (SuiteSparse_long &place = places[rows[k]];
                place >= starts[column])
              values[place] += values[k];
            else
              {
                place         = count++;
                rows[place]   = rows[k];
                values[place] = values[k];
              }
        starts.back() = count;
      }

      std::vector<SuiteSparse_long> starts;
      Buffer<SuiteSparse_long>      rows;
      Buffer<double>                values;
    };
  } // namespace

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
    LowerTriangle lower(n, upper);
    upper = std::vector<MatrixEntry>();
    const WithoutOpenMp guard;
    cholmod_sparse      matrix = lower.view();
    data->factor               = cholmod_l_analyze(&matrix, &data->common);
    if (data->factor != nullptr)
      cholmod_l_factorize(&matrix, data->factor, &data->common);
    data->check();
  }

  Factorization::~Factorization() = default;

  void
  Factorization::solve(std::vector<double> &vector) const
  {
    auto &[b, x, first_workspace, second_workspace] = data->arrays;
    const std::size_t n                             = data->factor->n;
    if (n == 0)
      return;
    if (b == nullptr || b->nzmax != vector.size())
      {
        cholmod_l_free_dense(&b, &data->common);
        b = cholmod_l_allocate_dense(n, vector.size() / n, n, CHOLMOD_REAL,
                                     &data->common);
        data->check();
      }
    std::copy(vector.begin(), vector.end(), static_cast<double *>(b->x));
    cholmod_l_solve2(CHOLMOD_A, data->factor, b, nullptr, &x, nullptr,
                     &first_workspace, &second_workspace, &data->common);
    data->check();
    std::copy_n(static_cast<const double *>(x->x), vector.size(),
                vector.begin());
  }
} // namespace CornerMG::internal
