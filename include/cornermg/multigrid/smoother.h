#ifndef cornermg_multigrid_smoother_h
#define cornermg_multigrid_smoother_h

#include <cornermg/multigrid/level_operators.h>
#include <cornermg/multigrid/relaxation.h>

namespace CornerMG
{
  /**
   * A smoother for `dealii::Multigrid`: Richardson, Jacobi, Gauss-Seidel,
   * Chebyshev or line Gauss-Seidel. Only the last keeps its rate on the thin
   * cells of a strongly graded mesh. The cycle is symmetric with adjoint()
   * after the correction.
   *
   * @code
   * const MGSmootherRelaxation<Vector<double>> pre(dof_handler, matrices);
   * const auto post = pre.adjoint();
   * @endcode
   */
  template <typename VectorType>
  class MGSmootherRelaxation : public dealii::MGSmootherBase<VectorType>
  {
  public:
    /** Entry l of @p relaxations serves level l. */
    MGSmootherRelaxation(
      std::vector<std::shared_ptr<const Relaxation>> relaxations,
      const unsigned int                             n_steps)
      : relaxations(std::move(relaxations))
      , n_steps(n_steps)
    {
    }

    /**
     * The smoother of @p settings, with its pre-smoothing steps. Collective.
     */
    MGSmootherRelaxation(const dealii::DoFHandler<2, 2>    &dof_handler,
                         const MGLevelMatrices<VectorType> &matrices,
                         const MultigridSettings           &settings = {})
      : relaxations(matrices.get_maxlevel() + 1)
      , n_steps(settings.pre_steps)
      , is_variable(settings.cycle == CycleType::variable_v)
    {
      for (unsigned int level = matrices.get_minlevel() + 1;
           level < relaxations.size(); ++level)
        relaxations[level] =
          make_relaxation(matrices[level],
                          internal::LevelCells(dof_handler, level), settings);
    }

    /** The same smoother, running in the opposite order. */
    MGSmootherRelaxation
    adjoint() const
    {
      MGSmootherRelaxation copy(*this);
      copy.backward = !backward;
      return copy;
    }

    /**
     * For a number of steps after the coarse correction that differs from the
     * one before it.
     */
    void
    set_steps(const unsigned int steps)
    {
      n_steps = steps;
    }

    /** Whether the steps double on each coarser level. */
    void
    set_variable(const bool variable)
    {
      is_variable = variable;
    }

    void
    clear() override
    {
      relaxations.clear();
    }

    void
    smooth(const unsigned int level,
           VectorType        &u,
           const VectorType  &rhs) const override
    {
      relaxations.at(level)->smooth(
        u.begin(), rhs.begin(),
        is_variable ? n_steps << (relaxations.size() - 1 - level) : n_steps,
        backward);
    }

  private:
    std::vector<std::shared_ptr<const Relaxation>> relaxations;
    unsigned int                                   n_steps;
    bool                                           is_variable = false;
    bool                                           backward    = false;
  };

  /**
   * The smoother of Brenner, Cui and Sung (2009) for SIP: z += λ B⁻¹ (g - A z),
   * where B sums the products of values at edge midpoints. For FE_MidpointDG, B
   * is the identity, so the matrices must be in that basis.
   */
  template <typename VectorType>
  class MGSmootherMidpoint : public MGSmootherRelaxation<VectorType>
  {
  public:
    /**
     * A @p damping of zero takes λ from the largest eigenvalue of each level.
     */
    MGSmootherMidpoint(const MGLevelMatrices<VectorType> &matrices,
                       const unsigned int                 n_steps,
                       const double                       damping = 0)
      : MGSmootherRelaxation<VectorType>(relaxations_for(matrices, damping),
                                         n_steps)
    {
    }

  private:
    static std::vector<std::shared_ptr<const Relaxation>>
    relaxations_for(const MGLevelMatrices<VectorType> &matrices,
                    const double                       damping)
    {
      std::vector<std::shared_ptr<const Relaxation>> list(
        matrices.get_maxlevel() + 1);
      for (unsigned int level = matrices.get_minlevel() + 1;
           level < list.size(); ++level)
        list[level] = Relaxation::richardson(matrices[level], damping);
      return list;
    }
  };
} // namespace CornerMG

#endif
