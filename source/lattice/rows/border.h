#ifndef cornermg_lattice_rows_border_h
#define cornermg_lattice_rows_border_h

#include "lattice/rows/transfer.h"

namespace CornerMG::internal
{
  /**
   * The share of a level's work that falls on its border unknowns; the kernels
   * do the regular ones. Each call that changes x leaves its copies equal. All
   * calls are collective.
   */
  template <typename Number>
  class Border
  {
  public:
    virtual ~Border() = default;

    /** Make @p b ready for the calls of one cycle. */
    virtual void
    prepare(Number *b) const = 0;


    /** Relax the border unknowns; with @p backward, in the opposite order. */
    virtual void
    smooth(Number *x, const Number *b, bool backward) const = 0;

    /**
     * Add the restricted residual to @p coarse, which is compressed afterwards.
     */
    virtual void
    restrict_residual(Number *x, const Number *b, Number *coarse) const = 0;

    virtual void
    add_prolongation(Number *x, Number *coarse) const = 0;

    /**
     * The entries of A p in the order of Space::border, in double precision.
     */
    virtual void
    multiply(const float *p, double *product) const = 0;

    virtual void
    multiply(const double *p, double *product) const = 0;
  };

  struct BandAssembly;

  /** For any element: sparse rows. Without @p coarse, it can only multiply. */
  template <typename Number>
  std::unique_ptr<Border<Number>>
  make_sparse_border(const Space        &space,
                     const Space        *coarse,
                     const BandAssembly &assembly);

} // namespace CornerMG::internal

#endif
