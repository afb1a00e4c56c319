#ifndef cornermg_multigrid_low_rank_multigrid_h
#define cornermg_multigrid_low_rank_multigrid_h

#include <cornermg/multigrid/hierarchy.h>
#include <cornermg/multigrid/level_vector.h>

namespace CornerMG
{
  /**
   * The operator A - U Vᵀ of the singular function method; U and V are lists of
   * columns.
   */
  template <typename VectorType>
  struct LowRankUpdate
  {
    LevelMatrix             matrix;
    std::vector<VectorType> u;
    std::vector<VectorType> v;

    /** Add @p factor times U Vᵀ @p src. */
    void
    add_update(VectorType       &dst,
               const double      factor,
               const VectorType &src) const
    {
      for (std::size_t k = 0; k < u.size(); ++k)
        dst.add(factor * (v[k] * src), u[k]);
    }

    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      matrix.vmult(dst, src);
      add_update(dst, -1, src);
    }
  };

  /**
   * The direct multigrid method of Cai, Kim and Shin (2001) on
   * `dealii::Multigrid`: residuals and the coarse solve are those of A - U Vᵀ,
   * while the smoother inverts parts of A alone. U and V are restricted to the
   * coarser levels. Both smoothers sweep forward.
   */
  template <typename VectorType>
  class LowRankMultigrid
  {
    static_assert(internal::RequireSolverVector<VectorType>::value);

  public:
    /**
     * Set up the cycle for @f$A - U V^T@f$. Collective.
     *
     * @param hierarchy The levels of @f$A@f$.
     * @param u The columns of @f$U@f$ on the finest level. Held entries are
     * ignored.
     * @param v Those of @f$V@f$.
     * @param settings A V-, W- or F-cycle, and its numbers of steps.
     */
    LowRankMultigrid(const Hierarchy         &hierarchy,
                     std::vector<VectorType>  u,
                     std::vector<VectorType>  v,
                     const MultigridSettings &settings = {});

    ~LowRankMultigrid();

    const LowRankUpdate<VectorType> &
    matrix() const;

    /** One cycle from zero. */
    void
    vmult(VectorType &dst, const VectorType &src) const;

    /** Improve @p x by one cycle. */
    void
    step(VectorType &x, const VectorType &b) const;

    /**
     * Solve from the coarsest level up, with @p n_cycles cycles on each level.
     */
    void
    full_multigrid(VectorType       &x,
                   const VectorType &b,
                   unsigned int      n_cycles) const;

  private:
    class Components;

    std::unique_ptr<Components> components;
  };
} // namespace CornerMG

#endif
