#ifndef cornermg_lattice_linear_solver_h
#define cornermg_lattice_linear_solver_h

#include <cornermg/multigrid/solver_settings.h>

#include <memory>
#include <optional>

namespace CornerMG::internal
{
  /**
   * The work of one step of an iteration, on a solution x, its residual r, the
   * result z of a cycle and a search direction p. All calls are collective.
   *
   * A p is computed again rather than stored. z and p may be float, since x and
   * r are updated with one and the same p in double.
   */
  class IterationSteps
  {
  public:
    virtual ~IterationSteps() = default;

    /** Set z to a cycle's answer to `scale r`, and return `r · z`. */
    virtual double
    cycle(const MultigridSettings &settings) = 0;

    /**
     * The same for the first steps from a zero guess, as long as something
     * better pays; then nothing. Full multigrid does the work of two V-cycles.
     */
    virtual std::optional<double>
    opening_cycle(const MultigridSettings & /*settings*/)
    {
      return {};
    }

    /** `z · A p`. */
    virtual double
    product_with_direction() = 0;

    /** `p = z + beta p`; returns `p · A p`. */
    virtual double
    turn(double beta) = 0;

    /**
     * `x += alpha p`; returns the norm of the new residual, which had been
     * @p last_norm.
     */
    virtual double
    advance(double alpha, double last_norm) = 0;

    /** x may lag behind by a step, until this is called after the last. */
    virtual void
    finish()
    {
    }

    /** It brings the residual into the range of float. */
    double scale = 1;

    /**
     * Below this norm, the round-off of a residual in float stays well within
     * the tolerance. An iteration may leave r behind from there on.
     */
    double norm_for_float = 0;

    /** A hint that no step will follow, so x gains nothing by lagging. */
    bool seems_last = false;
  };

  /** A matrix with a multigrid cycle, for vectors in a layout of its own. */
  class LinearSolverOnArrays
  {
  public:
    virtual ~LinearSolverOnArrays() = default;

    /** `r -= A x`; returns the norm of the result. */
    virtual double
    subtract_product(const double *x, double *r) const = 0;

    /** Begin to improve @p x, whose residual @p r has the given norm. */
    virtual std::unique_ptr<IterationSteps>
    begin(double *x, double *r, double norm) const = 0;

    /**
     * Improve it by conjugate gradients, or by cycles alone. The tolerance
     * refers to the norm @p reference, which is that of a zero guess.
     */
    virtual SolverReport
    iterate(double               *x,
            double               *r,
            double                norm,
            double                reference,
            const SolverSettings &settings) const;
  };
} // namespace CornerMG::internal

#endif
