#ifndef cornermg_multigrid_transfer_h
#define cornermg_multigrid_transfer_h

#include <cornermg/multigrid/level_constraints.h>
#include <cornermg/multigrid/level_vector.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace CornerMG
{
  /**
   * The transfer between the levels of a globally refined triangle mesh, graded
   * or not. It is built from the true place of each child in its parent;
   * deal.II's own transfers assume midpoints and are silently wrong under a
   * GradedManifold.
   *
   * For P1, P2 and discontinuous P1 it is the exact embedding. For
   * FE_CrouzeixRaviart and FE_Morley each fine unknown is the mean of its
   * values on the coarse cells around it. Restriction is the transpose.
   *
   * @code
   * const MGTransferGraded<Vector<double>> transfer(dof_handler, constraints);
   * PreconditionMG preconditioner(dof_handler, multigrid, transfer);
   * @endcode
   */
  template <typename VectorType>
  class MGTransferGraded : public dealii::MGTransferBase<VectorType>
  {
  public:
    /** Unknowns that @p constraints hold take no part. Collective. */
    explicit MGTransferGraded(const dealii::DoFHandler<2, 2> &dof_handler,
                              const LevelConstraints         &constraints = {});

    /**
     * Use given matrices; entry l leads to level l. There is no copy_to_mg()
     * then.
     */
    explicit MGTransferGraded(std::vector<LevelMatrix> prolongations);

    void
    prolongate(unsigned int      to_level,
               VectorType       &dst,
               const VectorType &src) const override;

    void
    prolongate_and_add(unsigned int      to_level,
                       VectorType       &dst,
                       const VectorType &src) const override;

    void
    restrict_and_add(unsigned int      from_level,
                     VectorType       &dst,
                     const VectorType &src) const override;

    /** Put @p src on the finest level and zero on the others. */
    template <typename GlobalVector>
    void
    copy_to_mg(const dealii::DoFHandler<2, 2> & /*dof_handler*/,
               dealii::MGLevelObject<VectorType> &dst,
               const GlobalVector                &src) const
    {
      internal::require(src.size() == renumbering.n() &&
                          dst.max_level() + 1 == partitions.size(),
                        "The vector or the range of levels does not fit the "
                        "DoFHandler of this transfer.");
      for (unsigned int level = dst.min_level(); level <= dst.max_level();
           ++level)
        internal::initialize(dst[level], partitions[level]);
      renumbering.multiply(dst[dst.max_level()].begin(), src.begin());
    }

    /** Take the vector of the finest level. */
    template <typename GlobalVector>
    void
    copy_from_mg(const dealii::DoFHandler<2, 2>          &dof_handler,
                 GlobalVector                            &dst,
                 const dealii::MGLevelObject<VectorType> &src) const
    {
      dst = 0.;
      copy_from_mg_add(dof_handler, dst, src);
    }

    /** Add the vector of the finest level. */
    template <typename GlobalVector>
    void
    copy_from_mg_add(const dealii::DoFHandler<2, 2> & /*dof_handler*/,
                     GlobalVector                            &dst,
                     const dealii::MGLevelObject<VectorType> &src) const
    {
      renumbering.require_sizes(src[src.max_level()].size(), dst.size());
      renumbering.add_transposed_product(dst.begin(),
                                         src[src.max_level()].begin());
    }

  private:
    std::vector<LevelMatrix>         prolongations;
    std::vector<internal::Partition> partitions;

    /** From the active unknowns to those of the finest level. */
    LevelMatrix renumbering;
  };
} // namespace CornerMG

#endif
