#ifndef cornermg_benchmarks_peers_h
#define cornermg_benchmarks_peers_h

#include <vector>

#include "measure.h"

namespace Benchmarks
{
  /** A matrix in compressed rows with sorted columns. */
  struct SparseMatrix
  {
    int
    size() const
    {
      return static_cast<int>(start.size()) - 1;
    }

    /** The product with a vector. */
    std::vector<double>
    operator*(const std::vector<double> &x) const;

    std::vector<int>    start = {0};
    std::vector<int>    columns;
    std::vector<double> values;
    int                 n_columns = 0;
  };

  /** A symmetric system, with all that a peer could use. */
  struct LinearSystem
  {
    SparseMatrix        matrix;
    std::vector<double> load;

    /** The components of a point follow each other. */
    int n_components = 1;

    /** For a body: its three rigid motions. */
    std::vector<std::vector<double>> motions;

    /**
     * Our coarser levels, from the coarsest on, each with its prolongation to
     * the next.
     */
    std::vector<SparseMatrix> coarse_matrices, prolongations;

    /** Iterations stop at a residual of 1e-8, or after so many steps. */
    int most_iterations = 300;
  };

  /**
   * A solver with its settings. It runs on one thread. Its time covers set-up
   * and solution, but not the copy of the matrices into its own format.
   */
  struct Peer
  {
    enum class Family
    {
      algebraic,
      direct,
      geometric
    };

    std::string name;
    Family      family;

    /** Takes a system and a solution of zeros. */
    std::function<Measurement(const LinearSystem &, std::vector<double> &)>
      solve;
  };

  /** CG with hypre's BoomerAMG, and with Trilinos ML. */
  std::vector<Peer>
  algebraic_peers(bool for_bodies);

  /** CHOLMOD and MUMPS, with each ordering. */
  std::vector<Peer>
  direct_peers();

  /** CG with PETSc's multigrid on our levels, and for bodies with its GAMG. */
  std::vector<Peer>
  petsc_peers(bool for_bodies);
} // namespace Benchmarks

#endif
