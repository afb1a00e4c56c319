#ifndef cornermg_lattice_tops_quadratic_view_h
#define cornermg_lattice_tops_quadratic_view_h

#include "lattice/packs/pack_matrix.h"

namespace CornerMG::internal
{
  /**
   * The matrix of P2 on a pack with a constant law and no other term, with the
   * products of a PackView. It is 4/3 of P1's on cells of half the size, less
   * 1/3 of P1's at the vertices (Jung and Rüde, 1996). Both have one stencil.
   */
  template <typename T, int C>
  struct QuadraticView
  {
    static constexpr bool is_varying = false;

    template <typename In, typename Sink>
    CORNERMG_INLINE void
    for_each_product(const Row                &row,
                     const Value<In, C> *const x,
                     const Sink               &sink) const
    {
      const Stencil<T, C>        &a       = halves.constant;
      const PackView<T, C, false> stiffer = [&]() {
        PackView<T, C, false> view = halves;
        view.constant = {scaled(4. / 3, a.east), scaled(4. / 3, a.north),
                         scaled(4. / 3, a.slant), scaled(4. / 3, a.sum)};
        return view;
      }();
      // Only even rows have vertices, at their even points.
      if (row.last % 2 != 0)
        return stiffer.for_each_product(row, x, sink);
      sink(1, stiffer.product(row, 1, x));
      for (int i = 2; i < row.last; i += 2)
        {
          const Value<T, C> center = convert<T>(x[row.here + i]);
          const auto        pair   = [&](const Slot one, const Slot other) {
            return (convert<T>(x[one]) - center) +
                   (convert<T>(x[other]) - center);
          };
          const Slot           below = row.below - (row.last + 3) + i;
          const Slot           above = row.above + row.last + i;
          const Stencil<T, C> &b     = stiffer.constant;
          const Value<T, C>    at_vertex =
            stiffer.product(row, i, x) -
            scaled(0.25, b.north * pair(below, above) +
                           b.slant * pair(below + 2, above - 2) +
                           b.east * pair(row.here + i - 2, row.here + i + 2));
          const Value<T, C> on_edge = stiffer.product(row, i + 1, x);
          sink(i, at_vertex);
          sink(i + 1, on_edge);
        }
    }

    template <typename In, typename Sink>
    CORNERMG_INLINE void
    ring_product(const Value<In, C> *const x, const Sink &sink) const
    {
      struct AtVertices
      {
        CORNERMG_INLINE const Value<In, C>                       &
        operator[](const Slot vertex) const
        {
          return x[nodes[vertex]];
        }

        const Value<In, C> *x;
        const unsigned int *nodes;
      };
      PackView<T, C, false> wholes = halves;
      wholes.n /= 2;
      wholes.for_each_ring_row(wholes.multiplying(
        AtVertices{x, nodes},
        [&](const int t, Slot /*vertex*/, const Value<T, C> &product) {
          scratch[t] = scaled(1. / 3, product);
        }));
      halves.ring_product(x, [&](const int t, const Slot slot,
                                 const Value<T, C> &product) {
        const Value<T, C> near = scaled(4. / 3, product);
        sink(t, slot, t % 2 == 0 ? near - scratch[t / 2] : near);
      });
    }

    int                   n;
    PackView<T, C, false> halves;

    /** The slot of each vertex. */
    const unsigned int *nodes;

    /** Room for the vertices of the ring. Only ring_product() needs it. */
    Value<T, C> *scratch;
  };
} // namespace CornerMG::internal

#endif
