#include <cornermg/base/exceptions.h>
#include <cornermg/base/threads.h>

#include <array>
#include <cstring>

#include "base/dense_matrix.h"

namespace CornerMG::internal
{
  namespace
  {
    using Register =
      double __attribute__((vector_size(DenseMatrix::width * sizeof(double))));

    /** Entry (i, k) of a left factor is `first[i * down + k * across]`. */
    struct Factor
    {
      const double *first;
      std::size_t   down;
      std::size_t   across;
    };

    /** Add to @p n rows of @p c, with their sums in registers. */
    template <std::size_t n>
    __attribute__((always_inline)) inline void
    add_to_rows(const Factor      &a,
                const DenseMatrix &b,
                const std::size_t  row,
                DenseMatrix       &c)
    {
      const std::size_t stride = b.stride();
      for (std::size_t j = 0; j < stride; j += DenseMatrix::width)
        {
          std::array<Register, n> sums;
          for (std::size_t i = 0; i < n; ++i)
            std::memcpy(&sums[i], c[row + i] + j, sizeof(Register));
          const double *left  = a.first + row * a.down;
          const double *right = b[0] + j;
          for (std::size_t k = b.n_rows(); k > 0;
               --k, left += a.across, right += stride)
            {
              Register entries;
              std::memcpy(&entries, right, sizeof(Register));
#pragma GCC unroll 6
              for (std::size_t i = 0; i < n; ++i)
                sums[i] += left[i * a.down] * entries;
            }
          for (std::size_t i = 0; i < n; ++i)
            std::memcpy(c[row + i] + j, &sums[i], sizeof(Register));
        }
    }

    CORNERMG_VECTORIZED void
    multiply(const Factor &a, const DenseMatrix &b, DenseMatrix &c)
    {
      std::size_t row = 0;
      for (; row + 6 <= c.n_rows(); row += 6)
        add_to_rows<6>(a, b, row, c);
      for (; row + 2 <= c.n_rows(); row += 2)
        add_to_rows<2>(a, b, row, c);
      if (row < c.n_rows())
        add_to_rows<1>(a, b, row, c);
    }

    CORNERMG_VECTORIZED void
    eliminate(const std::size_t pivot, DenseMatrix &matrix)
    {
      const std::size_t stride  = matrix.stride();
      double *const     source  = matrix[pivot];
      const double      inverse = 1 / source[pivot];
      for (std::size_t j = 0; j < stride; ++j)
        source[j] *= inverse;
      for (std::size_t i = 0; i < matrix.n_rows(); ++i)
        if (double *const row = matrix[i]; i != pivot && row[pivot] != 0)
          {
            const double factor = row[pivot];
            for (std::size_t j = 0; j < stride; j += DenseMatrix::width)
              {
                Register own, other;
                std::memcpy(&own, row + j, sizeof(Register));
                std::memcpy(&other, source + j, sizeof(Register));
                own -= factor * other;
                std::memcpy(row + j, &own, sizeof(Register));
              }
            row[pivot] = factor * inverse;
          }
      source[pivot] = -inverse;
    }
  } // namespace

  void
  DenseMatrix::add_product(const DenseMatrix &a, const DenseMatrix &b)
  {
    multiply({a[0], a.stride(), 1}, b, *this);
  }

  void
  DenseMatrix::add_transposed_product(const DenseMatrix &a,
                                      const DenseMatrix &b)
  {
    multiply({a[0], 1, a.stride()}, b, *this);
  }

  void
  DenseMatrix::sweep(const std::vector<unsigned int> &pivots)
  {
    for (const unsigned int pivot : pivots)
      {
        require<ExcIndefiniteMatrix>(
          (*this)[pivot][pivot] > 0,
          "The matrix of a cell is not positive definite.");
        eliminate(pivot, *this);
      }
  }
} // namespace CornerMG::internal
