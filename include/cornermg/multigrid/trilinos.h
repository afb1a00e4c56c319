#ifndef cornermg_multigrid_trilinos_h
#define cornermg_multigrid_trilinos_h

#include <cornermg/multigrid/level_matrix.h>
#include <cornermg/multigrid/level_vector.h>
#include <cornermg/multigrid/solver_settings.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace CornerMG
{
  /**
   * Copy a matrix to Trilinos. MPI must be initialized. Collective.
   *
   * @param matrix A matrix of any shape.
   * @param result Gets the same rows on each rank.
   */
  void
  copy_to_trilinos(const LevelMatrix                      &matrix,
                   dealii::TrilinosWrappers::SparseMatrix &result);

  /** Conjugate gradients with the algebraic multigrid of Trilinos ML. */
  class AlgebraicSolver
  {
  public:
    /**
     * Build the algebraic hierarchy. Collective.
     *
     * @param matrix A symmetric, positive definite matrix.
     * @param is_floating Whether it has the constants as its kernel.
     */
    explicit AlgebraicSolver(const LevelMatrix &matrix,
                             bool               is_floating = false);

    ~AlgebraicSolver();

    /**
     * Improve @p x as a solution for @p b, to the tolerance of @p settings.
     * Collective.
     */
    SolverReport
    solve(DistributedVector       &x,
          const DistributedVector &b,
          const SolverSettings    &settings) const;

  private:
    struct Data;

    LevelMatrix           matrix;
    std::unique_ptr<Data> data;
  };
} // namespace CornerMG

#endif
