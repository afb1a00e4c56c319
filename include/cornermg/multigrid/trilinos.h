#ifndef cornermg_multigrid_trilinos_h
#define cornermg_multigrid_trilinos_h

#include <cornermg/multigrid/level_matrix.h>
#include <cornermg/multigrid/level_vector.h>
#include <cornermg/multigrid/solver_settings.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace CornerMG
{
  namespace internal
  {
    std::unique_ptr<Epetra_CrsMatrix>
    to_epetra(const LevelMatrix &matrix);
  }

  /**
   * Copy a matrix to Trilinos, with the same rows on each rank. MPI must be
   * initialized.
   */
  void
  copy_to_trilinos(const LevelMatrix                      &matrix,
                   dealii::TrilinosWrappers::SparseMatrix &result);

  /** Conjugate gradients with the algebraic multigrid of Trilinos ML. */
  class AlgebraicSolver
  {
  public:
    /** With @p is_floating, the matrix may have the constants as its kernel. */
    explicit AlgebraicSolver(const LevelMatrix &matrix,
                             bool               is_floating = false);

    ~AlgebraicSolver();

    /** Improve @p x. Collective. */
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
