#ifndef cornermg_lattice_tops_cell_loops_h
#define cornermg_lattice_tops_cell_loops_h

#include "lattice/tops/cell_rows.h"

/** Loops over the cells of discontinuous P1 in a pack, and their products. */
namespace CornerMG::internal
{
  template <typename A, typename B>
  CORNERMG_INLINE Lanes<B>
                  dot(const Triple<A> &a, const Triple<B> &b)
  {
    return convert<B>(a[0]) * b[0] + convert<B>(a[1]) * b[1] +
           convert<B>(a[2]) * b[2];
  }

  /** A cell by its place, with its rows and the values beyond its faces. */
  template <typename Weight, typename T>
  struct Neighborhood
  {
    /** Add the products of its rows with `value(u)` of the cells beyond. */
    template <typename ValueOf>
    CORNERMG_INLINE void
    add_across(const ValueOf &value, Triple<Weight> &sums) const
    {
#pragma GCC unroll 3
      for (int f = 0; f < 3; ++f)
#pragma GCC unroll 3
        for (int b = 0; b < 3; ++b)
          {
            const Lanes<Weight> u = value((*beyond[f])[b]);
#pragma GCC unroll 3
            for (int a = 0; a < 3; ++a)
              sums[a] = sums[a] + rows.across[f][a][b] * u;
          }
    }

    /** Its rows times the vector, by differences. */
    CORNERMG_INLINE Triple<Weight>
                    product() const
    {
      const Lanes<Weight> first = convert<Weight>(own[0]);
      const auto          rise  = [&](const Lanes<T> &u) {
        return convert<Weight>(u) - first;
      };
      const Lanes<Weight> u1 = rise(own[1]), u2 = rise(own[2]);
      const auto          within = [&](const int a) {
        return rows.sums[a] * first + rows.own[a][1] * u1 + rows.own[a][2] * u2;
      };
      Triple<Weight> sums = {within(0), within(1), within(2)};
      add_across(rise, sums);
      return sums;
    }

    int                              i, j;
    Slot                             slot;
    const CellRows<Weight>          &rows;
    const Triple<T>                 &own;
    std::array<const Triple<T> *, 3> beyond;
  };

  /**
   * Some cells of one orientation. The depth of a cell is the least number of
   * whole rows between it and a face of its patch.
   */
  struct CellRange
  {
    /** Those of row @p j that have at least a @p depth. */
    static CellRange
    row(const int j, const int depth)
    {
      return {j, depth, false};
    }

    /** All that have just this @p depth. */
    static CellRange
    ring(const int depth)
    {
      return {depth, depth, true};
    }

    int  first_row, depth;
    bool is_ring;
  };

  /** A vector on a pack. The loops call `visit(Neighborhood)`. */
  template <typename Weight, typename T>
  struct CellLoops
  {
    using Cell = Neighborhood<Weight, T>;

    /** Upward cells must have a depth of at least one. */
    template <bool down, typename Visitor>
    CORNERMG_INLINE void
    inside(const CellRange range, const Visitor &visit) const
    {
      const CellRows<Weight> *const rows   = pack.rows.data();
      const Slot                    stride = pack.varies ? 1 : 0;
      const Triple<T> *const        values = x;
      const int                     size = n, depth = range.depth;
      for (int j = range.first_row; j >= depth; ++j)
        {
          const int last = size - (down ? 2 : 1) - j - depth;
          const int step =
            range.is_ring && j > depth ? std::max(last - depth, 1) : 1;
          const Slot start  = cell_slot(size, down, 0, j);
          const Slot across = down ? 2 * (size - j) - 1 : 2 * (j - size) - 1;
          for (int i = depth; i <= last; i += step)
            {
              const Slot             s    = start + 2 * Slot(i);
              const Triple<T> *const here = values + s;
              visit(Cell{i,
                         j,
                         s,
                         rows[stride * s],
                         *here,
                         {here + across, down ? here - 1 : here + 1,
                          down ? here + 1 : here - 1}});
            }
          if (!range.is_ring || last <= depth)
            return;
        }
    }

    /** The upward cells of depth zero. */
    template <typename Visitor>
    CORNERMG_INLINE void
    along_border(const Visitor &visit) const
    {
      for (const auto [i, j, rows] : pack.border)
        {
          const Slot s = cell_slot(n, false, i, j);
          visit(Cell{i,
                     j,
                     s,
                     pack.rows[rows],
                     x[s],
                     {j == 0 ? halo + i : x + s - (2 * (n - j) + 1),
                      i + j + 1 == n ? halo + n + j : x + s + 1,
                      i == 0 ? halo + 3 * n - 1 - j : x + s - 1}});
        }
    }

    int                       n;
    const PackOfRows<Weight> &pack;
    const Triple<T>          *x, *halo;
  };

  /** The matrix of discontinuous P1, in double precision and in T. */
  template <typename T>
  class DiscontinuousMatrix
  {
  public:
    /** Collective. */
    DiscontinuousMatrix(const Space &space, const Packing &packing)
      : packing(packing)
      , halo(space, packing)
      , precise(packing.packs.size())
      , single(std::is_same_v<T, float> ? precise.size() : 0)
    {
      packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
        precise[k] = assemble_cell_rows(space, pack);
        if (!single.empty())
          single[k] = rounded(precise[k]);
      });
    }

    /** On pack @p k, for a whole vector and what Halo::fetch() gave for it. */
    template <typename Weight, typename In>
    CORNERMG_INLINE CellLoops<Weight, In>
                    loops(const unsigned int      k,
                          const Triple<In> *const x,
                          const Triple<In> *const beyond) const
    {
      const Pack &pack = packing.packs[k];
      const auto  with = [&](const PackOfRows<Weight> &rows) {
        return CellLoops<Weight, In>{pack.n, rows, x + halo.starts[k],
                                     beyond + pack.first_on_ring};
      };
      if constexpr (std::is_same_v<Weight, float>)
        return with(single[k]);
      else
        return with(precise[k]);
    }

    const Packing &packing;
    const Halo     halo;

  private:
    std::vector<PackOfRows<double>> precise;
    std::vector<PackOfRows<float>>  single;
  };
} // namespace CornerMG::internal

#endif
