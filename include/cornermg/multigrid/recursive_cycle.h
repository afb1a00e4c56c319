#ifndef cornermg_multigrid_recursive_cycle_h
#define cornermg_multigrid_recursive_cycle_h

#include <cornermg/multigrid/settings.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace CornerMG
{
  /**
   * V-, W- and F-cycles from deal.II's multigrid components, for the two things
   * that `dealii::Multigrid` cannot be made to do: the adjoint of an F-cycle,
   * and a second visit to a level of a locally refined mesh, where it loses the
   * defects of the coarser active cells and counts the edge matrices twice.
   *
   * Each level keeps what its smoothers added apart from what it got from
   * below, so a revisit resumes from the coarser level's own iterate. With edge
   * matrices this needs nested forms, and smoothers that leave the unknowns on
   * the edges alone. Like `dealii::Multigrid`, it reads @p defect and writes
   * @p solution. The arguments must outlive it.
   */
  template <typename VectorType>
  class RecursiveCycle
  {
  public:
    using Matrices = dealii::MGMatrixBase<VectorType>;
    using Smoother = dealii::MGSmootherBase<VectorType>;

    /**
     * The parts must outlive the cycle.
     *
     * @param matrices The matrices, whose levels are those of the cycle.
     * @param coarse The solver of the coarsest level.
     * @param transfer The prolongation and restriction.
     * @param pre_smoother The smoother before the coarse correction.
     * @param post_smoother The one after it.
     * @param type The kind of cycle; see MultigridCycle.
     */
    RecursiveCycle(const Matrices                             &matrices,
                   const dealii::MGCoarseGridBase<VectorType> &coarse,
                   const dealii::MGTransferBase<VectorType>   &transfer,
                   const Smoother                             &pre_smoother,
                   const Smoother                             &post_smoother,
                   const CycleType                             type)
      : matrices(matrices)
      , coarse(coarse)
      , transfer(transfer)
      , pre_smoother(pre_smoother)
      , post_smoother(post_smoother)
      , type(type)
    {
      for (auto *const vectors : {&defect, &solution, &rhs, &own, &work,
                                  &local_rhs, &product, &starts})
        vectors->resize(matrices.get_minlevel(), matrices.get_maxlevel());
    }

    /** The matrices of `Multigrid::set_edge_matrices()`. */
    void
    set_edge_matrices(const Matrices &edge)
    {
      edge_out = &edge;
    }


    /** Make the F-cycle run its V-cycle first, as its adjoint does. */
    void
    reverse_visits()
    {
      reversed = true;
    }

    /** As in MultigridCycle; for globally refined meshes only. */
    void
    set_coarse_damping(const double factor)
    {
      damping = factor;
    }

    /** Run one cycle from zero. */
    void
    cycle()
    {
      for (unsigned int level = defect.min_level(); level <= defect.max_level();
           ++level)
        for (auto *const vectors :
             {&solution, &rhs, &own, &work, &local_rhs, &product})
          (*vectors)[level].reinit(defect[level]);
      rhs[defect.max_level()] = defect[defect.max_level()];
      visit(defect.max_level(), type);
    }

    /** The right-hand side, as a transfer's `copy_to_mg()` fills it. */
    dealii::MGLevelObject<VectorType> defect;
    /** The result, for `copy_from_mg()`. */
    dealii::MGLevelObject<VectorType> solution;

  private:
    void
    visit(const unsigned int level, const CycleType kind)
    {
      if (level == defect.min_level())
        return coarse(level, solution[level], rhs[level]);
      const bool damps = damping != 1 && level < defect.max_level();
      if (damps)
        starts[level] = solution[level];
      smooth(level, pre_smoother);

      // The level below sees its own defect, and the residual of this level's
      // share.
      matrices.vmult(level, work[level], own[level]);
      if (edge_out != nullptr)
        edge_out->vmult_add(level, work[level], own[level]);
      work[level].sadd(-1., 1., rhs[level]);
      rhs[level - 1] = defect[level - 1];

      transfer.restrict_and_add(level, rhs[level - 1], work[level]);

      // Without edges the levels need not be consistent, so each visit starts
      // afresh.
      if (edge_out == nullptr)
        solution[level - 1] = own[level - 1] = 0.;
      const bool twice = (kind == CycleType::w || kind == CycleType::f) &&
                         level > defect.min_level() + 1;
      if (twice && kind == CycleType::f && reversed)
        visit(level - 1, CycleType::v);
      visit(level - 1, kind);
      if (twice && !(kind == CycleType::f && reversed))
        visit(level - 1, kind == CycleType::w ? kind : CycleType::v);

      solution[level] = own[level];
      transfer.prolongate_and_add(level, solution[level], solution[level - 1]);
      smooth(level, post_smoother);
      if (damps)
        solution[level].sadd(damping, 1 - damping, starts[level]);
      if (edge_out == nullptr)
        own[level] = solution[level];
    }

    void
    smooth(const unsigned int level, const Smoother &smoother)
    {
      local_rhs[level] = rhs[level];
      if (edge_out != nullptr)
        {
          edge_out->Tvmult(level, product[level], solution[level]);
          local_rhs[level] -= product[level];
        }
      own[level] -= solution[level];
      const unsigned int n_calls =
        type == CycleType::variable_v ?
          internal::n_variable_calls(smoother, defect.max_level() - level) :
          1;
      for (unsigned int call = 0; call < n_calls; ++call)
        smoother.smooth(level, solution[level], local_rhs[level]);
      own[level] += solution[level];
    }

    const Matrices                             &matrices;
    const dealii::MGCoarseGridBase<VectorType> &coarse;
    const dealii::MGTransferBase<VectorType>   &transfer;
    const Smoother                             &pre_smoother;
    const Smoother                             &post_smoother;
    CycleType                                   type;
    const Matrices                             *edge_out = nullptr;

    bool                              reversed = false;
    double                            damping  = 1;
    dealii::MGLevelObject<VectorType> rhs, own, work, local_rhs, product,
      starts;
  };
} // namespace CornerMG

#endif
