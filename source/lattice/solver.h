#ifndef cornermg_lattice_solver_h
#define cornermg_lattice_solver_h

#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The levels of a Lattice and the iteration on the finest, in one precision
   * or the other.
   */
  class LatticeSolver
  {
  public:
    /**
     * With @p single_precision, the cycle and the search direction are float.
     */
    static std::unique_ptr<LatticeSolver>
    create(bool single_precision);

    virtual ~LatticeSolver() = default;

    /**
     * Put a level on the shared ones, or in their place if it @p is_coarsest.
     */
    virtual void
    add_shared_level(std::shared_ptr<const Space> space, bool is_coarsest) = 0;

    /** Make a level above the shared ones the finest, until the next call. */
    virtual void
    set_top_level(std::shared_ptr<const Space> space, bool is_coarsest) = 0;

    /** `r -= A x`; returns the norm of the result. */
    virtual double
    subtract_product(const double *x, double *r) const = 0;

    /** Add one cycle's answer to @p r to @p x. */
    virtual void
    precondition(double                  *x,
                 double                  *r,
                 const MultigridSettings &settings) const = 0;

    /**
     * Improve @p x, whose residual is @p r. The tolerance refers to the norm
     * @p reference.
     */
    virtual SolverReport
    iterate(double               *x,
            double               *r,
            double                norm,
            double                reference,
            const SolverSettings &settings) const = 0;
  };
} // namespace CornerMG::internal

#endif
