#ifndef cornermg_lattice_level_h
#define cornermg_lattice_level_h

#include <cornermg/multigrid/direct_solver.h>

#include "lattice/kernels.h"
#include "lattice/transfer.h"
#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  /**
   * The matrix of one Space with its smoother, and the cycle from it down.
   * Vectors that it multiplies have their copies and ghosts set; residuals have
   * zero in copies and held slots.
   */
  template <typename Number>
  class Level
  {
  public:
    /** Without a level @p below, this one is solved exactly. */
    Level(std::shared_ptr<const Space> space, std::shared_ptr<Level> below);

    /** One cycle from zero for the right-hand side @p b, whose ghosts it
     * overwrites. */
    void
    precondition(Number *x, Number *b, const MultigridSettings &settings) const;

    /** Return this rank's part of `other · A p`, after calling @p prepare on
     * each task's slots. */
    double
    energy(const Number                                        *p,
           const Number                                        *other,
           const std::function<void(std::size_t, std::size_t)> &prepare) const;

    /**
     * `r -= alpha A p` and, unless it is null, `scaled = scale r`; @p x gains
     * `alpha p` unless null. Returns this rank's part of `r · r`.
     */
    template <typename In>
    double
    update(const In *p,
           double    alpha,
           double   *x,
           double   *r,
           In       *scaled,
           double    scale) const;

    const std::shared_ptr<const Space> space;

  private:
    void
    cycle(Number                  *x,
          Number                  *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor) const;

    void
    correct_from_below(const MultigridSettings &settings,
                       CycleType                type,
                       unsigned int             step_factor) const;

    /** Run a kernel on all patches, with or without smoothing and the transfer.
     */
    void
    on_patches(void (*kernel)(const PatchWork<Number> &),
               Number       *x,
               const Number *b,
               bool          smooth,
               Number       *coarse) const;

    const double *
    stencil_of(const unsigned int p) const
    {
      return &stencils[(p - space->mesh->first_owned) *
                       space->layout->terms.size()];
    }

    std::shared_ptr<Level>        below;
    std::vector<double>           stencils;
    SparseRows<double>            border_rows;
    std::unique_ptr<DirectSolver> direct;

    std::vector<Number>               cycle_stencils;
    SparseRows<Number>                cycle_border_rows;
    std::vector<Number>               factors;
    std::vector<std::size_t>          factor_starts = {0};
    BlockGaussSeidel<Number>          band_smoother;
    std::unique_ptr<Transfer<Number>> transfer;

    /** The vectors of the level below, and the residual on the border. */
    mutable Buffer<Number>      coarse_x, coarse_b, coarse_start;
    mutable std::vector<Number> border_residual;
  };

  /** Add the prolongation of @p coarse_vector to @p fine_vector, or its
   * transpose the other way. */
  void
  apply_transfer(const Space &coarse,
                 const Space &fine,
                 double      *coarse_vector,
                 double      *fine_vector,
                 bool         transposed);
} // namespace CornerMG::internal

#endif
