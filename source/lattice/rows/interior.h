#ifndef cornermg_lattice_rows_interior_h
#define cornermg_lattice_rows_interior_h

#include "lattice/rows/kernels.h"
#include "lattice/rows/transfer.h"

namespace CornerMG::internal
{
  /**
   * The share of a cycle's work that falls on the regular unknowns: runs the
   * kernels on all patches.
   */
  template <typename Number>
  class Interior
  {
  public:
    /**
     * With @p stencils empty there is no matrix and no smoother, only the
     * transfer.
     */
    Interior(const Space               &space,
             const Space               &coarse,
             const std::vector<double> &stencils);

    /**
     * See Kernels::descend; with null for @p coarse_b nothing is restricted.
     */
    void
    descend(Number *x, const Number *b, bool smooth, Number *coarse_b) const;

    /** See Kernels::ascend. */
    void
    ascend(Number *x, const Number *b, bool smooth, Number *coarse_x) const;

  private:
    using Kernel = void (*)(const PatchWork<Number> &);

    void
    run(Kernel        kernel,
        Number       *x,
        const Number *b,
        bool          smooth,
        Number       *coarse_vector) const;

    const Space             &space;
    const Space             &coarse;
    Transfer<Number>         transfer;
    std::vector<Number>      stencils;
    std::vector<Number>      factors;
    std::vector<std::size_t> factor_starts = {0};

    /**
     * The patches with regular unknowns, largest first, and where each task
     * starts among them.
     */
    std::vector<unsigned int> order;
    std::vector<std::size_t>  task_starts = {0};
  };
} // namespace CornerMG::internal

#endif
