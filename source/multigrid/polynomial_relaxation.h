#ifndef cornermg_multigrid_polynomial_relaxation_h
#define cornermg_multigrid_polynomial_relaxation_h

#include <cornermg/multigrid/relaxation.h>

namespace CornerMG::internal
{
  /** What a smoother needs of a matrix if it only multiplies by it. */
  struct MatrixProduct
  {
    /**
     * Sets the owned entries of its first argument to the product with its
     * second.
     */
    std::function<void(double *, const double *)> multiply;

    Partition rows;
  };

  /**
   * Richardson's, Jacobi's or Chebyshev's iteration; see Relaxation. For the
   * last two, @p weights are the diagonal of the matrix.
   */
  std::shared_ptr<const Relaxation>
  make_polynomial(SmootherType         type,
                  const MatrixProduct &matrix,
                  double               damping,
                  std::vector<double>  weights);
} // namespace CornerMG::internal

#endif
