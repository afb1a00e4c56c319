#ifndef cornermg_multigrid_cycle_h
#define cornermg_multigrid_cycle_h

#include <cornermg/base/compatibility.h>
#include <cornermg/multigrid/settings.h>

#include <deal.II/multigrid/multigrid.h>

namespace CornerMG
{
  namespace internal
  {
    /**
     * The two smoothers that MultigridCycle gives to `dealii::Multigrid`. They
     * stand between it and the user's, and so see each visit to a level begin
     * and end.
     */
    template <typename VectorType>
    class CycleSmoothers
    {
    protected:
      using Smoother = dealii::MGSmootherBase<VectorType>;

      CycleSmoothers(const Smoother &pre,
                     const Smoother &post,
                     const bool      is_variable,
                     const double    damping)
        : before(*this)
        , after(*this)
        , pre(pre)
        , post(post)
        , is_variable(is_variable)
        , damping(damping)
      {
      }

      /** The cycle and these smoothers point to each other. */
      CycleSmoothers(const CycleSmoothers &) = delete;

      /**
       * Begins a visit: from zero in apply(), and from the last one in
       * smooth().
       */
      struct Before : Smoother
      {
        explicit Before(CycleSmoothers &state)
          : state(state)
        {
        }

        void
        clear() override
        {
        }

        void
        apply(const unsigned int level,
              VectorType        &u,
              const VectorType  &rhs) const override
        {
          // Where deal.II calls this for a second visit too, we tell the two
          // apart.
          const bool is_second = Compatibility::second_visit_restarts &&
                                 state.is_below_finest(level) &&
                                 state.levels[level].is_visited;
          state.begin_visit(level, u, rhs, is_second);
        }

        void
        smooth(const unsigned int level,
               VectorType        &u,
               const VectorType  &rhs) const override
        {
          state.begin_visit(level, u, rhs, true);
        }

        CycleSmoothers &state;
      };

      /** Ends a visit. */
      struct After : Smoother
      {
        explicit After(CycleSmoothers &state)
          : state(state)
        {
        }

        void
        clear() override
        {
        }

        void
        smooth(const unsigned int level,
               VectorType        &u,
               const VectorType  &rhs) const override
        {
          state.end_visit(level, u, rhs);
        }

        CycleSmoothers &state;
      };

      Before before;
      After  after;

      /** The cycle that calls them. Its finest level may change. */
      const dealii::Multigrid<VectorType> *owner = nullptr;

    private:
      struct Level
      {
        /**
         * Whether it was visited since the visit of the next finer level began.
         */
        bool is_visited = false;

        /** The iterate before the present visit, for the damping. */
        VectorType start;
      };

      bool
      is_below_finest(const unsigned int level) const
      {
        return level < owner->get_maxlevel();
      }

      unsigned int
      n_calls(const Smoother &smoother, const unsigned int level) const
      {
        return is_variable ?
                 n_variable_calls(smoother, owner->get_maxlevel() - level) :
                 1;
      }

      void
      begin_visit(const unsigned int level,
                  VectorType        &u,
                  const VectorType  &rhs,
                  const bool         is_second)
      {
        levels[level].is_visited     = true;
        levels[level - 1].is_visited = false;
        if (damping != 1 && is_below_finest(level))
          {
            if (is_second)
              levels[level].start = u;
            else
              levels[level].start.reinit(u);
          }
        if (!is_second)
          pre.apply(level, u, rhs);
        for (unsigned int call = is_second ? 0 : 1; call < n_calls(pre, level);
             ++call)
          pre.smooth(level, u, rhs);
      }

      void
      end_visit(const unsigned int level, VectorType &u, const VectorType &rhs)
      {
        for (unsigned int call = 0; call < n_calls(post, level); ++call)
          post.smooth(level, u, rhs);
        if (damping != 1 && is_below_finest(level))
          u.sadd(damping, 1 - damping, levels[level].start);
      }

      const Smoother               &pre;
      const Smoother               &post;
      bool                          is_variable;
      double                        damping;
      std::map<unsigned int, Level> levels;
    };
  } // namespace internal

  /**
   * A `dealii::Multigrid` whose W- and F-cycles are true in every version of
   * deal.II, with a variable V-cycle and damped coarse corrections.
   *
   * A visit to level @f$k@f$ smooths, restricts the residual, visits level
   * @f$k - 1@f$, adds the prolongated result, and smooths again. The W-cycle
   * visits level @f$k - 1@f$ twice, the second time from the result of the
   * first. The F-cycle does so too, with a V-cycle for the second visit. Before
   * deal.II 9.8 the second visit starts from zero, so both are V-cycles at a
   * higher price. The variable V-cycle calls the smoothers @f$2^{K - k}@f$
   * times on level @f$k@f$, where @f$K@f$ is the finest; it is positive
   * definite even if the spaces are not nested.
   *
   * @code
   * MultigridCycle<Vector<double>> multigrid(matrix, coarse, transfer, pre,
   *                                          post, CycleType::w);
   * PreconditionMG preconditioner(dof_handler, multigrid, transfer);
   * @endcode
   *
   * `set_cycle()` works too. On a locally refined mesh the second visit is
   * wrong in other ways: use RecursiveCycle there.
   *
   * @tparam VectorType Any for which deal.II has `Multigrid`.
   */
  template <typename VectorType>
  class MultigridCycle : private internal::CycleSmoothers<VectorType>,
                         public dealii::Multigrid<VectorType>
  {
  public:
    /**
     * The parts may be deal.II's or CornerMG's, and must outlive the cycle.
     *
     * @param matrices The matrices, whose levels are those of the cycle.
     * @param coarse The solver of the coarsest level.
     * @param transfer On a graded mesh, an MGTransferGraded.
     * @param pre_smoother The smoother before the coarse correction.
     * @param post_smoother The one after it; for CG, the adjoint of the first.
     * @param cycle The kind of cycle. The variable V-cycle does not double the
     * steps of an MGSmootherGraded that doubles them itself. Leave
     * `set_variable()` off in deal.II's smoothers, or their steps grow
     * fourfold.
     * @param coarse_damping The factor on what each visit adds, below the
     * finest level and above the coarsest. About 0.8 keeps the W-cycle for
     * FE_Morley positive.
     */
    MultigridCycle(const dealii::MGMatrixBase<VectorType>     &matrices,
                   const dealii::MGCoarseGridBase<VectorType> &coarse,
                   const dealii::MGTransferBase<VectorType>   &transfer,
                   const dealii::MGSmootherBase<VectorType>   &pre_smoother,
                   const dealii::MGSmootherBase<VectorType>   &post_smoother,
                   const CycleType cycle          = CycleType::v,
                   const double    coarse_damping = 1)
      : internal::CycleSmoothers<VectorType>(pre_smoother,
                                             post_smoother,
                                             cycle == CycleType::variable_v,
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
      this->owner = this;
    }

  private:
    using Base = dealii::Multigrid<VectorType>;
  };
} // namespace CornerMG

#endif
