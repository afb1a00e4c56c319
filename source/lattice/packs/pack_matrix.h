#ifndef cornermg_lattice_packs_pack_matrix_h
#define cornermg_lattice_packs_pack_matrix_h

#include <cornermg/base/memory.h>

#include "lattice/packs/packing.h"

namespace CornerMG::internal
{
  /**
   * What the point (i, j) stores of the matrix: the couplings along the three
   * edges of its upward cell, and the sum of its row. The coupling the other
   * way along an edge is the transpose.
   */
  template <typename T, int C>
  struct Stencil
  {
    /** From (i, j) to (i + 1, j), and to (i, j + 1). */
    Block<T, C> east, north;

    /** From (i + 1, j) to (i, j + 1). */
    Block<T, C> slant;

    Block<T, C> sum;
  };

  /** A patch's own part of the matrix at a point of its ring. */
  template <typename T, int C>
  struct RingStencil
  {
    /** To the next point of the ring. */
    Block<T, C> along;

    Block<T, C> sum;
  };

  /**
   * How many RingStencil objects a pack has for each face. The last one serves
   * the rest of the face.
   */
  CORNERMG_INLINE int
  stencils_per_face(const Pack &pack)
  {
    return pack.varies || pack.has_edge_terms ? pack.n : std::min(pack.n, 2);
  }

  /** A row of points, by the slots where it and its two neighbors start. */
  struct Row
  {
    CORNERMG_INLINE
    Row(const int n, const int j)
      : here(row_start(n, j))
      , below(here - (n + 2 - j))
      , above(here + (n + 1 - j))
      , last(n - j)
    {
    }

    Slot here, below, above;

    /** The number of its last point, which like point 0 is on the ring. */
    int last;
  };

  /**
   * The matrix of one pack. Products are sums of couplings times differences,
   * so that a constant has none, however stiff its region is.
   */
  template <typename T, int C, bool varies>
  struct PackView
  {
    static constexpr bool is_varying = varies;

    CORNERMG_INLINE const Stencil<T, C>                       &
    at(const Slot slot) const
    {
      return varies ? stencils[slot] : constant;
    }

    /** The couplings of the inner point i of a row to its two neighbors. */
    CORNERMG_INLINE Block<T, C>
                    east(const Row &row, const int i) const
    {
      return at(row.here + i).east;
    }

    CORNERMG_INLINE Block<T, C>
                    west(const Row &row, const int i) const
    {
      return transposed(at(row.here + i - 1).east);
    }

    /** The sum of `term(coupling, slot)` over those in the two other rows. */
    template <typename Term>
    CORNERMG_INLINE auto
    across(const Row &row, const int i, const Term &term) const
    {
      return term(transposed(at(row.below + i).north), row.below + i) +
             term(transposed(at(row.below + i).slant), row.below + i + 1) +
             term(at(row.here + i).north, row.above + i) +
             term(at(row.here + i - 1).slant, row.above + i - 1);
    }

    CORNERMG_INLINE Block<T, C>
                    diagonal(const Row &row, const int i) const
    {
      return at(row.here + i).sum - east(row, i) - west(row, i) -
             across(row, i, [](const Block<T, C> &a, Slot) { return a; });
    }

    /** A x at an inner point, in the precision of the matrix. */
    template <typename In>
    CORNERMG_INLINE Value<T, C>
    product(const Row &row, const int i, const Value<In, C> *const x) const
    {
      const Value<T, C> center = convert<T>(x[row.here + i]);
      const auto        term   = [&](const Block<T, C> &a, const Slot other) {
        return a * (convert<T>(x[other]) - center);
      };
      // One stencil has the same coupling both ways along an edge.
      const auto pair = [&](const Slot one, const Slot other) {
        if constexpr (std::is_same_v<In, T>)
          return (x[one] - center) + (x[other] - center);
        else
          return convert<T>(x[one]) + convert<T>(x[other]) - scaled(2., center);
      };
      if constexpr (!varies)
        return constant.north * pair(row.below + i, row.above + i) +
               constant.slant * pair(row.below + i + 1, row.above + i - 1) +
               constant.east * pair(row.here + i - 1, row.here + i + 1) +
               constant.sum * center;
      else
        return across(row, i, term) + term(west(row, i), row.here + i - 1) +
               term(east(row, i), row.here + i + 1) +
               at(row.here + i).sum * center;
    }

    /** Call `sink(i, product)` for the inner points of a row. */
    template <typename In, typename Sink>
    CORNERMG_INLINE void
    for_each_product(const Row                &row,
                     const Value<In, C> *const x,
                     const Sink               &sink) const
    {
      for (int i = 1; i < row.last; ++i)
        sink(i, product(row, i, x));
    }

    /** That of the t-th point of face f. */
    CORNERMG_INLINE const RingStencil<T, C>                       &
    on_face(const int f, const int t) const
    {
      return ring[f * per_face + (varies ? t : std::min(t, per_face - 1))];
    }

    /**
     * Call `visit(t, slot, sum, couplings)` for the corners and for face 0,
     * with the sum of the point's row. `couplings(term)` is the sum of
     * `term(coupling, slot)` over its neighbors in the patch.
     */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_base_row(const Visitor &visit) const
    {
      const auto corner = [&](const int f, const Slot slot, const Slot next,
                              const Slot previous) {
        visit(f * n, slot, on_face(f, 0).sum, [&](const auto &term) {
          return term(on_face(f, 0).along, next) +
                 term(transposed(on_face((f + 2) % 3, n - 1).along), previous);
        });
      };
      const Slot apex = n_points(n) - 1;
      corner(0, 0, 1, n + 1);
      corner(1, n, 2 * Slot(n), n - 1);
      corner(2, apex, apex - 2, apex - 1);
      for (int i = 1; i < n; ++i)
        visit(i, Slot(i), on_face(0, i).sum, [&](const auto &term) {
          return along(0, i, i + 1, i - 1, term) +
                 (term(at(i).north, n + 1 + i) + term(at(i - 1).slant, n + i));
        });
    }

    /** The same for the two ends of row j, where 0 < j < n. */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_end_row(const Row &row, const int j, const Visitor &visit) const
    {
      visit(3 * n - j, row.here, on_face(2, n - j).sum, [&](const auto &term) {
        return along(2, n - j, row.below, row.above, term) +
               (term(east(row, 0), row.here + 1) +
                term(transposed(at(row.below).slant), row.below + 1));
      });
      const Slot slot = row.here + row.last, below = row.below + row.last;
      visit(n + j, slot, on_face(1, j).sum, [&](const auto &term) {
        return along(1, j, row.above + row.last - 1, below + 1, term) +
               (term(west(row, row.last), slot - 1) +
                term(transposed(at(below).north), below));
      });
    }

    /** The same for the whole ring. */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_ring_row(const Visitor &visit) const
    {
      for_each_base_row(visit);
      for (int j = 1; j < n; ++j)
        for_each_end_row(Row(n, j), j, visit);
    }

    /**
     * A visitor for those, which calls `sink(t, slot, part)` with the patches'
     * part of A x.
     */
    template <typename Vector, typename Sink>
    CORNERMG_INLINE static auto
    multiplying(const Vector &x, const Sink &sink)
    {
      return [x, sink](const int t, const Slot slot, const Block<T, C> &sum,
                       const auto &couplings) {
        const Value<T, C> center = convert<T>(x[slot]);
        sink(t, slot,
             sum * center +
               couplings([&](const Block<T, C> &a, const Slot other) {
                 return a * (convert<T>(x[other]) - center);
               }));
      };
    }

    template <typename In, typename Sink>
    CORNERMG_INLINE void
    ring_product(const Value<In, C> *const x, const Sink &sink) const
    {
      for_each_ring_row(multiplying(x, sink));
    }

    /** The terms of the two neighbors along a face. */
    template <typename Term>
    CORNERMG_INLINE auto
    along(const int   f,
          const int   t,
          const Slot  next,
          const Slot  previous,
          const Term &term) const
    {
      return term(on_face(f, t).along, next) +
             term(transposed(on_face(f, t - 1).along), previous);
    }

    int                      n, per_face;
    const Stencil<T, C>     *stencils;
    const RingStencil<T, C> *ring;

    /**
     * A copy of the first stencil, which the compiler can keep in registers.
     */
    Stencil<T, C> constant;
  };

  /** The least and the greatest stiffness that an assembly has met. */
  struct StiffnessRange
  {
    void
    add(const StiffnessRange &other)
    {
      least = std::min(least, other.least);
      most  = std::max(most, other.most);
    }

    /** Nothing if no rank has met any. Collective. */
    std::optional<std::pair<double, double>>
    on_all_ranks(const Communicator &communicator) const
    {
      const std::pair all(-communicator.max(-least), communicator.max(most));
      return all.second > 0 ? std::optional(all) : std::nullopt;
    }

    double least = std::numeric_limits<double>::infinity();
    double most  = 0;
  };

  /** The matrix of a LinearForm on a Packing, before any restraint. */
  template <typename T, int C>
  struct PackMatrix
  {
    /** A matrix of zeros. */
    explicit PackMatrix(const Packing &packing)
    {
      std::size_t size = 0, ring_size = 0;
      for (const Pack &pack : packing.packs)
        {
          starts.push_back(size);
          ring_starts.push_back(ring_size);
          size += pack.varies ? n_points(pack.n) : 1;
          ring_size += 3 * std::size_t(stencils_per_face(pack));
        }
      stencils = Buffer<Stencil<T, C>>(size);
      ring     = Buffer<RingStencil<T, C>>(ring_size);
    }

    /** The matrix of a pack, which has the number @p k. */
    template <bool varies>
    CORNERMG_INLINE PackView<T, C, varies>
                    view(const Pack &pack, const unsigned int k) const
    {
      return {pack.n, stencils_per_face(pack), &stencils[starts[k]],
              &ring[ring_starts[k]], stencils[starts[k]]};
    }

    /** Run `kernel(view)` on it, vectorized(). */
    template <typename Kernel>
    auto
    run(const Pack &pack, const unsigned int k, const Kernel &kernel) const
    {
      if (pack.varies)
        return vectorized([&]() { return kernel(view<true>(pack, k)); });
      return vectorized([&]() { return kernel(view<false>(pack, k)); });
    }

    /** Those of each pack: one, or one for each point. */
    Buffer<Stencil<T, C>>    stencils;
    std::vector<std::size_t> starts;

    /** See stencils_per_face(). */
    Buffer<RingStencil<T, C>> ring;
    std::vector<std::size_t>  ring_starts;

    /** Of the coefficients that vary, on this rank. */
    StiffnessRange range;
  };

  template <int C>
  PackMatrix<double, C>
  assemble_pack_matrix(const Packing &packing, const LinearForm &form);

  /** The same matrix in single precision. */
  template <int C>
  PackMatrix<float, C>
  rounded(const Packing &packing, const PackMatrix<double, C> &matrix);
} // namespace CornerMG::internal

#endif
