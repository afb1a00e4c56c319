#ifndef cornermg_multigrid_smoother_h
#define cornermg_multigrid_smoother_h

#include <cornermg/multigrid/graded_smoother.h>

namespace CornerMG
{
  /**
   * MGSmootherGraded under another name. deal.II has a class of this name too,
   * so a program that uses both namespaces should take MGSmootherGraded, from a
   * header that does not declare this one.
   */
  template <typename VectorType>
  class MGSmootherRelaxation : public MGSmootherGraded<VectorType>
  {
  public:
    /** Entry l of @p relaxations serves level l, with @p n_steps steps. */
    MGSmootherRelaxation(
      std::vector<std::shared_ptr<const Relaxation>> relaxations,
      const unsigned int                             n_steps)
      : MGSmootherGraded<VectorType>(std::move(relaxations), n_steps)
    {
    }

    /** See MGSmootherGraded::initialize(). */
    MGSmootherRelaxation(const dealii::DoFHandler<2, 2>    &dof_handler,
                         const MGLevelMatrices<VectorType> &matrices,
                         const MultigridSettings           &settings = {})
      : MGSmootherGraded<VectorType>(dof_handler, matrices, settings)
    {
    }

    /** See MGSmootherGraded::initialize(). */
    template <typename MatrixType>
    MGSmootherRelaxation(const dealii::DoFHandler<2, 2>          &dof_handler,
                         const dealii::MGLevelObject<MatrixType> &matrices,
                         const MultigridSettings                 &settings = {})
      : MGSmootherGraded<VectorType>(dof_handler, matrices, settings)
    {
    }

    /** The same smoother, running in the opposite order. */
    MGSmootherRelaxation
    adjoint() const
    {
      MGSmootherRelaxation copy(*this);
      static_cast<MGSmootherGraded<VectorType> &>(copy) =
        MGSmootherGraded<VectorType>::adjoint();
      return copy;
    }
  };

  /**
   * The smoother of Brenner, Cui and Sung (2009) for the symmetric interior
   * penalty method on graded meshes. A step is
   * @f[
   *   z \leftarrow z + \lambda B^{-1} (g - A z), \qquad
   *   \langle B v, w \rangle = \sum_T \sum_{m \in T} v(m) \, w(m),
   * @f]
   * where @f$m@f$ runs over the midpoints of the edges of each cell @f$T@f$.
   * Without the areas of the cells, @f$B@f$ is a weighted @f$L^2@f$ product in
   * which @f$B^{-1} A@f$ is bounded however the mesh is graded. The paper
   * proves that a W-cycle with enough such steps converges uniformly.
   *
   * In the basis of FE_MidpointDG, @f$B@f$ is the identity, so the matrices
   * must be assembled with that element or a system of it. The smoother is its
   * own adjoint.
   *
   * @code
   * const MGSmootherMidpoint<Vector<double>> smoother(level_matrices, 4);
   * MultigridCycle<Vector<double>> multigrid(matrix, coarse, transfer,
   *                                          smoother, smoother, CycleType::w);
   * @endcode
   *
   * @tparam VectorType As for MGTransferGraded.
   */
  template <typename VectorType>
  class MGSmootherMidpoint : public MGSmootherRelaxation<VectorType>
  {
  public:
    /**
     * Collective.
     *
     * @param matrices The matrices of the levels, as for
     * MGSmootherGraded::initialize().
     * @param n_steps The steps of each call.
     * @param damping The factor @f$\lambda@f$. Zero takes the inverse of the
     * largest eigenvalue of each level.
     */
    template <typename MatrixType>
    MGSmootherMidpoint(const dealii::MGLevelObject<MatrixType> &matrices,
                       const unsigned int                       n_steps,
                       const double                             damping = 0)
      : MGSmootherRelaxation<VectorType>(relaxations_for(matrices,
                                                         matrices.min_level(),
                                                         matrices.max_level(),
                                                         damping),
                                         n_steps)
    {
    }

    /** The same for CornerMG's own matrices, on all levels but the coarsest. */
    MGSmootherMidpoint(const MGLevelMatrices<VectorType> &matrices,
                       const unsigned int                 n_steps,
                       const double                       damping = 0)
      : MGSmootherRelaxation<VectorType>(
          relaxations_for(matrices,
                          matrices.get_minlevel() + 1,
                          matrices.get_maxlevel(),
                          damping),
          n_steps)
    {
    }

  private:
    template <typename Matrices>
    static std::vector<std::shared_ptr<const Relaxation>>
    relaxations_for(const Matrices    &matrices,
                    const unsigned int first_level,
                    const unsigned int last_level,
                    const double       damping)
    {
      MultigridSettings settings;
      settings.smoother = SmootherType::richardson;
      settings.damping  = damping;
      std::vector<std::shared_ptr<const Relaxation>> list(last_level + 1);
      for (unsigned int level = first_level; level <= last_level; ++level)
        list[level] = internal::relax(matrices[level], nullptr, settings);
      return list;
    }
  };
} // namespace CornerMG

#endif
