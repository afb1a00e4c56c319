#include <cornermg/base/exceptions.h>
#include <cornermg/base/threads.h>

#include <utility>

#include "base/dense_matrix.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * A vector that is wider than the processor's registers would live in
     * memory. So a group of columns takes two of those that AVX2 has.
     */
    constexpr std::size_t half = DenseMatrix::width / 2;
    typedef double Register __attribute__((vector_size(half * sizeof(double)),
                                           aligned(sizeof(double))));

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
          Register low[n], high[n];
#pragma GCC unroll 6
          for (std::size_t i = 0; i < n; ++i)
            {
              low[i] = *reinterpret_cast<const Register *>(c[row + i] + j);
              high[i] =
                *reinterpret_cast<const Register *>(c[row + i] + j + half);
            }
          const double *left  = a.first + row * a.down;
          const double *right = b[0] + j;
          for (std::size_t k = b.n_rows(); k > 0;
               --k, left += a.across, right += stride)
            {
              const Register first = *reinterpret_cast<const Register *>(right);
              const Register second =
                *reinterpret_cast<const Register *>(right + half);
#pragma GCC unroll 6
              for (std::size_t i = 0; i < n; ++i)
                {
                  low[i] += left[i * a.down] * first;
                  high[i] += left[i * a.down] * second;
                }
            }
#pragma GCC unroll 6
          for (std::size_t i = 0; i < n; ++i)
            {
              *reinterpret_cast<Register *>(c[row + i] + j)        = low[i];
              *reinterpret_cast<Register *>(c[row + i] + j + half) = high[i];
            }
        }
    }

    CORNERMG_VECTORIZED void
    multiply(const Factor &a, const DenseMatrix &b, DenseMatrix &c)
    {
      std::size_t row = 0;
      for (; row + 6 <= c.n_rows(); row += 6)
        add_to_rows<6>(a, b, row, c);
      if (row + 3 <= c.n_rows())
        add_to_rows<3>(a, b, std::exchange(row, row + 3), c);
      if (row + 2 <= c.n_rows())
        add_to_rows<2>(a, b, std::exchange(row, row + 2), c);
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
            for (std::size_t j = 0; j < stride; j += half)
              *reinterpret_cast<Register *>(row + j) -=
                factor * *reinterpret_cast<const Register *>(source + j);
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
