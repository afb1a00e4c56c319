#ifndef cornermg_multigrid_relaxation_h
#define cornermg_multigrid_relaxation_h

#include <cornermg/multigrid/level_cells.h>
#include <cornermg/multigrid/settings.h>

#include <optional>

namespace CornerMG
{
  /**
   * A smoothing iteration for @f$A x = b@f$ on one level. MGSmootherGraded runs
   * one for each level. Derive from it for an iteration of your own, or take
   * one from the functions below. Their matrices are symmetric and positive
   * definite, and all are collective.
   */
  class Relaxation
  {
  public:
    virtual ~Relaxation() = default;

    /**
     * Improve an iterate. Collective.
     *
     * @param x The owned entries of the iterate.
     * @param b The owned entries of the right-hand side.
     * @param n_steps The number of steps.
     * @param backward Whether to run the adjoint iteration.
     */
    virtual void
    smooth(double       *x,
           const double *b,
           unsigned int  n_steps,
           bool          backward) const = 0;

    /**
     * The entries that smooth() expects, so that callers can check; by default
     * unknown.
     */
    virtual std::optional<std::size_t>
    n_owned() const
    {
      return {};
    }

    /** Whether smooth() is the same forward and backward. */
    virtual bool
    is_self_adjoint() const
    {
      return false;
    }

    /**
     * The iteration @f$x \leftarrow x + \omega W^{-1} (b - A x)@f$.
     *
     * @param matrix The matrix @f$A@f$.
     * @param damping The factor @f$\omega@f$. Zero stands for the inverse of
     * the largest eigenvalue of @f$W^{-1} A@f$.
     * @param weights The owned entries of the diagonal matrix @f$W@f$; if
     * empty, ones.
     */
    static std::shared_ptr<const Relaxation>
    richardson(const LevelMatrix  &matrix,
               double              damping = 0,
               std::vector<double> weights = {});

    /**
     * Richardson's iteration with the diagonal of @p matrix for @f$W@f$. A
     * @p damping of zero stands for 4/3 over the largest eigenvalue.
     */
    static std::shared_ptr<const Relaxation>
    jacobi(const LevelMatrix &matrix, double damping = 0);

    /**
     * The fourth-kind Chebyshev polynomial of Lottes (2023) in Jacobi's
     * iteration.
     */
    static std::shared_ptr<const Relaxation>
    chebyshev(const LevelMatrix &matrix);

    /**
     * Gauss-Seidel for the listed rows of this rank in that order, or else for
     * all.
     */
    static std::shared_ptr<const Relaxation>
    gauss_seidel(const LevelMatrix                              &matrix,
                 const std::optional<std::vector<unsigned int>> &order = {});
  };

  namespace internal
  {
    /** The relaxation that @p settings ask for; @p weights are Richardson's. */
    std::shared_ptr<const Relaxation>
    make_relaxation(const LevelMatrix       &matrix,
                    const LevelCells        &cells,
                    const MultigridSettings &settings,
                    std::vector<double>      weights = {});
  } // namespace internal
} // namespace CornerMG

#endif
