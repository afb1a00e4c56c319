#ifndef cornermg_lattice_packs_row_kernels_h
#define cornermg_lattice_packs_row_kernels_h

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
   * products with the coupling to the east.
   */
  template <typename T, int C, bool varies>
  CORNERMG_INLINE void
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
     */
    CORNERMG_INLINE void
    solve_lines(const int j) const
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

      // Both rows read before either writes, so that they share their loads.
      V first = start(low), second = has_high ? start(high) : first;
      for (int i = 2; i < common; ++i)
        {
          first    = forward(low, i, first);
          upper[i] = second = forward(high, i, second);
          lower[i]          = first;
        }
      for (int i = std::max(common, 2); i < low.last; ++i)
        lower[i] = first = forward(low, i, first);
      first = lower[low.last];
      for (int i = low.last - 1; i >= common; --i)
        lower[i] = first = backward(low, i, first);
      second = has_high ? upper[high.last] : first;
      for (int i = common - 1; i > 0; --i)
        {
          first    = backward(low, i, first);
          upper[i] = second = backward(high, i, second);
          lower[i]          = first;
        }
    }

    /** Set the coarse row j / 2 from the residual inside the even row j. */
    CORNERMG_INLINE void
    restrict_even_row(const int j) const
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
      V *const lower = coarse + row_start(view.n / 2, j / 2);
      V *const upper = coarse + row_start(view.n / 2, (j + 1) / 2);
      for (int i = 1; i < view.n - j; ++i)
        visit(i, lower[(i + 1) / 2], upper[i / 2]);
    }

    /** After the even rows, add the odd row j. */
    CORNERMG_INLINE void
    restrict_odd_row(const int j) const
    {
      const Row row(view.n, j);
      for_each_mean(j, [&](const int i, V &lower, V &upper) {
        const V half = scaled(0.5, residual(row, i));
        lower += half;
        upper += half;
      });
    }

    /** After the even rows, add the ring. It needs room for its points. */
    CORNERMG_INLINE void
    restrict_ring(V *const scratch) const
    {
      view.ring_product(x, [&](const int t, const Slot s, const V &product) {
        scratch[t] = b[s] - product;
      });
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
      for_each_mean(j, [&](const int i, const V &lower, const V &upper) {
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
      for (int front = 2; front - 2 <= view.n; front += 4)
        {
          for (int j = front; j >= front - 1 && sweeps; --j)
            solve_lines(j);
          for (int j = front - 2;
               j <= std::min(front, view.n) && coarse != nullptr; j += 2)
            restrict_even_row(j);
        }
      if (coarse == nullptr)
        return;
      // A sweep leaves no residual in the odd rows.
      for (int j = 1; j < view.n - 1 && !sweeps; j += 2)
        restrict_odd_row(j);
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
          for (int j = front - 1; j >= front - 2 && sweeps; --j)
            solve_lines(j);
          if (multiplies)
            result += dot_rows(front - 2, front + 2);
        }
      return result;
    }

    CORNERMG_INLINE V
    residual(const Row &row, const int i) const
    {
      return b[row.here + i] - view.product(row, i, x);
    }

    PackView<T, C, varies> view;
    const Block<T, C>     *pivots;
    V                     *x;
    const V               *b;

    /** The same patches on the level below. */
    V *coarse;
  };
} // namespace CornerMG::internal

#endif
