#include "lattice/packs/pack_level.h"
#include "lattice/tops/cell_rows.h"
#include "lattice/tops/top_level.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A cell by its place, with the values beyond its faces. */
    template <typename T>
    struct Neighborhood
    {
      int                              i, j;
      Slot                             slot;
      std::array<const Triple<T> *, 3> beyond;
    };

    /** The loops over the cells of a pack. They call `visit(rows, cell)`. */
    template <typename Weight, typename T>
    struct Cells
    {
      template <typename Visitor>
      CORNERMG_INLINE void
      downward(const Visitor &visit) const
      {
        for (int j = 0; j + 1 < n; ++j)
          for (Slot i = 0, s = cell_slot(n, true, 0, j), up = 2 * (n - j) - 1;
               i + 1 < n - j; ++i, s += 2)
            visit(pack.inner(s),
                  Neighborhood<T>{
                    int(i), j, s, {x + s + up, x + s - 1, x + s + 1}});
      }

      template <typename Visitor>
      CORNERMG_INLINE void
      inner_upward(const Visitor &visit) const
      {
        for (int j = 1; j + 2 < n; ++j)
          for (Slot i = 1, s = cell_slot(n, false, 1, j),
                    down = 2 * (n - j) + 1;
               i + 1 < n - j; ++i, s += 2)
            visit(pack.inner(s),
                  Neighborhood<T>{
                    int(i), j, s, {x + s - down, x + s + 1, x + s - 1}});
      }

      template <typename Visitor>
      CORNERMG_INLINE void
      along_border(const Visitor &visit) const
      {
        for (const auto [i, j, rows] : pack.border)
          {
            const Slot s = cell_slot(n, false, i, j);
            visit(pack.rows[rows],
                  Neighborhood<T>{i,
                                  j,
                                  s,
                                  {j == 0 ? halo + i :
                                            x + s - (2 * (n - j) + 1),
                                   i + j + 1 == n ? halo + n + j : x + s + 1,
                                   i == 0 ? halo + 3 * n - 1 - j : x + s - 1}});
          }
      }

      int                       n;
      const PackOfRows<Weight> &pack;
      const Triple<T>          *x, *halo;
    };

    /** Add the products of some rows with `value(u)` of the cells beyond. */
    template <typename Weight, typename T, typename ValueOf>
    CORNERMG_INLINE void
    add_across(const CellRows<Weight> &rows,
               const Neighborhood<T>  &cell,
               const ValueOf          &value,
               Triple<Weight>         &sums)
    {
#pragma GCC unroll 3
      for (int f = 0; f < 3; ++f)
#pragma GCC unroll 3
        for (int b = 0; b < 3; ++b)
          {
            const Lanes<Weight> u = value((*cell.beyond[f])[b]);
#pragma GCC unroll 3
            for (int a = 0; a < 3; ++a)
              sums[a] = sums[a] + rows.across[f][a][b] * u;
          }
    }

    /** The rows times x, by differences. */
    template <typename Weight, typename T>
    CORNERMG_INLINE Triple<Weight>
                    product(const CellRows<Weight> &rows,
                            const Neighborhood<T>  &cell,
                            const Triple<T> *const  x)
    {
      const Lanes<Weight> first = convert<Weight>(x[cell.slot][0]);
      const auto          rise  = [&](const Lanes<T> &u) {
        return convert<Weight>(u) - first;
      };
      const Lanes<Weight> u1 = rise(x[cell.slot][1]),
                          u2 = rise(x[cell.slot][2]);
      const auto own         = [&](const int a) {
        return rows.sums[a] * first + rows.own[a][1] * u1 + rows.own[a][2] * u2;
      };
      Triple<Weight> sums = {own(0), own(1), own(2)};
      add_across(rows, cell, rise, sums);
      return sums;
    }

    /**
     * The penalty makes the jumps a well-conditioned problem, and continuous P1
     * takes the rest. So the smoother is Gauss-Seidel for whole cells: the
     * upward ones, which do not touch, and then the downward ones.
     */
    template <typename T>
    class DiscontinuousLevel : public TopLevel<T>
    {
    public:
      DiscontinuousLevel(const Space                            &space,
                         const std::shared_ptr<PackLevel<T, 1>> &linear)
        : space(space)
        , packing(linear->packing)
        , halo(space, packing)
        , precise(packing.packs.size())
        , single(std::is_same_v<T, float> ? precise.size() : 0)
        , coarse(linear)
        , beyond(packing.ring_size)
      {
        packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
          precise[k] = assemble_cell_rows(space, pack);
          if (!single.empty())
            single[k] = rounded(precise[k]);
        });
      }

      std::size_t
      size() const override
      {
        return 3 * halo.starts.back();
      }

      void
      copy_to_packs(const double *const  from,
                    Lanes<double> *const to) const override
      {
        copy_slots(space, packing, from, to, Slots{halo.starts});
      }

      void
      copy_from_packs(const Lanes<double> *const from,
                      double *const              to) const override
      {
        copy_slots(space, packing, to, from, Slots{halo.starts});
      }

      double
      multiply(const Lanes<float> *const x,
               Lanes<double> *const      result) const override
      {
        return apply(reinterpret_cast<const Triple<float> *>(x), result);
      }

      double
      multiply(const Lanes<double> *const x,
               Lanes<double> *const       result) const override
      {
        return apply(reinterpret_cast<const Triple<double> *>(x), result);
      }

      void
      sum_up(Lanes<double> * /*load*/) const override
      {
      }

      double
      cycle(Lanes<T> *const          solution,
            Lanes<T> *const          load,
            const MultigridSettings &settings) const override
      {
        // Up to three sweeps save as much time in iterations as they cost.
        constexpr unsigned int sweeps = 3;
        Triple<T> *const       x      = reinterpret_cast<Triple<T> *>(solution);
        const Triple<T> *const b      = reinterpret_cast<Triple<T> *>(load);
        const unsigned int     n_pre  = sweeps * settings.pre_steps,
                           n_post     = sweeps * settings.post_steps;
        std::fill(beyond.begin(), beyond.end(), Triple<T>{});
        for (unsigned int step = 0; step < n_pre; ++step)
          {
            run(x, b, [](const Work &work) {
              work.relax_upward();
              work.relax_downward();
            });
            halo.fetch(x, beyond.begin());
          }
        run(x, b,
            [&](const Work &work) { work.restrict_residual(n_pre == 0); });
        coarse.run(settings, settings.cycle, 1);
        double product = run(x, b, [&](const Work &work) {
          work.prolongate(n_post == 0);
          return n_post == 0 ? work.dot() : 0;
        });
        for (unsigned int step = 0; step < n_post; ++step)
          {
            halo.fetch(x, beyond.begin());
            product = run(x, b, [&](const Work &work) {
              work.relax_downward();
              work.relax_upward();
              return step + 1 == n_post ? work.dot() : 0;
            });
          }
        return product;
      }

    private:
      /** For copy_slots(). */
      struct Slots
      {
        template <typename Visitor>
        CORNERMG_INLINE void
        operator()(const Pack        &pack,
                   const unsigned int k,
                   const Visitor     &visit) const
        {
          const int  n  = pack.n;
          const Slot up = n_points(n - 1), down = n_points(n - 2);
          for (int j = 0; j < n; ++j)
            for (int v = 0; v < 3; ++v)
              for (int i = 0; i < n - j; ++i)
                {
                  const std::size_t place =
                    3 * (starts[k] + cell_slot(n, false, i, j)) + v;
                  visit(v * up + row_start(n - 1, j) + i, place);
                  if (i + 1 < n - j)
                    visit(3 * up + v * down + row_start(n - 2, j) + i,
                          place + 3);
                }
        }

        const std::vector<std::size_t> &starts;
      };

      /** The steps of a cycle on one pack. */
      struct Work
      {
        using Here = Neighborhood<T>;

        CORNERMG_INLINE void
        update(const CellRows<T> &rows,
               const Here        &cell,
               const Triple<T>   &sums,
               const bool         adds) const
        {
          const Triple<T> &load = b[cell.slot];
          const Lanes<T>   r0 = load[0] - sums[0], r1 = load[1] - sums[1],
                         r2 = load[2] - sums[2];
#pragma GCC unroll 3
          for (int a = 0; a < 3; ++a)
            {
              const Lanes<T> value = rows.pivot[a][0] * r0 +
                                     rows.pivot[a][1] * r1 +
                                     rows.pivot[a][2] * r2;
              x[cell.slot][a] = adds ? x[cell.slot][a] + value : value;
            }
        }

        CORNERMG_INLINE void
        solve(const CellRows<T> &rows, const Here &cell) const
        {
          Triple<T> sums{};
          add_across(
            rows, cell, [](const Lanes<T> &u) { return u; }, sums);
          update(rows, cell, sums, false);
        }

        CORNERMG_INLINE void
        relax_upward() const
        {
          cells.inner_upward([&](const CellRows<T> &rows, const Here &cell) {
            solve(rows, cell);
          });
          cells.along_border([&](const CellRows<T> &rows, const Here &cell) {
            update(rows, cell, product(rows, cell, x), true);
          });
        }

        CORNERMG_INLINE void
        relax_downward() const
        {
          cells.downward([&](const CellRows<T> &rows, const Here &cell) {
            solve(rows, cell);
          });
        }

        CORNERMG_INLINE std::array<Slot, 3>
                        vertices(const Here &cell) const
        {
          const Row  row(cells.n, cell.j);
          const Slot here = row.here + cell.i, above = row.above + cell.i;
          return cell.slot % 2 == 0 ? std::array{here, here + 1, above} :
                                      std::array{above + 1, above, here + 1};
        }

        /**
         * A sweep leaves no residual in the downward cells, and overwrites
         * them.
         */
        template <typename Visitor>
        CORNERMG_INLINE void
        for_each_cell(const bool with_downward, const Visitor &visit) const
        {
          cells.inner_upward(visit);
          cells.along_border(visit);
          if (with_downward)
            cells.downward(visit);
        }

        CORNERMG_INLINE void
        restrict_residual(const bool with_downward) const
        {
          for (Slot s = 0; s < n_points(cells.n); ++s)
            coarse_x[s] = coarse_b[s] = {};
          for_each_cell(with_downward, [&](const CellRows<T> &rows,
                                           const Here        &cell) {
            const Triple<T> sums = product(rows, cell, x);
            for (int v = 0; v < 3; ++v)
              coarse_b[vertices(cell)[v]] += {{b[cell.slot][v] - sums[v]}};
          });
        }

        CORNERMG_INLINE void
        prolongate(const bool with_downward) const
        {
          for_each_cell(with_downward,
                        [&](const CellRows<T> & /*rows*/, const Here &cell) {
                          for (int v = 0; v < 3; ++v)
                            x[cell.slot][v] =
                              x[cell.slot][v] + coarse_x[vertices(cell)[v]](0);
                        });
        }

        CORNERMG_INLINE double
        dot() const
        {
          Lanes<double> sum{};
          for (Slot s = 0; s < 2 * n_points(cells.n - 1); ++s)
            sum = sum + convert<double>(b[s][0] * x[s][0] + b[s][1] * x[s][1] +
                                        b[s][2] * x[s][2]);
          return total(sum);
        }

        Cells<T, T>      cells;
        Triple<T>       *x;
        const Triple<T> *b;
        Value<T, 1>     *coarse_x, *coarse_b;
      };

      /** Run a kernel on all packs, and sum what it returns. */
      template <typename Kernel>
      double
      run(Triple<T> *const       x,
          const Triple<T> *const b,
          const Kernel          &kernel) const
      {
        return packing.sum_over_packs(
          [&](const Pack &pack, const unsigned int k) {
            return vectorized([&]() {
              Triple<T> *const own = x + halo.starts[k];
              const Work       work{{pack.n, rows_of(k), own,
                                     &beyond[pack.first_on_ring]},
                              own,
                              b + halo.starts[k],
                              &coarse.x[pack.first],
                              &coarse.b[pack.first]};
              if constexpr (std::is_void_v<decltype(kernel(work))>)
                return kernel(work), 0.;
              else
                return kernel(work);
            });
          });
      }

      const PackOfRows<T> &
      rows_of(const unsigned int k) const
      {
        if constexpr (std::is_same_v<T, float>)
          return single[k];
        else
          return precise[k];
      }

      template <typename In>
      double
      apply(const Triple<In> *const x, Lanes<double> *const result) const
      {
        Buffer<Triple<In>> other(std::is_same_v<In, T> ? 0 : beyond.size());
        Triple<In> *const  around =
          std::is_same_v<In, T> ?
             reinterpret_cast<Triple<In> *>(beyond.begin()) :
             other.begin();
        halo.fetch(x, around);
        return packing.sum_over_packs(
          [&](const Pack &pack, const unsigned int k) {
            return vectorized([&]() {
              const Triple<In> *const own = x + halo.starts[k];
              Triple<double> *const   sums =
                reinterpret_cast<Triple<double> *>(result) + halo.starts[k];
              const Cells<double, In> cells{pack.n, precise[k], own,
                                            around + pack.first_on_ring};
              Lanes<double>           energy{};
              const auto              visit = [&](const CellRows<double> &rows,
                                     const Neighborhood<In> &cell) {
                const Triple<double> values = product(rows, cell, own);
#pragma GCC unroll 3
                for (int v = 0; v < 3; ++v)
                  {
                    sums[cell.slot][v] = values[v];
                    energy =
                      energy + values[v] * convert<double>(own[cell.slot][v]);
                  }
              };
              cells.inner_upward(visit);
              cells.along_border(visit);
              cells.downward(visit);
              return total(energy);
            });
          });
      }

      const Space                    &space;
      const Packing                  &packing;
      Halo                            halo;
      std::vector<PackOfRows<double>> precise;
      std::vector<PackOfRows<float>>  single;
      mutable CoarseCorrection<T, 1>  coarse;
      mutable Buffer<Triple<T>>       beyond;
    };
  } // namespace

  template <typename T>
  std::unique_ptr<TopLevel<T>>
  make_discontinuous_level(const Space                            &space,
                           const std::shared_ptr<PackLevel<T, 1>> &linear)
  {
    return std::make_unique<DiscontinuousLevel<T>>(space, linear);
  }

  template std::unique_ptr<TopLevel<float>>
  make_discontinuous_level(const Space &,
                           const std::shared_ptr<PackLevel<float, 1>> &);
  template std::unique_ptr<TopLevel<double>>
  make_discontinuous_level(const Space &,
                           const std::shared_ptr<PackLevel<double, 1>> &);
} // namespace CornerMG::internal
