#ifndef cornermg_lattice_rows_kernels_h
#define cornermg_lattice_rows_kernels_h

#include "lattice/layout.h"

namespace CornerMG::internal
{
  struct TransferShape;

  /** One patch in a cycle. The pointers lead to its first slots. */
  template <typename Number>
  struct PatchWork
  {
    const Layout *layout;
    int           n;
    const Number *stencil;
    Number       *x;
    const Number *b;

    bool smooth;

    /** See factor_line(). */
    const Number *factor;
    int           n_factor_vertices;

    /** The shape of the transfer, which is left out if `coarse` is null. */
    const TransferShape *transfer;
    const Number        *transfer_weights;
    Number              *coarse;
  };

  /**
   * The loops over the regular unknowns of a patch and over whole vectors, in
   * the widest vector instructions of the processor. `Number` is the precision
   * of the cycle and of the search direction; the matrix, the solution and the
   * residual are always double.
   */
  template <typename Number>
  struct Kernels
  {
    static const Kernels &
    get();

    /**
     * Solve the even lines, then the odd; then add the restricted residual to
     * `coarse`.
     */
    void (*descend)(const PatchWork<Number> &patch);

    /**
     * Add the prolongation of `coarse`; then solve the odd lines, then the
     * even.
     */
    void (*ascend)(const PatchWork<Number> &patch);

    /** Return `other · A p`. */
    double (*energy)(const Layout &layout,
                     int           n,
                     const double *stencil,
                     const Number *p,
                     const Number *other);

    /**
     * `r -= alpha A p`; return `r · r`. Unless it is null, `scaled = scale r`.
     */
    double (*update_residual)(const Layout &layout,
                              int           n,
                              const double *stencil,
                              const Number *p,
                              double        alpha,
                              double       *r,
                              Number       *scaled,
                              double        scale);

    /** `y = a x + b y`; then `x = 0` if @p clear_x. */
    void (*combine)(
      std::size_t n, Number a, Number *x, Number b, Number *y, bool clear_x);

    /** `y += a x`. */
    void (*accumulate)(std::size_t n, double a, const Number *x, double *y);

    /** `y = a x`. */
    void (*round)(std::size_t n, double a, const double *x, Number *y);

    double (*dot)(std::size_t n, const Number *x, const Number *y);
  };

  template <>
  const Kernels<float> &
  Kernels<float>::get();

  template <>
  const Kernels<double> &
  Kernels<double>::get();
} // namespace CornerMG::internal

#endif
