#ifndef cornermg_multigrid_cycle_h
#define cornermg_multigrid_cycle_h

#include <cornermg/multigrid/settings.h>

#include <deal.II/multigrid/multigrid.h>

namespace CornerMG
{
  namespace internal
  {
    /**
     * The smoothers that make the W- and F-cycles of `dealii::Multigrid` true.
     * Before deal.II 9.8 the second visit to a level calls the pre-smoother's
     * `apply()`, which discards the first visit, so that both equal the
     * V-cycle. These also damp the result of each visit.
     */
    template <typename VectorType>
    class RevisitingSmoothers
    {
    protected:
      using Smoother = dealii::MGSmootherBase<VectorType>;

      RevisitingSmoothers(const Smoother    &pre,
                          const Smoother    &post,
                          const unsigned int finest,
                          const double       damping)
        : before(*this, pre)
        , after(*this, post)
        , visited(finest + 1)
        , starts(finest + 1)
        , damping(damping)
      {
      }

      class Wrapper : public Smoother
      {
      public:
        Wrapper(RevisitingSmoothers &state, const Smoother &smoother)
          : state(state)
          , smoother(smoother)
        {
        }

        void
        clear() override
        {
        }

        /** Called before the coarse correction. */
        void
        apply(const unsigned int level,
              VectorType        &u,
              const VectorType  &rhs) const override
        {
          const bool is_revisit =
            level + 1 < state.visited.size() && state.visited[level];
          state.visited[level]     = true;
          state.visited[level - 1] = false;
          if (state.damps(level))
            {
              if (is_revisit)
                state.starts[level] = u;
              else
                state.starts[level].reinit(u);
            }
          if (is_revisit)
            smoother.smooth(level, u, rhs);
          else
            smoother.apply(level, u, rhs);
        }

        /** Called after the coarse correction. */
        void
        smooth(const unsigned int level,
               VectorType        &u,
               const VectorType  &rhs) const override
        {
          smoother.smooth(level, u, rhs);
          if (state.damps(level))
            u.sadd(state.damping, 1 - state.damping, state.starts[level]);
        }

      private:
        RevisitingSmoothers &state;
        const Smoother      &smoother;
      };

      Wrapper before;
      Wrapper after;

    private:
      bool
      damps(const unsigned int level) const
      {
        return damping != 1 && level + 1 < visited.size();
      }

      std::vector<bool>       visited;
      std::vector<VectorType> starts;
      double                  damping;
    };
  } // namespace internal

  /**
   * A `dealii::Multigrid` whose W- and F-cycles are true, for globally refined
   * meshes. With hanging nodes use RecursiveCycle. The arguments must outlive
   * it.
   *
   * @code
   * MultigridCycle<Vector<double>> multigrid(matrices, coarse, transfer, pre,
   * post, CycleType::w);
   * @endcode
   */
  template <typename VectorType>
  class MultigridCycle : private internal::RevisitingSmoothers<VectorType>,
                         public dealii::Multigrid<VectorType>
  {
  public:
    /**
     * The result of each cycle below the finest level is scaled by
     * @p coarse_damping.
     */
    MultigridCycle(const dealii::MGMatrixBase<VectorType>     &matrices,
                   const dealii::MGCoarseGridBase<VectorType> &coarse,
                   const dealii::MGTransferBase<VectorType>   &transfer,
                   const dealii::MGSmootherBase<VectorType>   &pre_smoother,
                   const dealii::MGSmootherBase<VectorType>   &post_smoother,
                   const CycleType cycle          = CycleType::v,
                   const double    coarse_damping = 1)
      : internal::RevisitingSmoothers<VectorType>(pre_smoother,
                                                  post_smoother,
                                                  matrices.get_maxlevel(),
                                                  coarse_damping)
      , Base(matrices,
             coarse,
             transfer,
             this->before,
             this->after,
             matrices.get_minlevel(),
             matrices.get_maxlevel(),
             cycle == CycleType::w ? Base::w_cycle :
             cycle == CycleType::f ? Base::f_cycle :
                                     Base::v_cycle)
    {
    }

  private:
    using Base = dealii::Multigrid<VectorType>;
  };
} // namespace CornerMG

#endif
