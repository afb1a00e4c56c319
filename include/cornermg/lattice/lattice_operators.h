#ifndef cornermg_lattice_lattice_operators_h
#define cornermg_lattice_lattice_operators_h

#include <cornermg/lattice/lattice.h>
#include <cornermg/multigrid/level_cells.h>
#include <cornermg/multigrid/level_vector.h>

namespace CornerMG
{
  /**
   * The matrix of a Lattice's current level for deal.II's solvers, with zero
   * boundary values.
   *
   * Its vectors are a little longer than the number of unknowns: the entries
   * for copies and for prescribed unknowns are zero, so that norms and products
   * come out right.
   *
   * @code
   * const LatticeMatrix matrix(lattice);
   * const DistributedVector b = matrix.to_vector(assemble_load(lattice));
   * DistributedVector x = matrix.to_vector({});
   * SolverCG<DistributedVector> solver(control);
   * solver.solve(matrix, x, b, LatticePreconditioner(lattice));
   * @endcode
   */
  class LatticeMatrix
  {
  public:
    explicit LatticeMatrix(const Lattice &lattice)
      : lattice(lattice)
    {
    }

    void
    vmult(DistributedVector &dst, const DistributedVector &src) const;

    /**
     * The free unknowns of a load or a solution; a zero vector for an empty
     * one.
     */
    DistributedVector
    to_vector(const Backend::Vector &source) const;

    /** The solution with these free unknowns, for BackendSolution. */
    Backend::Vector
    to_solution(const DistributedVector &source) const;

  private:
    const Lattice &lattice;
  };

  /** One multigrid cycle of a Lattice, for the vectors of LatticeMatrix. */
  class LatticePreconditioner
  {
  public:
    explicit LatticePreconditioner(const Lattice &lattice)
      : lattice(lattice)
    {
    }

    void
    vmult(DistributedVector &dst, const DistributedVector &src) const;

  private:
    const Lattice &lattice;
  };

  /**
   * Copies vectors between a Lattice and a serial DoFHandler with the same
   * element on the same mesh, as create_triangulation(), attach_grading() and
   * `refine_global()` make it.
   */
  class LatticeNumbering
  {
  public:
    LatticeNumbering(const Lattice                  &lattice,
                     const dealii::DoFHandler<2, 2> &dof_handler);

    /** Serves solutions, compressed loads, and the vectors of LatticeMatrix. */
    template <typename LatticeVector>
    dealii::Vector<double>
    to_dof_handler(const LatticeVector &source) const
    {
      internal::require(
        source.size() == n_slots,
        "The vector does not belong to this level of the lattice.");
      dealii::Vector<double> result(slots.size());
      for (std::size_t i = 0; i < slots.size(); ++i)
        result[i] = source.begin()[slots[i]];
      return result;
    }

    /**
     * Gives a compressed load; Lattice::distribute() makes a solution of it.
     */
    Backend::Vector
    to_lattice(const dealii::Vector<double> &source) const;

  private:
    std::size_t               n_slots;
    std::vector<unsigned int> slots;
  };
} // namespace CornerMG

#endif
