#ifndef cornermg_multigrid_multigrid_solver_h
#define cornermg_multigrid_multigrid_solver_h

#include <cornermg/base/compatibility.h>
#include <cornermg/multigrid/hierarchy.h>
#include <cornermg/multigrid/level_vector.h>
#include <cornermg/multigrid/solver_settings.h>

namespace CornerMG
{
  /**
   * A Hierarchy wired into `dealii::Multigrid`: a solver, and a preconditioner
   * for deal.II's solvers. It solves for zero boundary values.
   *
   * @code
   * const MultigridSolver<Vector<double>> multigrid(hierarchy, settings);
   * SolverCG<>(control).solve(multigrid.matrix(), solution, rhs, multigrid);
   * @endcode
   */
  template <typename VectorType>
  class MultigridSolver : public internal::Compatibility::Observable
  {
    static_assert(internal::RequireSolverVector<VectorType>::value);

  public:
    /**
     * Factor the coarsest level. Collective.
     *
     * @param hierarchy The matrices, transfers and smoothers, as from
     * make_hierarchy().
     * @param settings The cycle and its numbers of steps. The smoother is the
     * hierarchy's.
     */
    explicit MultigridSolver(Hierarchy                hierarchy,
                             const MultigridSettings &settings = {});

    ~MultigridSolver() override;

    /** The matrix of the finest level. */
    const LevelMatrix &
    matrix() const
    {
      return hierarchy.matrices.back();
    }

    /** Make @p vector a zero vector of the finest level. */
    void
    initialize_vector(VectorType &vector) const;

    /** One cycle from zero. */
    void
    vmult(VectorType &dst, const VectorType &src) const;

    /** The adjoint of vmult(). */
    void
    Tvmult(VectorType &dst, const VectorType &src) const;

    /** Improve @p x by one cycle. */
    void
    step(VectorType &x, const VectorType &b) const;

    /**
     * Solve from the coarsest level up, with @p n_cycles cycles on each level.
     */
    void
    full_multigrid(VectorType       &x,
                   const VectorType &b,
                   unsigned int      n_cycles = 2) const;

    /**
     * Solve by conjugate gradients, or by cycles alone if the settings say
     * `multigrid`. Should the cycle prove indefinite, a variable V-cycle, which
     * never is, takes over. Collective.
     *
     * @param x The first guess, and then the solution. Its held entries become
     * zero.
     * @param b The right-hand side. Its held entries are ignored.
     * @param settings The method, the tolerance and the most iterations.
     * @return The residuals, and whether the tolerance was reached.
     */
    SolverReport
    solve(VectorType           &x,
          const VectorType     &b,
          const SolverSettings &settings = {}) const;


  private:
    struct Components;

    Hierarchy                   hierarchy;
    MultigridSettings           settings;
    std::unique_ptr<Components> components;
  };
} // namespace CornerMG

#endif
