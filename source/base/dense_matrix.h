#ifndef cornermg_base_dense_matrix_h
#define cornermg_base_dense_matrix_h

#include <cstddef>
#include <vector>

namespace CornerMG::internal
{
  /**
   * A matrix of the size of a cell's, stored by rows. These are padded with
   * zeros to whole vector registers, so products need neither remainder loops
   * nor BLAS, whose threads and locks cost more than such a product.
   */
  class DenseMatrix
  {
  public:
    /** The numbers in a register. */
    static constexpr std::size_t width = 8;

    DenseMatrix() = default;

    DenseMatrix(const std::size_t n_rows, const std::size_t n_columns)
    {
      reinit(n_rows, n_columns);
    }

    /** Give it a size, and set it to zero. */
    void
    reinit(const std::size_t n_rows, const std::size_t n_columns)
    {
      rows    = n_rows;
      columns = n_columns;
      // Unlike assign(), this becomes one call of memset().
      entries.clear();
      entries.resize(rows * stride());
    }

    std::size_t
    n_rows() const
    {
      return rows;
    }

    std::size_t
    n_columns() const
    {
      return columns;
    }

    /** The distance between rows. */
    std::size_t
    stride() const
    {
      return (columns + width - 1) / width * width;
    }

    double *
    operator[](const std::size_t row)
    {
      return entries.data() + row * stride();
    }

    const double *
    operator[](const std::size_t row) const
    {
      return entries.data() + row * stride();
    }

    /** Add the product A B. */
    void
    add_product(const DenseMatrix &a, const DenseMatrix &b);

    /** Add the product Aᵀ B. */
    void
    add_transposed_product(const DenseMatrix &a, const DenseMatrix &b);

    /**
     * Gauss-Jordan elimination of some unknowns I of a symmetric matrix K, by
     * Goodnight's sweep operator. With the others B, the result takes (f_I,
     * u_B) to (-u_I, (K u)_B), where (K u)_I = f_I. So its block BB is the
     * Schur complement, and its block II is minus the inverse of K's. Throws
     * ExcIndefiniteMatrix unless that block of K is positive definite.
     */
    void
    sweep(const std::vector<unsigned int> &pivots);

  private:
    std::size_t         rows    = 0;
    std::size_t         columns = 0;
    std::vector<double> entries;
  };
} // namespace CornerMG::internal

#endif
