#ifndef cornermg_lattice_rows_level_h
#define cornermg_lattice_rows_level_h

#include <cornermg/multigrid/direct_solver.h>

#include "lattice/rows/border.h"
#include "lattice/rows/interior.h"

namespace CornerMG::internal
{
  /** A multigrid cycle for the vectors of a Space. */
  template <typename Number>
  class Cycle
  {
  public:
    explicit Cycle(std::shared_ptr<const Space> space)
      : space(std::move(space))
    {
    }

    virtual ~Cycle() = default;

    /** Whether it is a direct solver. */
    virtual bool
    is_exact() const = 0;

    /**
     * One cycle of @p type on @p x, with @p step_factor times the steps of the
     * settings. It overwrites the ghosts of @p b.
     */
    virtual void
    cycle(Number                  *x,
          Number                  *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     x_is_zero) const = 0;

    const std::shared_ptr<const Space> space;
  };

  /**
   * The matrix of one Space with its smoother, and the cycle from it down.
   * Vectors that it multiplies have their copies and ghosts set; residuals have
   * zero in copies and held slots.
   */
  template <typename Number>
  class Level : public Cycle<Number>
  {
  public:
    using Cycle<Number>::space;

    /** Without a level @p below, this one is solved exactly. */
    Level(std::shared_ptr<const Space>         space,
          std::shared_ptr<const Cycle<Number>> below);

    bool
    is_exact() const override
    {
      return direct != nullptr;
    }

    void
    cycle(Number                  *x,
          Number                  *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     x_is_zero) const override;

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

  private:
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

    std::shared_ptr<const Cycle<Number>> below;
    std::vector<double>                  stencils;
    std::unique_ptr<Border<Number>>      border;
    std::unique_ptr<Interior<Number>>    interior;
    std::unique_ptr<DirectSolver>        direct;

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
