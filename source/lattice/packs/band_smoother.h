#ifndef cornermg_lattice_packs_band_smoother_h
#define cornermg_lattice_packs_band_smoother_h

#include <optional>

#include "lattice/packs/chain_solver.h"
#include "lattice/packs/pack_matrix.h"

namespace CornerMG::internal
{
  /**
   * A stretch of inner points of a row that reaches one end of it, or both.
   */
  struct Segment
  {
    Row row;
    int j;

    /** Its first and last point. */
    int first, last;

    /** The number of its first point among those of all segments. */
    std::size_t number;

    bool
    reaches_left() const
    {
      return first == 1;
    }

    bool
    reaches_right() const
    {
      return last == row.last - 1;
    }
  };

  /** Visit the segments in the band of a pack, and count their points. */
  template <typename Visitor>
  CORNERMG_INLINE std::size_t
                  for_each_segment(const Pack &pack, const Visitor &visit)
  {
    std::size_t count = 0;
    for (int j = 1, w = pack.band_width; j < pack.n - 1 && w > 0; ++j)
      {
        const Row row(pack.n, j);
        const int n_segments = row.last - 1 <= 2 * w ? 1 : 2;
        const int length     = n_segments == 1 ? row.last - 1 : w;
        for (int s = 0; s < n_segments; ++s, count += length)
          {
            const int first = s == 0 ? 1 : row.last - length;
            visit(Segment{row, j, first, first + length - 1, count});
          }
      }
    return count;
  }

  /**
   * Smooths the error on the skeleton, which the lines inside the patches hold
   * fixed.
   *
   * In a thin patch, a point of the skeleton cannot move without the end of its
   * row. So this is a damped Jacobi step for the skeleton together with a band
   * of points at the ends of the rows, and it keeps the couplings along the
   * rows and along the chains of a ChainSolver. The band is eliminated patch by
   * patch, which leaves a matrix on the skeleton alone.
   *
   * A step is begin() for all packs, solve(), and end() for all packs.
   */
  template <typename T, int C>
  class BandSmoother
  {
  public:
    /** Collective. */
    BandSmoother(const Packing          &packing,
                 const Skeleton         &skeleton,
                 const PackMatrix<T, C> &matrix);

    /** Take the residual in pack number @p k. A null @p x stands for zero. */
    template <typename View>
    CORNERMG_INLINE void
    begin(const Pack        &pack,
          const unsigned int k,
          const View        &view,
          const Value<T, C> *x,
          const Value<T, C> *b) const
    {
      Value<T, C> *const ring = &parts[pack.first_on_ring];
      if (x == nullptr)
        for_each_on_ring(pack.n,
                         [&](const int t, const Slot s) { ring[t] = b[s]; });
      else
        view.ring_product(x, [&](const int t, const Slot s,
                                 const Value<T, C> &product) {
          ring[t] = b[s] - product;
        });
      Value<T, C> *const       band   = &values[starts[k]];
      const Block<T, C> *const pivots = &inverse_pivots[starts[k]];
      for_each_segment(pack, [&](const Segment &segment) {
        const Row         &row = segment.row;
        Value<T, C> *const y   = band + segment.number;
        solve_segment(view, segment, pivots + segment.number, y,
                      [&](const int i) {
                        return x == nullptr ?
                                 b[row.here + i] :
                                 b[row.here + i] - view.product(row, i, x);
                      });
        if (segment.reaches_left())
          ring[3 * pack.n - segment.j] -= view.east(row, 0) * y[0];
        if (segment.reaches_right())
          ring[pack.n + segment.j] -=
            view.west(row, row.last) * y[segment.last - segment.first];
      });
    }

    void
    solve() const
    {
      chains->solve(parts.begin());
    }

    /**
     * Correct @p x, by half if it @p is_cautious. Unless @p b is null, return
     * its product with the correction.
     *
     * The couplings of a nearly incompressible body are so large that a whole
     * step may overshoot. Half a step never does, as a cell has three vertices.
     */
    template <typename View>
    CORNERMG_INLINE double
    end(const Pack        &pack,
        const unsigned int k,
        const View        &view,
        Value<T, C>       *x,
        const Value<T, C> *b,
        Value<T, C>       *scratch,
        const bool         is_cautious) const
    {
      Lanes<T>   sum{};
      const auto correct = [&](const Slot s, const Value<T, C> &whole) {
        const Value<T, C> step =
          C > 1 && is_cautious ? scaled(0.5, whole) : whole;
        x[s] += step;
        if (b != nullptr)
          sum = sum + dot(step, b[s]);
      };
      Value<T, C> *const ring = &parts[pack.first_on_ring];
      for_each_on_ring(pack.n, [&](const int t, const Slot s) {
        correct(s, ring[t] = chains->at(pack.first_on_ring + t));
      });
      const Value<T, C> *const band   = &values[starts[k]];
      const Block<T, C> *const pivots = &inverse_pivots[starts[k]];
      for_each_segment(pack, [&](const Segment &segment) {
        const Row &row = segment.row;
        solve_segment(view, segment, pivots + segment.number, scratch,
                      [&](const int i) {
                        Value<T, C> pull{};
                        if (i == 1)
                          pull =
                            view.west(row, i) * ring[3 * pack.n - segment.j];
                        if (i == row.last - 1)
                          pull += view.east(row, i) * ring[pack.n + segment.j];
                        return pull;
                      });
        for (int i = 0; i <= segment.last - segment.first; ++i)
          correct(row.here + segment.first + i,
                  band[segment.number + i] - scratch[i]);
      });
      return total(sum);
    }

  private:
    /** Solve along a segment for `rhs(i)`, a Value or a Block. */
    template <typename View, typename Entry, typename Rhs>
    CORNERMG_INLINE static void
    solve_segment(const View              &view,
                  const Segment           &segment,
                  const Block<T, C> *const pivots,
                  Entry *const             y,
                  const Rhs               &rhs)
    {
      const int first = segment.first, length = segment.last - first + 1;
      Entry     last{};
      for (int i = 0; i < length; ++i)
        y[i] = last = pivots[i] * (rhs(first + i) -
                                   view.west(segment.row, first + i) * last);
      for (int i = length - 2; i >= 0; --i)
        y[i] = last =
          y[i] - pivots[i] * (view.east(segment.row, first + i) * last);
    }

    /** A pack's part of the matrix on the skeleton. */
    struct RingMatrix;

    template <typename View>
    void
    eliminate(const Pack  &pack,
              unsigned int k,
              const View  &view,
              RingMatrix  &ring);

    std::vector<std::size_t>         starts = {0};
    Buffer<Block<T, C>>              inverse_pivots;
    std::optional<ChainSolver<T, C>> chains;

    /** The solution in the band while the skeleton stands still. */
    mutable Buffer<Value<T, C>> values;
    mutable Buffer<Value<T, C>> parts;
  };
} // namespace CornerMG::internal

#endif
