#ifndef cornermg_multigrid_graded_smoother_h
#define cornermg_multigrid_graded_smoother_h

#include <cornermg/multigrid/level_operators.h>
#include <cornermg/multigrid/relaxation.h>

#include <deal.II/lac/sparse_matrix.h>

namespace CornerMG
{
  namespace internal
  {
    /**
     * The relaxation that @p settings ask for, reading the entries of @p matrix
     * where they are. Only the Gauss-Seidel kinds need @p cells.
     */
    template <typename Number>
    std::shared_ptr<const Relaxation>
    relax_in_place(const dealii::SparseMatrix<Number> &matrix,
                   const LevelCells                   *cells,
                   const MultigridSettings            &settings);

    /** The same for any matrix; all but deal.II's serial ones are copied. */
    template <typename MatrixType>
    std::shared_ptr<const Relaxation>
    relax(const MatrixType        &matrix,
          const LevelCells *const  cells,
          const MultigridSettings &settings)
    {
      if constexpr (std::is_base_of_v<dealii::SparseMatrix<double>,
                                      MatrixType> ||
                    std::is_base_of_v<dealii::SparseMatrix<float>, MatrixType>)
        return relax_in_place(matrix, cells, settings);
      else if (cells == nullptr)
        return Relaxation::richardson(LevelMatrix::copy_of(matrix),
                                      settings.damping);
      else
        return make_relaxation(LevelMatrix::copy_of(matrix), *cells, settings);
    }
  } // namespace internal

  /**
   * A smoother for `dealii::Multigrid` that keeps its rate on graded meshes.
   *
   * Grading leaves thin cells around a corner, in which the unknowns couple far
   * more strongly across the cell than along it. A point smoother then leaves
   * errors that the coarser mesh cannot see. This one joins the vertices into
   * lines along their strongest couplings, and solves for all unknowns around a
   * line at once. With @f$R_\ell@f$ for the restriction to these, a step is
   * @f[
   *   u \leftarrow u + R_\ell^T (R_\ell A R_\ell^T)^{-1} R_\ell (b - A u)
   *   \qquad \text{for each line } \ell.
   * @f]
   * The blocks are banded, so a step costs a few matrix products. In a system
   * they hold all components. MultigridSettings::smoother chooses Richardson,
   * Jacobi, Gauss-Seidel or Chebyshev instead. Quadrilaterals have no thin
   * cells from grading, and get Gauss-Seidel in place of lines.
   *
   * @code
   * MGSmootherGraded<Vector<double>> smoother;
   * smoother.initialize(dof_handler, level_matrices);
   * smoother.set_symmetric(true);
   * @endcode
   *
   * CG needs a symmetric cycle. Either use set_symmetric() and one smoother on
   * both sides of the coarse correction, or use adjoint() after it, which
   * allows a single step on each side.
   *
   * The matrices must be symmetric and positive definite, with only the
   * diagonal in the rows and columns of held unknowns. The elements are those
   * of MGTransferGraded.
   *
   * @tparam VectorType As for MGTransferGraded.
   */
  template <typename VectorType>
  class MGSmootherGraded : public dealii::MGSmootherBase<VectorType>,
                           public internal::VariableSteps
  {
    static_assert(internal::RequireArrayVector<VectorType>::value);

  public:
    /** A smoother that waits for initialize(), and takes one step. */
    MGSmootherGraded() = default;

    /** Call initialize() with these arguments. */
    MGSmootherGraded(const dealii::DoFHandler<2, 2>    &dof_handler,
                     const MGLevelMatrices<VectorType> &matrices,
                     const MultigridSettings           &settings = {})
    {
      initialize(dof_handler, matrices, settings);
    }

    /** Call initialize() with these arguments. */
    template <typename MatrixType>
    MGSmootherGraded(const dealii::DoFHandler<2, 2>          &dof_handler,
                     const dealii::MGLevelObject<MatrixType> &matrices,
                     const MultigridSettings                 &settings = {})
    {
      initialize(dof_handler, matrices, settings);
    }

    /**
     * A smoother from iterations of your own.
     *
     * @param relaxations Entry l serves level l.
     * @param n_steps The steps of each call.
     */
    MGSmootherGraded(std::vector<std::shared_ptr<const Relaxation>> relaxations,
                     const unsigned int                             n_steps)
      : relaxations(std::move(relaxations))
      , n_steps(n_steps)
    {
    }

    /**
     * Find and factor the lines, for the steps that are set. Call it again when
     * the matrices change. Collective.
     *
     * @param dof_handler Has the unknowns of the levels.
     * @param matrices A `SparseMatrix` of `double` or `float` is used where it
     * is, and must outlive the smoother. A matrix of Trilinos is copied.
     */
    template <typename MatrixType>
    void
    initialize(const dealii::DoFHandler<2, 2>          &dof_handler,
               const dealii::MGLevelObject<MatrixType> &matrices)
    {
      build(dof_handler, matrices, matrices.min_level(), matrices.max_level(),
            {});
    }

    /**
     * The same with settings, which choose the iteration and its damping. They
     * also set the steps to MultigridSettings::pre_steps, doubling for a
     * variable V-cycle.
     */
    template <typename MatrixType>
    void
    initialize(const dealii::DoFHandler<2, 2>          &dof_handler,
               const dealii::MGLevelObject<MatrixType> &matrices,
               const MultigridSettings                 &settings)
    {
      take_steps(settings);
      build(dof_handler, matrices, matrices.min_level(), matrices.max_level(),
            settings);
    }

    /**
     * The same for CornerMG's own matrices, on all levels but the coarsest. The
     * smoother keeps its own copy of the rows, in the order of the lines, which
     * is faster and runs on several threads.
     */
    void
    initialize(const dealii::DoFHandler<2, 2>    &dof_handler,
               const MGLevelMatrices<VectorType> &matrices,
               const MultigridSettings           &settings = {})
    {
      take_steps(settings);
      build(dof_handler, matrices, matrices.get_minlevel() + 1,
            matrices.get_maxlevel(), settings);
    }

    /**
     * The same smoother, running in the opposite order. It shares the factors.
     */
    MGSmootherGraded
    adjoint() const
    {
      MGSmootherGraded copy(*this);
      copy.backward = !backward;
      return copy;
    }

    /** Take @p steps steps in each call. */
    void
    set_steps(const unsigned int steps)
    {
      n_steps = steps;
    }

    /** Double the steps on each coarser level, if @p variable. */
    void
    set_variable(const bool variable)
    {
      has_variable_steps = variable;
    }

    /**
     * If @p symmetric, run forward and backward by turns, so that the smoother
     * is its own adjoint. For the Gauss-Seidel kinds, an odd number of steps is
     * rounded up.
     */
    void
    set_symmetric(const bool symmetric)
    {
      alternates = symmetric;
    }

    /** Free the factors, and let go of the matrices. */
    void
    clear() override
    {
      relaxations.clear();
    }

    /** Improve @p u as a solution for @p rhs on @p level. Collective. */
    void
    smooth(const unsigned int level,
           VectorType        &u,
           const VectorType  &rhs) const override
    {
      internal::require(
        level < relaxations.size() && relaxations[level] != nullptr,
        "The smoother has no level ", level,
        ". Call its initialize() with the matrices of all levels.");
      const Relaxation  &relaxation = *relaxations[level];
      const unsigned int depth      = relaxations.size() - 1 - level;
      const unsigned int steps =
        has_variable_steps ? n_steps << depth : n_steps;

      const std::size_t n_owned =
        relaxation.n_owned().value_or(u.end() - u.begin());
      internal::Doubles x(u, n_owned);
      internal::Doubles b(rhs, n_owned);
      if (!alternates || relaxation.is_self_adjoint())
        return relaxation.smooth(x.data(), b.data(), steps, backward);
      for (unsigned int step = 0; step < steps + steps % 2; ++step)
        relaxation.smooth(x.data(), b.data(), 1, step % 2 == 1);
    }

  private:
    void
    take_steps(const MultigridSettings &settings)
    {
      n_steps            = settings.pre_steps;
      has_variable_steps = settings.cycle == CycleType::variable_v;
    }

    template <typename Matrices>
    void
    build(const dealii::DoFHandler<2, 2> &dof_handler,
          const Matrices                 &matrices,
          const unsigned int              first_level,
          const unsigned int              last_level,
          const MultigridSettings        &settings)
    {
      relaxations.assign(last_level + 1, nullptr);
      for (unsigned int level = first_level; level <= last_level; ++level)
        {
          const internal::LevelCells cells(dof_handler, level);
          relaxations[level] =
            internal::relax(matrices[level], &cells, settings);
        }
    }

    std::vector<std::shared_ptr<const Relaxation>> relaxations;
    unsigned int                                   n_steps    = 1;
    bool                                           backward   = false;
    bool                                           alternates = false;
  };
} // namespace CornerMG

#endif
