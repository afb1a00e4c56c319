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

    /**
     * Call `visit(t, slot, couplings)` for the ring. `couplings(term)` is the
     * sum of `term(coupling, slot)` over the point's neighbors in the patch.
     */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_ring_row(const Visitor &visit) const
    {
      Slot       previous = row_start(n, 1);
      const auto step     = [&](const int t, const Slot slot, const Slot next,
                            const bool is_corner, const auto &inward) {
        visit(t, slot, [&](const auto &term) {
          const auto sum =
            term(ring[t].along, next) +
            term(transposed(ring[t == 0 ? 3 * n - 1 : t - 1].along), previous);
          return is_corner ? sum : sum + inward(term);
        });
        previous = slot;
      };
      for (int i = 0; i < n; ++i)
        step(i, i, i + 1, i == 0, [&](const auto &term) {
          return term(at(i).north, n + 1 + i) + term(at(i - 1).slant, n + i);
        });
      for (int j = 0; j < n; ++j)
        {
          const Row  row(n, j);
          const Slot slot = row.here + row.last;
          step(n + j, slot, row.above + row.last - 1, j == 0,
               [&](const auto &term) {
                 return term(west(row, row.last), slot - 1) +
                        term(transposed(at(row.below + row.last).north),
                             row.below + row.last);
               });
        }
      for (int j = n; j > 0; --j)
        {
          const Row row(n, j);
          step(3 * n - j, row.here, row.below, j == n, [&](const auto &term) {
            return term(east(row, 0), row.here + 1) +
                   term(transposed(at(row.below).slant), row.below + 1);
          });
        }
    }

    /**
     * Call `sink(t, slot, part)` with the patches' parts of A x on the ring.
     */
    template <typename In, typename Sink>
    CORNERMG_INLINE void
    ring_product(const Value<In, C> *const x, const Sink &sink) const
    {
      for_each_ring_row(
        [&](const int t, const Slot slot, const auto &couplings) {
          const Value<T, C> center = convert<T>(x[slot]);
          sink(t, slot,
               ring[t].sum * center +
                 couplings([&](const Block<T, C> &a, const Slot other) {
                   return a * (convert<T>(x[other]) - center);
                 }));
        });
    }

    int                      n;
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
      : ring(packing.ring_size)
    {
      std::size_t size = 0;
      for (const Pack &pack : packing.packs)
        {
          starts.push_back(size);
          size += pack.varies ? n_points(pack.n) : 1;
        }
      stencils = Buffer<Stencil<T, C>>(size);
    }

    /** The matrix of a pack, which has the number @p k. */
    template <bool varies>
    CORNERMG_INLINE PackView<T, C, varies>
                    view(const Pack &pack, const unsigned int k) const
    {
      return {pack.n, &stencils[starts[k]], &ring[pack.first_on_ring],
              stencils[starts[k]]};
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

    Buffer<RingStencil<T, C>> ring;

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
