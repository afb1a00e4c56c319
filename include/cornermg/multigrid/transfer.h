#ifndef cornermg_multigrid_transfer_h
#define cornermg_multigrid_transfer_h

#include <cornermg/multigrid/level_constraints.h>
#include <cornermg/multigrid/level_vector.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace CornerMG
{
  namespace internal
  {
    /** The matrices behind MGTransferGraded, for any type of vector. */
    struct TransferMatrices
    {
      TransferMatrices() = default;

      TransferMatrices(const dealii::DoFHandler<2, 2> &dof_handler,
                       const LevelConstraints         &constraints);

      /** The prolongation to a level; refuses a level that has none. */
      const LevelMatrix &
      to_level(unsigned int level) const;

      /**
       * The renumbering; refuses a cycle that does not end on the finest level.
       */
      const LevelMatrix &
      to_finest(unsigned int finest_level) const;

      std::vector<LevelMatrix> prolongations;
      std::vector<Partition>   partitions;

      /** From the active unknowns to those of the finest level. */
      LevelMatrix renumbering;
    };
  } // namespace internal

  /**
   * The transfer between the levels of a globally refined mesh, graded or not,
   * in place of `MGTransferPrebuilt` and `MGTwoLevelTransfer`. Those take every
   * new vertex for a midpoint, and are silently wrong on a graded mesh. This
   * one is built from the true place of each child in its parent.
   *
   * The prolongation applies each fine unknown @f$N_i@f$, a value or a slope,
   * to the coarse function @f$u@f$ on the cells @f$T@f$ around it:
   * @f[
   *   (P u)_i = \frac{1}{|\{T\}|} \sum_T N_i(u|_T).
   * @f]
   * For nested spaces all terms agree, and @f$P@f$ is the exact embedding. For
   * FE_CrouzeixRaviart and FE_Morley it is the usual averaging transfer. On a
   * curved edge, a new vertex counts as a point of the parent's edge. The
   * restriction is @f$P^T@f$.
   *
   * @code
   * MGTransferGraded<Vector<double>> transfer(level_constraints);
   * transfer.build(dof_handler);
   * PreconditionMG preconditioner(dof_handler, multigrid, transfer);
   * @endcode
   *
   * The element is any that is given by values at support points, FE_Morley, or
   * an `FESystem` of these. Under MPI each rank must own one range of the
   * unknowns of a level, in the order of the ranks, as after
   * `distribute_mg_dofs()`.
   *
   * @tparam VectorType The level vectors: `Vector` or
   * `LinearAlgebra::distributed::Vector` of `double` or `float`, or
   * `TrilinosWrappers::MPI::Vector`. The sums are in `double` for all of them.
   */
  template <typename VectorType>
  class MGTransferGraded : public dealii::MGTransferBase<VectorType>
  {
    static_assert(internal::RequireArrayVector<VectorType>::value);

  public:
    /** The owned and ghost entries of the vectors on each level. */
    using Partitioners =
      std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>>;

    /** A transfer without constraints. Call build() before you use it. */
    MGTransferGraded() = default;

    /**
     * A transfer that waits for build().
     *
     * @param constraints As for initialize_constraints().
     */
    explicit MGTransferGraded(const LevelConstraints &constraints)
    {
      initialize_constraints(constraints);
    }

    /** @param constraints A temporary object, which the transfer keeps. */
    explicit MGTransferGraded(LevelConstraints &&constraints)
    {
      initialize_constraints(std::move(constraints));
    }

    /**
     * A transfer that is built at once. Collective.
     *
     * @param dof_handler As for build().
     * @param constraints The unknowns that take no part. They are copied.
     */
    explicit MGTransferGraded(const dealii::DoFHandler<2, 2> &dof_handler,
                              const LevelConstraints         &constraints = {})
      : MGTransferGraded(LevelConstraints(constraints))
    {
      build(dof_handler);
    }

    /**
     * A transfer from given matrices. It has no copy_to_mg() or copy_from_mg().
     *
     * @param prolongations Entry l leads from level l - 1 to level l.
     */
    explicit MGTransferGraded(std::vector<LevelMatrix> prolongations)
    {
      matrices.prolongations = std::move(prolongations);
    }

    /**
     * Name the unknowns that take no part: their rows and columns of @f$P@f$
     * are zero.
     *
     * @param constraints Read by each build(), so it must live until the last.
     */
    void
    initialize_constraints(const LevelConstraints &constraints)
    {
      held = {std::shared_ptr<void>(), &constraints};
    }

    /** @param constraints A temporary object, which the transfer keeps. */
    void
    initialize_constraints(LevelConstraints &&constraints)
    {
      held = std::make_shared<LevelConstraints>(std::move(constraints));
    }

    /**
     * Build the matrices. Call it again after each refinement or renumbering.
     * Collective.
     *
     * @param dof_handler Has its active unknowns and those of the levels.
     * @param partitioners For level operators whose vectors need ghosts, as
     * those of `MatrixFree` do: entry l is the layout of a
     * `LinearAlgebra::distributed::Vector` on level l.
     */
    void
    build(const dealii::DoFHandler<2, 2> &dof_handler,
          const Partitioners             &partitioners = {})
    {
      layouts  = partitioners;
      matrices = {dof_handler, held != nullptr ? *held : LevelConstraints()};
    }

    /** Free the matrices, and forget the constraints. */
    void
    clear()
    {
      matrices = {};
      held     = nullptr;
    }

    /** Set @p dst on @p to_level to @f$P@f$ times @p src on the level below. */
    void
    prolongate(const unsigned int to_level,
               VectorType        &dst,
               const VectorType  &src) const override
    {
      matrices.to_level(to_level).vmult(dst, src);
    }

    /** Like prolongate(), but add to @p dst. */
    void
    prolongate_and_add(const unsigned int to_level,
                       VectorType        &dst,
                       const VectorType  &src) const override
    {
      matrices.to_level(to_level).vmult_add(dst, src);
    }

    /**
     * Add @f$P^T@f$ times @p src on @p from_level to @p dst on the level below.
     */
    void
    restrict_and_add(const unsigned int from_level,
                     VectorType        &dst,
                     const VectorType  &src) const override
    {
      matrices.to_level(from_level).Tvmult_add(dst, src);
    }

    /**
     * Put a vector of the active unknowns on the finest level.
     *
     * @param dst Gets the size of each level, and zeros on all but the finest.
     * @param src Any of the types of vector above; it may differ from the
     * levels'.
     */
    template <typename GlobalVector>
    void
    copy_to_mg(const dealii::DoFHandler<2, 2> & /*dof_handler*/,
               dealii::MGLevelObject<VectorType> &dst,
               const GlobalVector                &src) const
    {
      const LevelMatrix &renumbering = matrices.to_finest(dst.max_level());
      for (unsigned int level = dst.min_level(); level <= dst.max_level();
           ++level)
        if (const internal::Partition &partition = matrices.partitions[level];
            dst[level].size() == partition.n_global())
          dst[level] = 0.;
        else
          initialize(dst[level], level, partition);
      renumbering.vmult(dst[dst.max_level()], src);
    }

    /**
     * Set @p dst, a vector of the active unknowns, to the finest level of
     * @p src.
     */
    template <typename GlobalVector>
    void
    copy_from_mg(const dealii::DoFHandler<2, 2> & /*dof_handler*/,
                 GlobalVector                            &dst,
                 const dealii::MGLevelObject<VectorType> &src) const
    {
      matrices.to_finest(src.max_level()).Tvmult(dst, src[src.max_level()]);
    }

    /** Like copy_from_mg(), but add to @p dst. */
    template <typename GlobalVector>
    void
    copy_from_mg_add(const dealii::DoFHandler<2, 2> & /*dof_handler*/,
                     GlobalVector                            &dst,
                     const dealii::MGLevelObject<VectorType> &src) const
    {
      matrices.to_finest(src.max_level()).Tvmult_add(dst, src[src.max_level()]);
    }

  private:
    void
    initialize(VectorType                &vector,
               const unsigned int         level,
               const internal::Partition &partition) const
    {
      if constexpr (std::is_same_v<VectorType,
                                   dealii::LinearAlgebra::distributed::Vector<
                                     typename VectorType::value_type>>)
        if (level < layouts.size() && layouts[level] != nullptr)
          return vector.reinit(layouts[level]);
      internal::initialize(vector, partition);
    }

    Partitioners layouts;

    /** It owns only what came as a temporary object. */
    std::shared_ptr<const LevelConstraints> held;

    internal::TransferMatrices matrices;
  };
} // namespace CornerMG

#endif
