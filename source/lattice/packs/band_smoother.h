#ifndef cornermg_lattice_packs_band_smoother_h
#define cornermg_lattice_packs_band_smoother_h

#include <optional>

#include "lattice/packs/chain_solver.h"
#include "lattice/packs/pack_matrix.h"

namespace CornerMG::internal
{
  /**
   * The points of a row that are in the band: so many at each end, or all if
   * the row is short. Their number.
   */
  CORNERMG_INLINE int
  n_in_band(const Row &row, const int band_width)
  {
    return std::min(row.last - 1, 2 * band_width);
  }

  CORNERMG_INLINE bool
  is_all_in_band(const Row &row, const int band_width)
  {
    return row.last - 1 <= 2 * band_width;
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
    /**
     * If it @p is_damped, weak couplings get twice their compensation(), which
     * suits single steps. Collective.
     */
    BandSmoother(const Packing          &packing,
                 const Skeleton         &skeleton,
                 const PackMatrix<T, C> &matrix,
                 bool                    is_damped);

    /** Take the residual in pack number @p k. A null @p x stands for zero. */
    template <typename View>
    CORNERMG_INLINE void
    begin(const Pack        &pack,
          const unsigned int k,
          const View        &view,
          const Value<T, C> *x,
          const Value<T, C> *b) const
    {
      using V      = Value<T, C>;
      const int  n = pack.n, w = pack.band_width;
      V *const   ring = &parts[pack.first_on_ring];
      const auto take = [&](const auto &on_ring, const auto &residual) {
        V                 *y      = &values[starts[k]];
        const Block<T, C> *pivots = &inverse_pivots[starts[k]];
        view.for_each_base_row(on_ring);
        for (int j = 1; j < n; ++j)
          {
            const Row row(n, j);
            fetch_row_ends(pack, j, b);
            view.for_each_end_row(row, j, on_ring);
            const int count = n_in_band(row, w);
            if (count == 0)
              continue;
            V left{}, right{};
            if (is_all_in_band(row, w))
              {
                solve_row(view, row, pivots, y,
                          [&](const int i) { return residual(row, i); });
                left  = y[0];
                right = y[count - 1];
              }
            else
              for (int d = w; d > 0; --d)
                {
                  const int i = row.last - d;
                  y[d - 1] = left = pivots[d - 1] * (residual(row, d) -
                                                     view.east(row, d) * left);
                  y[count - d]    = right =
                    pivots[count - d] *
                    (residual(row, i) - view.west(row, i) * right);
                }
            ring[3 * n - j] -= view.east(row, 0) * left;
            ring[n + j] -= view.west(row, row.last) * right;
            y += count;
            pivots += count;
          }
      };
      if (x == nullptr)
        take([=](const int t, const Slot s,
                 const auto &...) { ring[t] = b[s]; },
             [&](const Row &row, const int i) { return b[row.here + i]; });
      else
        take(view.multiplying(x,
                              [=](const int t, const Slot s, const V &product) {
                                ring[t] = b[s] - product;
                              }),
             [&](const Row &row, const int i) {
               return b[row.here + i] - view.product(row, i, x);
             });
    }

    void
    solve() const
    {
      chains->solve(parts.begin());
    }

    /**
     * Correct @p x by @p weight times the step. Unless @p b is null, return its
     * product with the correction.
     */
    template <typename View>
    CORNERMG_INLINE double
    end(const Pack        &pack,
        const unsigned int k,
        const View        &view,
        Value<T, C>       *x,
        const Value<T, C> *b,
        Value<T, C>       *scratch,
        const T            weight) const
    {
      using V      = Value<T, C>;
      const int  n = pack.n, w = pack.band_width;
      Lanes<T>   sum{};
      const auto correct = [&](const Slot s, const V &whole) {
        const V step = scaled(weight, whole);
        x[s] += step;
        if (b != nullptr)
          sum = sum + dot(step, b[s]);
        return whole;
      };
      const auto on_ring = [&, solution = chains->on_ring(pack)](const int  t,
                                                                 const Slot s) {
        return correct(s, solution(t));
      };
      for (int t = 0; t <= n; ++t)
        on_ring(t, t);
      on_ring(2 * n, n_points(n) - 1);
      const V           *y      = &values[starts[k]];
      const Block<T, C> *pivots = &inverse_pivots[starts[k]];
      for (int j = 1; j < n; ++j)
        {
          const Row row(n, j);
          fetch_row_ends(pack, j, x);
          V         left  = on_ring(3 * n - j, row.here);
          V         right = on_ring(n + j, row.here + row.last);
          const int count = n_in_band(row, w);
          if (is_all_in_band(row, w))
            {
              solve_row(view, row, pivots, scratch, [&](const int i) {
                return (i == 1 ? view.west(row, i) * left : V{}) +
                       (i == count ? view.east(row, i) * right : V{});
              });
              for (int i = 0; i < count; ++i)
                correct(row.here + 1 + i, y[i] - scratch[i]);
            }
          else
            for (int d = 1; d <= w; ++d)
              {
                const int i = row.last - d;
                left =
                  correct(row.here + d,
                          y[d - 1] - pivots[d - 1] * view.west(row, d) * left);
                right = correct(row.here + i,
                                y[count - d] - pivots[count - d] *
                                                 view.east(row, i) * right);
              }
          y += count;
          pivots += count;
        }
      return total(sum);
    }

  private:
    /** The processor cannot guess where the rows after row j end. */
    CORNERMG_INLINE static void
    fetch_row_ends(const Pack              &pack,
                   const int                j,
                   const Value<T, C> *const vector)
    {
      // The work on so many rows hides the wait for memory.
      constexpr int ahead = 8, stride = std::max<int>(64 / sizeof(*vector), 1);
      if (j + ahead >= pack.n || pack.n <= 2 * ahead)
        return;
      const Value<T, C> *const start = vector + row_start(pack.n, j + ahead);
      for (int i = -pack.band_width - 1; i <= pack.band_width + 1; i += stride)
        __builtin_prefetch(start + i);
    }

    /** Solve for all inner points of a row. `rhs(i)` is a Value or a Block. */
    template <typename View, typename Entry, typename Rhs>
    CORNERMG_INLINE static void
    solve_row(const View              &view,
              const Row               &row,
              const Block<T, C> *const pivots,
              Entry *const             y,
              const Rhs               &rhs)
    {
      Entry last{};
      for (int i = 1; i < row.last; ++i)
        y[i - 1] = last = pivots[i - 1] * (rhs(i) - view.west(row, i) * last);
      for (int i = row.last - 2; i > 0; --i)
        y[i - 1] = last = y[i - 1] - pivots[i - 1] * view.east(row, i) * last;
    }

    /** A pack's part of the matrix on the skeleton. */
    struct RingMatrix;

    template <typename View>
    void
    eliminate(const Pack  &pack,
              unsigned int k,
              const View  &view,
              RingMatrix  &ring);

    /** They get @p factor times their compensation(). */
    template <typename View>
    static void
    leave_out_weak_faces(const View &view, T factor, RingMatrix &ring);

    /**
     * For the band, row after row. The ends of a long row are eliminated from
     * the inside out, and a short row from left to right.
     */
    std::vector<std::size_t>         starts = {0};
    Buffer<Block<T, C>>              inverse_pivots;
    std::optional<ChainSolver<T, C>> chains;

    /** What that elimination leaves of the residual in the band. */
    mutable Buffer<Value<T, C>> values;
    mutable Buffer<Value<T, C>> parts;
  };
} // namespace CornerMG::internal

#endif
