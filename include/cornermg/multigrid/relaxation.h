#ifndef cornermg_multigrid_relaxation_h
#define cornermg_multigrid_relaxation_h

#include <cornermg/multigrid/level_cells.h>
#include <cornermg/multigrid/settings.h>

#include <optional>

namespace CornerMG
{
  /**
   * A smoothing iteration on one level. MGSmootherRelaxation runs one for each
   * level.
   */
  class Relaxation
  {
  public:
    virtual ~Relaxation() = default;

    /**
     * Improve the owned entries of @p x in @p n_steps steps; with @p backward,
     * by the adjoint iteration. Collective.
     */
    virtual void
    smooth(double       *x,
           const double *b,
           unsigned int  n_steps,
           bool          backward) const = 0;

    /**
     * x += damping · W⁻¹ (b - A x), for the diagonal W with the given owned
     * entries, or the identity if there are none. A damping of zero stands for
     * the inverse of the largest eigenvalue of W⁻¹ A.
     */
    static std::shared_ptr<const Relaxation>
    richardson(const LevelMatrix  &matrix,
               double              damping = 0,
               std::vector<double> weights = {});

    /** Richardson's iteration with the diagonal of the matrix for W. */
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
