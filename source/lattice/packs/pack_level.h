#ifndef cornermg_lattice_packs_pack_level_h
#define cornermg_lattice_packs_pack_level_h

#include "lattice/packs/band_smoother.h"
#include "lattice/packs/exact_level.h"

namespace CornerMG::internal
{
  template <typename T, int C>
  class PackLevel;

  /** The visits of a cycle to the level below, with their vectors. */
  template <typename T, int C>
  struct CoarseCorrection
  {
    explicit CoarseCorrection(std::shared_ptr<const PackLevel<T, C>> level);

    /**
     * Turn `x`, which must be zero, into the correction for `b`. Collective.
     */
    void
    run(const MultigridSettings &settings,
        CycleType                type,
        unsigned int             step_factor);

    std::shared_ptr<const PackLevel<T, C>> level;
    Buffer<Value<T, C>>                    x, b, start;

    /** How often a V-cycle visits the level. */
    unsigned int n_visits = 1;
  };

  /** A level of continuous P1 with C components, and the cycle from it down. */
  template <typename T, int C>
  class PackLevel
  {
  public:
    using V = Value<T, C>;

    /** Without a level @p below, this one is solved exactly. Collective. */
    PackLevel(std::shared_ptr<const PatchMesh>  mesh,
              const LinearForm                 &form,
              const std::shared_ptr<PackLevel> &below);

    /**
     * One cycle of @p type on @p x, with @p step_factor times the steps of the
     * settings. If it @p multiplies, it returns this rank's part of the product
     * of b and x. Collective.
     */
    double
    cycle(V                       *x,
          const V                 *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     x_is_zero,
          bool                     multiplies) const;

    /**
     * Full multigrid on @p x, which must be zero: a V-cycle on each level, from
     * the result of the one below. Only the finest level @p multiplies, as in
     * cycle(). A very large one in float leaves its own cycle to the caller's
     * next step. Collective.
     */
    double
    nested_cycle(V                       *x,
                 const V                 *b,
                 const MultigridSettings &settings,
                 bool                     multiplies) const;

    /** The first part of a cycle: smooth, and prepare `coarse`. */
    void
    descend(V           *x,
            const V     *b,
            CycleType    type,
            unsigned int n_steps,
            bool         x_is_zero) const;

    /** The last part: add the result of `coarse`, and smooth. */
    double
    ascend(V           *x,
           const V     *b,
           CycleType    type,
           unsigned int n_steps,
           bool         multiplies) const;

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

    const Packing  packing;
    const Skeleton skeleton;

    mutable std::optional<CoarseCorrection<T, C>> coarse;

  private:
    /** What one pass over the packs does, in this order. */
    struct Pass
    {
      bool ends_band_step = false;

      /** With a prolongation before the sweep, or a restriction after it. */
      bool sweeps    = false;
      bool ascends   = false;
      bool transfers = false;

      bool begins_band_step = false;

      bool x_is_zero  = false;
      bool multiplies = false;

      /** In the variable V-cycle, which must always be positive. */
      bool is_cautious = false;
    };

    /** A vertex of a patch that was cut from its parent, by its addresses. */
    struct CutVertex
    {
      std::size_t      fine, first_of_parent;
      std::array<T, 3> weights;
    };

    double
    run(const Pass &pass, V *x, const V *b) const;

    /** Set the `n_visits` below, for cycles that start here. */
    void
    plan_visits() const;

    void
    list_cut_vertices();

    void
    restrict_cut_patches(const V *x, const V *b) const;

    void
    prolongate_cut_patches(V *x) const;

    std::optional<PackMatrix<double, C>> precise;
    std::optional<PackMatrix<T, C>>      single;
    std::optional<ExactLevel<C>>         exact;
    std::optional<BandSmoother<T, C>>    band;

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
