#ifndef cornermg_lattice_packs_pack_level_h
#define cornermg_lattice_packs_pack_level_h

#include "lattice/packs/band_smoother.h"
#include "lattice/packs/exact_level.h"
#include "lattice/packs/schedule.h"

namespace CornerMG::internal
{
  template <typename T, int C>
  class PackLevel;

  /** The visits of a cycle to the level below, with their vectors. */
  template <typename T, int C>
  struct CoarseCorrection
  {
    explicit CoarseCorrection(std::shared_ptr<PackLevel<T, C>> level);

    /**
     * Set `x` to the correction for `b`. Collective.
     */
    void
    run(const MultigridSettings &settings,
        CycleType                type,
        unsigned int             step_factor);

    std::shared_ptr<PackLevel<T, C>> level;
    Buffer<Value<T, C>>              x, b, start;

    /** How often a V-cycle visits the level. */
    unsigned int n_visits = 1;
  };

  /** A level of continuous P1 with C components, and the cycle from it down. */
  template <typename T, int C>
  class PackLevel
  {
  public:
    using V = Value<T, C>;

    /**
     * Without a level @p below, this one is solved exactly. Cycles and
     * the skeleton need complete() first. Collective.
     */
    PackLevel(std::shared_ptr<const PatchMesh>  mesh,
              const LinearForm                 &form,
              const std::shared_ptr<PackLevel> &below);

    /**
     * Set up the skeletons and band smoothers that this level and those below
     * lack. That is most of the set-up, and each keeps only one thread busy, so
     * the levels take it side by side. Collective.
     */
    void
    complete(const LinearForm &form);

    /**
     * One cycle of @p type on @p x, with @p step_factor times the steps of the
     * settings. It overwrites x if it starts @p from_zero. If it @p multiplies, it returns this rank's part of the product
     * of b and x. Collective.
     */
    double
    cycle(V                       *x,
          const V                 *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     from_zero,
          bool                     multiplies) const;

    /**
     * The same for step number @p k of an iteration from zero, if something
     * better than a plain cycle pays there: full multigrid, which ends in a
     * thorough V-cycle. A very large level in float takes two steps for that. For the first, @p x must be zero.
     */
    std::optional<double>
    opening_cycle(unsigned int             k,
                  V                       *x,
                  const V                 *b,
                  const MultigridSettings &settings) const;

    /** Work on a pack and its number, while that is in the cache. May be empty. */
    using Hook = std::function<void(const Pack &, unsigned int)>;

    /** The first part of a cycle: smooth, and prepare `coarse`. */
    void
    descend(V               *x,
            const V         *b,
            const Smoothing &smoothing,
            bool             from_zero,
            const Hook      &after_restriction = {}) const;

    /** The last part: add the result of `coarse`, and smooth. */
    double
    ascend(V               *x,
           const V         *b,
           const Smoothing &smoothing,
           bool             multiplies,
           const Hook      &before_prolongation = {}) const;

    bool
    is_exact() const
    {
      return exact.has_value();
    }

    /**
     * The matrix that a cycle in single precision has rounded. It is dropped
     * when a level is put above this one.
     */
    const PackMatrix<double, C> &
    precise_matrix() const
    {
      return *precise;
    }

    void
    drop_precise_matrix()
    {
      if (single)
        precise.reset();
    }

    const PackMatrix<T, C> &
    matrix() const
    {
      if constexpr (std::is_same_v<T, double>)
        return *precise;
      else
        return *single;
    }

    /** Whether further visits to the levels below save more than they cost. */
    bool
    is_large() const;

    const Skeleton &
    skeleton() const
    {
      return *own_skeleton;
    }

    const Packing packing;

    mutable std::optional<CoarseCorrection<T, C>> coarse;

  private:
    /** What one pass over the packs does, in this order. */
    struct Pass
    {
      /** Unless it is zero, a band step ends with this weight. */
      double band_weight = 0;

      /** The lines are swept in packs up to this size. */
      int largest_swept = 0;

      /** With a prolongation before the sweep, or a restriction after it. */
      bool ascends   = false;
      bool transfers = false;

      bool begins_band_step = false;

      /** x stands for zero, and is not read. */
      bool from_zero = false;

      /**
       * Zeros should not travel to memory and back. So the first pass that needs x clears only the small
       * packs and the frames of the others, and the first that sweeps those clears the rest.
       */
      bool clears_first = false;
      bool clears_rest  = false;

      /**
       * The product of b and x is taken whole in a pack's last sweep, and then
       * follows the corrections of the band. These are the sizes of the packs
       * that later passes sweep; all, if no product is wanted.
       */
      int largest_swept_later = Schedule::any_size;
    };

    /** A vertex of a patch that was cut from its parent, by its addresses. */
    struct CutVertex
    {
      std::size_t      fine, first_of_parent;
      std::array<T, 3> weights;
    };

    double
    run(const Pass &pass, V *x, const V *b, const Hook &at_transfer) const;

    /**
     * Set @p x, which must be zero, to the result of full multigrid on the
     * level below.
     */
    double
    interpolate(V                       *x,
                const V                 *b,
                const MultigridSettings &settings,
                bool                     multiplies) const;

    /**
     * For the variable V-cycle, which must be positive, it damps the band steps
     * until they amplify no error. Collective.
     */
    Schedule
    make_schedule(const Smoothing &smoothing) const;

    /**
     * The most of any error that a band step with this @p weight takes away, by
     * the power method. One is all of it. Collective.
     */
    double
    overshoot(double weight) const;

    /** Whether it has many small patches with one stencil each. */
    bool
    is_fine_grained() const;

    /** Set the `n_visits` below, for cycles that start here. */
    void
    plan_visits() const;

    void
    list_cut_vertices();

    void
    restrict_cut_patches(const V *x, const V *b) const;

    void
    prolongate_cut_patches(V *x) const;

    std::optional<Skeleton>              own_skeleton;
    std::optional<PackMatrix<double, C>> precise;
    std::optional<PackMatrix<T, C>>      single;
    std::optional<ExactLevel<C>>         exact;
    std::optional<BandSmoother<T, C>>    band;

    /** Measured when the first variable V-cycle needs it. */
    mutable std::optional<double> safe_damping;

    /** See factor_lines(). */
    Buffer<Block<T, C>>      pivots;
    std::vector<std::size_t> pivot_starts = {0};
    std::vector<int>         settled_pivots;

    /** The patches with one cell come last, from this pack and point on. */
    unsigned int           first_cut_pack  = 0;
    std::size_t            first_cut_point = 0;
    std::vector<CutVertex> cut_vertices;
    mutable Buffer<V>      cut_residual;
  };
} // namespace CornerMG::internal

#endif
