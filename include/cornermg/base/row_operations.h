#ifndef cornermg_base_row_operations_h
#define cornermg_base_row_operations_h

#include <cstddef>

/** Vectorized loops over short arrays. */
namespace CornerMG::internal
{
  double
  row_dot(std::size_t n, const double *a, const double *b);

  /**
   * The sum of `weights[i] * (a[i] - b[i])²`; null stands for ones, or zeros.
   */
  double
  row_squared_distance(std::size_t   n,
                       const double *weights,
                       const double *a,
                       const double *b);

  /**
   * Set or add `Σ factors[k] * rows[k][i]` to `result[i]`, for 1, 3 or more
   * rows.
   */
  void
  row_combine(std::size_t          n,
              unsigned int         n_rows,
              const double        *factors,
              const double *const *rows,
              double              *result,
              bool                 add);

  /** `result[i] = a[i] - b[i]`. */
  void
  row_subtract(std::size_t n, const double *a, const double *b, double *result);

  void
  row_add(std::size_t n, double value, double *result);
} // namespace CornerMG::internal

#endif
