#ifndef cornermg_spectrum_eigenpairs_h
#define cornermg_spectrum_eigenpairs_h

#include <cornermg/base/exceptions.h>

#include <deal.II/lac/affine_constraints.h>

#include <functional>
#include <vector>

namespace CornerMG
{
  /** What find_eigenpairs() is to find. */
  struct EigenSettings
  {
    /** The number of eigenvalues, each as often as it is multiple. */
    unsigned int count = 6;

    /** The relative error that the solver may leave in each. */
    double tolerance = 1e-10;

    /**
     * If the stiffness matrix has a kernel, add a multiple of the mass matrix
     * to it, of about the first eigenvalue that is not zero. Give that factor
     * here, and it is taken off the results.
     */
    double shift = 0;
  };

  /** The result of find_eigenpairs(). */
  template <typename VectorType>
  struct Eigenpairs
  {
    /** In ascending order. */
    std::vector<double> values;

    /** How far each may be from the exact eigenvalue of the matrices. */
    std::vector<double> errors;

    /** They are orthonormal in the mass matrix, and meet the constraints. */
    std::vector<VectorType> vectors;

    /** The linear systems that were solved, most of them only roughly. */
    unsigned int n_solves = 0;
  };

  namespace internal
  {
    template <typename VectorType>
    using Product = std::function<void(VectorType &, const VectorType &)>;

    template <typename VectorType>
    Eigenpairs<VectorType>
    find_eigenpairs(const std::array<Product<VectorType>, 3> &operators,
                    const dealii::AffineConstraints<double>  &constraints,
                    const VectorType                         &layout,
                    const EigenSettings                      &settings);
  } // namespace internal

  /**
   * The lowest positive eigenvalues of @f$K x = \lambda M x@f$, for matrices
   * and a preconditioner of your own. Collective.
   *
   * ARPACK iterates on @f$K^{-1} M@f$, with conjugate gradients for the
   * inverse. Rayleigh-Ritz steps on the true residuals then settle the digits.
   * A last search from a random start, among the vectors orthogonal to those
   * found, brings up any that was skipped, such as a copy of a multiple one.
   * Throws ExcNotConverged if the tolerance is out of reach.
   *
   * @code
   * const MultigridSolver<Vector<double>> multigrid(hierarchy);
   * const Eigenpairs<Vector<double>> modes =
   *   find_eigenpairs(multigrid.matrix(), mass_matrix, multigrid, constraints,
   *                   Vector<double>(dof_handler.n_dofs()), {10});
   * @endcode
   *
   * Step 11 of the tutorial is a whole program.
   *
   * @param stiffness @f$K@f$: symmetric and positive definite, with `vmult()`.
   * @param mass @f$M@f$: symmetric. It may be singular or indefinite, as for
   * buckling.
   * @param preconditioner For @f$K@f$, symmetric and positive definite.
   * @param constraints Those that went into both matrices, without
   * inhomogeneities. What the rows of constrained unknowns hold does not
   * matter, so they bring no false eigenvalues.
   * @param layout Any vector that fits the matrices: a `dealii::Vector<double>`,
   * a DistributedVector, or a `TrilinosWrappers::MPI::Vector` without ghosts.
   * @param settings The count and the tolerance.
   */
  template <typename VectorType,
            typename StiffnessType,
            typename MassType,
            typename PreconditionerType>
  Eigenpairs<VectorType>
  find_eigenpairs(const StiffnessType                     &stiffness,
                  const MassType                          &mass,
                  const PreconditionerType                &preconditioner,
                  const dealii::AffineConstraints<double> &constraints,
                  const VectorType                        &layout,
                  const EigenSettings                     &settings = {})
  {
    const auto product = [](const auto &matrix) {
      return internal::Product<VectorType>(
        [&matrix](VectorType &dst, const VectorType &src) {
          matrix.vmult(dst, src);
        });
    };
    return internal::find_eigenpairs<VectorType>({product(stiffness),
                                                  product(mass),
                                                  product(preconditioner)},
                                                 constraints, layout, settings);
  }
} // namespace CornerMG

#endif
