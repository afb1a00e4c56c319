#ifndef cornermg_lattice_level_h
#define cornermg_lattice_level_h

#include <cornermg/multigrid/direct_solver.h>

#include "lattice/border.h"
#include "lattice/interior.h"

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

    /**
     * One cycle on @p x, which must be zero, for the right-hand side @p b,
     * whose ghosts it overwrites.
     */
    void
    precondition(Number *x, Number *b, const MultigridSettings &settings) const;

    /**
     * Return this rank's part of `other · A p`, after calling @p prepare on
     * each task's slots.
     */
    double
    energy(const Number                                        *p,
           const Number                                        *other,
           const std::function<void(std::size_t, std::size_t)> &prepare) const;

    /**
     * `r -= alpha A p` and, unless it is null, `scaled = scale r`; @p x gains
     * `alpha p` unless null. Returns this rank's part of `r · r`. With
     * @p follows_energy, p is that of the last energy().
     */
    template <typename In>
    double
    update(const In *p,
           double    alpha,
           double   *x,
           double   *r,
           In       *scaled,
           double    scale,
           bool      follows_energy) const;

    const std::shared_ptr<const Space> space;

  private:
    void
    cycle(Number                  *x,
          Number                  *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     x_is_zero) const;

    void
    correct_from_below(const MultigridSettings &settings,
                       CycleType                type,
                       unsigned int             step_factor) const;

    const double *
    stencil_of(const unsigned int p) const
    {
      return &stencils[(p - space->mesh->first_owned) *
                       space->layout->terms.size()];
    }

    std::shared_ptr<Level>            below;
    std::vector<double>               stencils;
    std::unique_ptr<Border<Number>>   border;
    std::unique_ptr<Interior<Number>> interior;
    std::unique_ptr<DirectSolver>     direct;

    /** The vectors of the level below. */
    mutable Buffer<Number>      coarse_x, coarse_b, coarse_start;
    mutable std::vector<double> border_product;
  };

  /**
   * Add the prolongation of @p coarse_vector to @p fine_vector, or its
   * transpose the other way.
   */
  void
  apply_transfer(const Space &coarse,
                 const Space &fine,
                 double      *coarse_vector,
                 double      *fine_vector,
                 bool         transposed);
} // namespace CornerMG::internal

#endif
