#ifndef cornermg_lattice_packs_row_kernels_h
#define cornermg_lattice_packs_row_kernels_h

#include <cstring>

#include "lattice/packs/pack_matrix.h"

/** The steps of a cycle on the rows of one pack. */
namespace CornerMG::internal
{
  /** How many inverse pivots factor_lines() gives. */
  inline Slot
  n_line_pivots(const Pack &pack)
  {
    return pack.varies ? n_points(pack.n) : 2 * pack.n;
  }

  /**
   * The inverse pivots of the inner points of each row. With one stencil, those
   * of a short row are the first ones of a long row, and from n on follow their
   * products with the coupling to the east. They soon settle to one value in
   * all their digits; this returns the point from which they have.
   */
  template <typename T, int C, bool varies>
  CORNERMG_INLINE int
  factor_lines(const PackView<T, C, varies> &view, Block<T, C> *const pivots)
  {
    for (int j = 1; j < (varies ? view.n - 1 : 2); ++j)
      {
        const Row   row(view.n, j);
        Block<T, C> last{};
        for (int i = 1; i < row.last; ++i)
          pivots[varies ? row.here + i : i] = last =
            inverse(view.diagonal(row, i) -
                    view.west(row, i) * last * view.east(row, i - 1));
        for (int i = 1; i < row.last && !varies; ++i)
          pivots[view.n + i] = pivots[i] * view.east(row, i);
      }
    if (varies || view.n < 4)
      return view.n;
    int settled = view.n - 2;
    while (settled > 1 && std::memcmp(&pivots[settled - 1], &pivots[settled],
                                      sizeof(Block<T, C>)) == 0)
      --settled;
    return settled;
  }

  /**
   * How many points at each end of a row the BandSmoother reads. With rows 0
   * and 1, they are the frame of a pack.
   */
  inline int
  frame_width(const Pack &pack)
  {
    return pack.band_width + 2;
  }

  template <typename V>
  void
  clear_frame(const Pack &pack, V *const x)
  {
    const Slot width = frame_width(pack), end = n_points(pack.n);
    Slot       done = row_start(pack.n, 2);
    clear(x, done);
    for (int j = 2; j <= pack.n + 1; ++j)
      for (const Slot start = row_start(pack.n, j),
                      stop  = std::min(start + width, end);
           (done = std::max(done, start - width)) < stop; ++done)
        x[done] = {};
  }

  /** The work on one pack with its vectors. */
  template <typename T, int C, bool varies>
  struct PackRows
  {
    using V = Value<T, C>;

    CORNERMG_INLINE bool
    has_inner_points(const int j) const
    {
      return j >= 1 && j < view.n - 1;
    }

    /** The load less the couplings to the rows below and above. */
    CORNERMG_INLINE V
    line_load(const Row &row, const int i) const
    {
      const V *const below = x + row.below + i, *const above =
                                                  x + row.above + i;
      // One stencil has the same coupling both ways along an edge.
      if constexpr (!varies)
        return b[row.here + i] - view.constant.north * (below[0] + above[0]) -
               view.constant.slant * (below[1] + above[-1]);
      else
        return b[row.here + i] -
               view.across(row, i, [&](const Block<T, C> &a, const Slot other) {
                 return a * x[other];
               });
    }

    CORNERMG_INLINE const Block<T, C>                       &
    pivot(const Row &row, const int i) const
    {
      return pivots[varies ? row.here + i : i];
    }

    /** The pivot times the coupling to the east. */
    CORNERMG_INLINE Block<T, C>
                    multiplier(const Row &row, const int i) const
    {
      if constexpr (varies)
        return pivot(row, i) * view.east(row, i);
      else
        return pivots[view.n + i];
    }

    /**
     * Solve for the inner points of the rows j and j + 2, if they have any. Two
     * recurrences at once keep the processor from waiting on either.
     *
     * The way back needs nothing from memory, so it fetches the two rows from
     * @p ahead on.
     */
    CORNERMG_INLINE void
    solve_lines(const int j, const int ahead) const
    {
      const bool has_high = j > 0 && has_inner_points(j + 2);
      if (!has_inner_points(j > 0 ? j : j + 2))
        return;
      const Row low(view.n, j > 0 ? j : j + 2), high(view.n, j + 2);
      const int common = has_high ? high.last : 1;
      V *const lower = x + low.here, *const upper = x + high.here;
      const auto start = [&](const Row &row) {
        return x[row.here + 1] =
                 line_load(row, 1) - view.west(row, 1) * x[row.here];
      };
      const auto forward = [&](const Row &row, const int i, const V &last) {
        return line_load(row, i) - transposed(multiplier(row, i - 1)) * last;
      };
      const auto backward = [&](const Row &row, const int i, const V &last) {
        return pivot(row, i) * x[row.here + i] - multiplier(row, i) * last;
      };
      // From here on, the factors are in registers.
      const int steady = std::clamp(settled + 1, 2, std::max(common, 2));
      const Block<T, C> last_pivot      = pivot(low, steady - 1),
                        last_multiplier = multiplier(low, steady - 1);

      // Both rows read before either writes, so that they share their loads.
      V first = start(low), second = has_high ? start(high) : first;
      for (int i = 2; i < steady; ++i)
        {
          first    = forward(low, i, first);
          upper[i] = second = forward(high, i, second);
          lower[i]          = first;
        }
      for (int i = steady; i < common && !varies; ++i)
        {
          first    = line_load(low, i) - transposed(last_multiplier) * first;
          upper[i] = second =
            line_load(high, i) - transposed(last_multiplier) * second;
          lower[i] = first;
        }
      for (int i = std::max(common, 2); i < low.last; ++i)
        lower[i] = first = forward(low, i, first);
      first = lower[low.last];
      for (int i = low.last - 1; i >= common; --i)
        lower[i] = first = backward(low, i, first);
      second = has_high ? upper[high.last] : first;

      Slot           next   = row_start(view.n, std::min(ahead, view.n));
      const V *const stored = frame > 0 ? b : x;
      const auto     fetch  = [&]() {
        prefetch<2>(stored + next);
        prefetch<2>(b + next);
        if constexpr (varies)
          {
            prefetch<2>(view.stencils + next);
            prefetch<2>(pivots + next);
          }
        next += 2;
      };
      for (int i = common - 1; i >= steady && !varies; --i, fetch())
        {
          first    = last_pivot * lower[i] - last_multiplier * first;
          upper[i] = second = last_pivot * upper[i] - last_multiplier * second;
          lower[i]          = first;
        }
      for (int i = std::min(steady, common) - 1; i > 0; --i, fetch())
        {
          first    = backward(low, i, first);
          upper[i] = second = backward(high, i, second);
          lower[i]          = first;
        }
    }

    /** Set the coarse row j / 2 from `residual(row, i)` in the even row j. */
    template <typename Residual>
    CORNERMG_INLINE void
    restrict_even_row(const int j, const Residual &residual) const
    {
      const Row row(view.n, j);
      V *const  sums = coarse + row_start(view.n / 2, j / 2);
      if (!has_inner_points(j))
        {
          std::fill_n(sums, row.last / 2 + 1, V{});
          return;
        }
      V left = sums[0] = scaled(0.5, residual(row, 1));
      for (int i = 2; i < row.last; i += 2)
        {
          const V right = scaled(0.5, residual(row, i + 1));
          sums[i / 2]   = left + residual(row, i) + right;
          left          = right;
        }
      sums[row.last / 2] = left;
    }

    /** Call `visit(i, lower, upper)` with the two coarse values of a point. */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_mean(const int j, const Visitor &visit) const
    {
      V *const   lower = coarse + row_start(view.n / 2, j / 2);
      V *const   upper = coarse + row_start(view.n / 2, (j + 1) / 2);
      const Slot last  = view.n - j;
      for (Slot k = 1; 2 * k < last; ++k)
        {
          visit(2 * k - 1, lower[k], upper[k - 1]);
          visit(2 * k, lower[k], upper[k]);
        }
      if (last % 2 == 0 && last > 0)
        visit(last - 1, lower[last / 2], upper[last / 2 - 1]);
    }

    /** After the even rows, add the odd row j. */
    template <typename Residual>
    CORNERMG_INLINE void
    restrict_odd_row(const int j, const Residual &residual) const
    {
      const Row row(view.n, j);
      for_each_mean(j, [&](const int i, V &lower, V &upper) {
        const V half = scaled(0.5, residual(row, i));
        lower += half;
        upper += half;
      });
    }

    /** After the even rows, add the ring, whose residual is in @p scratch. */
    CORNERMG_INLINE void
    restrict_ring(const V *const scratch) const
    {
      for_each_on_ring(view.n / 2, [&](const int t, const Slot s) {
        coarse[s] += scratch[2 * t] +
                     scaled(0.5, scratch[2 * t + 1] +
                                   scratch[(t == 0 ? 3 * view.n : 2 * t) - 1]);
      });
    }

    CORNERMG_INLINE void
    prolongate_row(const int j) const
    {
      V *const row = x + row_start(view.n, j);
      for_each_mean(j, [&](const Slot i, const V &lower, const V &upper) {
        row[i] += scaled(0.5, lower + upper);
      });
    }

    CORNERMG_INLINE void
    prolongate_ring(V *const scratch) const
    {
      for_each_on_ring(view.n / 2, [&](const int t, const Slot s) {
        scratch[t] = coarse[s];
      });
      scratch[3 * view.n / 2] = scratch[0];
      for_each_on_ring(view.n, [&](const int t, const Slot s) {
        x[s] += scaled(0.5, scratch[t / 2] + scratch[(t + 1) / 2]);
      });
    }

    /** The product of b and x over the rows from @p first to before @p end. */
    CORNERMG_INLINE double
    dot_rows(const int first, const int end) const
    {
      double result = 0;
      for (int j = first; j < std::min(end, view.n + 1); ++j)
        {
          Lanes<T>   even{}, odd{};
          Slot       s    = row_start(view.n, j);
          const Slot stop = row_start(view.n, j + 1);
          for (; s + 1 < stop; s += 2)
            {
              even = even + dot(b[s], x[s]);
              odd  = odd + dot(b[s + 1], x[s + 1]);
            }
          result += total(s < stop ? even + odd + dot(b[s], x[s]) : even + odd);
        }
      return result;
    }

    /**
     * If it @p sweeps: zebra line Gauss-Seidel, even rows first. Then, unless
     * `coarse` is null, the restriction of the residual. The steps follow each
     * other through the pack a few rows apart, while these are in cache.
     */
    CORNERMG_INLINE void
    descend(const bool sweeps, V *const scratch) const
    {
      const auto residual = [&](const Row &row, const int i) {
        return b[row.here + i] - view.product(row, i, x);
      };
      for (int front = 2; front - 2 <= view.n; front += 4)
        {
          for (int j = front; j < std::min(front + 4, view.n) && frame > 0; ++j)
            clear(x + row_start(view.n, j) + frame, view.n + 1 - j - 2 * frame);
          for (int k = 0; k < 2 && sweeps; ++k)
            solve_lines(front - k, front + 4 + 2 * k);
          for (int j = front - 2;
               j <= std::min(front, view.n) && coarse != nullptr; j += 2)
            restrict_even_row(j, residual);
        }
      if (coarse == nullptr)
        return;
      // A sweep leaves no residual in the odd rows.
      for (int j = 1; j < view.n - 1 && !sweeps; j += 2)
        restrict_odd_row(j, residual);
      view.ring_product(x, [&](const int t, const Slot s, const V &product) {
        scratch[t] = b[s] - product;
      });
      restrict_ring(scratch);
    }

    /** The same without a sweep, where x is zero. */
    CORNERMG_INLINE void
    restrict_load(V *const scratch) const
    {
      const auto load = [&](const Row &row, const int i) {
        return b[row.here + i];
      };
      for (int j = 0; j <= view.n; j += 2)
        {
          restrict_even_row(j, load);
          if (j > 0)
            restrict_odd_row(j - 1, load);
        }
      for_each_on_ring(view.n,
                       [&](const int t, const Slot s) { scratch[t] = b[s]; });
      restrict_ring(scratch);
    }

    /**
     * The adjoint of descend(), with the prolongation first. If it
     * @p multiplies, it returns the product of b and x.
     */
    CORNERMG_INLINE double
    ascend(const bool sweeps, const bool multiplies, V *const scratch) const
    {
      if (coarse != nullptr)
        prolongate_ring(scratch);
      double result = 0;
      for (int front = 2; front - 2 <= view.n; front += 4)
        {
          // A sweep overwrites the odd rows.
          for (int j = front - 1; j <= front + 2 && coarse != nullptr; ++j)
            if (has_inner_points(j) && (j % 2 == 0 || !sweeps))
              prolongate_row(j);
          for (int k = 0; k < 2 && sweeps; ++k)
            solve_lines(front - 1 - k, front + 3 + 2 * k);
          if (multiplies)
            result += dot_rows(front - 2, front + 2);
        }
      return result;
    }

    PackView<T, C, varies> view;
    const Block<T, C>     *pivots;
    int                    settled;
    V                     *x;
    const V               *b;

    /** The same patches on the level below. */
    V *coarse;

    /**
     * Unless it is zero, x is set only in a frame of this width, and descend()
     * clears the rest just before its sweep.
     */
    int frame;
  };
} // namespace CornerMG::internal

#endif
