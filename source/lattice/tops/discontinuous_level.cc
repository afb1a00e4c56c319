#include "lattice/tops/cell_loops.h"
#include "lattice/tops/iterations.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Up to three sweeps save as much time in iterations as they cost. */
    constexpr int sweeps_per_step = 3;

    /**
     * One half of a cycle on one pack. Stage s works on the upward cells, and
     * then, unless it is the last, relaxes the downward ones. On the way down the
     * last stage restricts the residual; on the way up the first prolongates.
     * Neither needs the downward cells, unless there are no sweeps.
     */
    template <typename T, bool ascends>
    struct HalfCycle
    {
      using Cell = Neighborhood<T, T>;

      /**
       * A cell of depth d can be d stages ahead of the border, which waits for the
       * halo after each. So pass zero takes nearly all cells through all stages, a
       * row behind each other, and later passes finish the outer rings. Return the
       * pass's part of `b · x`.
       */
      CORNERMG_INLINE double
      run(const int pass)
      {
        const int n = cells.n;
        if (pass == 0 && !ascends)
          for (Slot s = 0; s < n_points(n); ++s)
            coarse_b[s] = {};
        work_on(
          pass, [&](const auto &visit) { cells.along_border(visit); },
          std::true_type());
        for (int front = 0; front < (pass == 0 ? n + n_sweeps : 1); ++front)
          for (int stage = pass; stage <= n_sweeps; ++stage)
            {
              const int j = front - stage, depth = stage - pass;
              if (pass == 0 || depth > 0)
                work_on(
                  stage,
                  [&](const auto &visit) {
                    cells.template inside<false>(
                      pass == 0 ? CellRange::row(j, std::max(depth, 1)) :
                                  CellRange::ring(depth),
                      visit);
                  },
                  std::false_type());
              if (stage == n_sweeps)
                continue;
              // Meanwhile, the next row of the front is fetched.
              const Slot ahead =
                pass == 0 && j > 0 ?
                  cell_slot(n, false, 0, std::min(front + 1, n)) -
                    cell_slot(n, true, 0, j - 1) :
                  0;
              relax_downward(pass == 0 ? CellRange::row(j - 1, depth) :
                                         CellRange::ring(depth),
                             stage + 1 == n_sweeps,
                             (stage % 2 == 0 ? x : b) + ahead);
            }
        for (int j = 0; j < n && n_sweeps == 0; ++j)
          work_on(
            0,
            [&](const auto &visit) {
              cells.template inside<true>(CellRange::row(j, 0), visit);
            },
            std::false_type());
        return total(product);
      }

      /** The first part of a stage, on the cells that `loop(visit)` visits. */
      template <typename Loop, bool is_border>
      CORNERMG_INLINE void
      work_on(const int   stage,
              const Loop &loop,
              std::bool_constant<is_border> /*tag*/)
      {
        Triple<T> *const       to      = x;
        const Triple<T> *const load    = b;
        const bool             is_last = stage == n_sweeps;
        Lanes<T>               part{};
        const auto set = [&](const Cell &cell, const Triple<T> &value) {
          if (ascends && is_last)
            part = part + dot(load[cell.slot], value);
          for (int a = 0; a < 3; ++a)
            to[cell.slot][a] = value[a];
        };
        if (ascends && stage == 0)
          loop([&, from = coarse_x](const Cell &cell) {
            const auto [u, v, w] = vertices(cell);
            set(cell, {cell.own[0] + from[u](0), cell.own[1] + from[v](0),
                       cell.own[2] + from[w](0)});
          });
        else if (!ascends && is_last)
          loop([&, sums = coarse_b](const Cell &cell) {
            const Triple<T> known = stage > 0 ? cell.product() : Triple<T>{};
            for (int a = 0; a < 3; ++a)
              sums[vertices(cell)[a]] += {{load[cell.slot][a] - known[a]}};
            if (stage == 0)
              set(cell, {});
          });
        else if (stage == 0)
          loop([&](const Cell &cell) {
            set(cell, solved(cell, load[cell.slot], {}));
          });
        else if (is_border)
          loop([&](const Cell &cell) {
            // Its pivot is no exact inverse.
            const Triple<T> step =
              solved(cell, load[cell.slot], cell.product());
            set(cell, {cell.own[0] + step[0], cell.own[1] + step[1],
                       cell.own[2] + step[2]});
          });
        else
          loop([&](const Cell &cell) {
            set(cell, relaxed(cell, load[cell.slot]));
          });
        product = product + convert<double>(part);
      }

      CORNERMG_INLINE void
      relax_downward(const CellRange        range,
                     const bool             is_last,
                     const Triple<T> *const coming)
      {
        Lanes<T> part{};
        cells.template inside<true>(range, [&, to = x,
                                            load = b](const Cell &cell) {
          prefetch<2>(coming + cell.slot);
          const Triple<T> value = relaxed(cell, load[cell.slot]);
          if (ascends && is_last)
            part = part + dot(load[cell.slot], value);
          for (int a = 0; a < 3; ++a)
            to[cell.slot][a] = value[a];
        });
        product = product + convert<double>(part);
      }

      /** The cell's pivot times `load - known`. */
      CORNERMG_INLINE static Triple<T>
      solved(const Cell &cell, const Triple<T> &load, const Triple<T> &known)
      {
        const Triple<T> rest  = {load[0] - known[0], load[1] - known[1],
                                 load[2] - known[2]};
        const auto     &pivot = cell.rows.pivot;
        return {dot(pivot[0], rest), dot(pivot[1], rest), dot(pivot[2], rest)};
      }

      CORNERMG_INLINE static Triple<T>
      relaxed(const Cell &cell, const Triple<T> &load)
      {
        Triple<T> known{};
        cell.add_across([](const Lanes<T> &u) { return u; }, known);
        return solved(cell, load, known);
      }

      CORNERMG_INLINE std::array<Slot, 3>
                      vertices(const Cell &cell) const
      {
        const Row  row(cells.n, cell.j);
        const Slot here = row.here + cell.i, above = row.above + cell.i;
        return cell.slot % 2 == 0 ? std::array{here, here + 1, above} :
                                    std::array{above + 1, above, here + 1};
      }

      const CellLoops<T, T>  cells;
      const int              n_sweeps;
      Triple<T> *const       x;
      const Triple<T> *const b;
      Value<T, 1> *const coarse_x, *const coarse_b;
      Lanes<double> product{};
    };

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
        , matrix(space, packing)
        , coarse(linear)
        , beyond(packing.ring_size)
      {
        this->iteration = make_discontinuous_iteration(*this, matrix);
      }

      std::size_t
      size() const override
      {
        return 3 * matrix.halo.starts.back();
      }

      void
      copy_to_packs(const double *const  from,
                    Lanes<double> *const to) const override
      {
        copy_slots(space, packing, from, to, Slots{matrix.halo.starts});
      }

      void
      copy_from_packs(const Lanes<double> *const from,
                      double *const              to) const override
      {
        copy_slots(space, packing, to, from, Slots{matrix.halo.starts});
      }

      /** It overwrites whatever the solution holds. */
      double
      cycle(Lanes<T> *const          solution,
            Lanes<T> *const          load,
            const MultigridSettings &settings) const override
      {
        Triple<T> *const       x = reinterpret_cast<Triple<T> *>(solution);
        const Triple<T> *const b = reinterpret_cast<Triple<T> *>(load);
        half_cycle<false>(x, b, settings.pre_steps);
        coarse.run(settings, settings.cycle, 1);
        return half_cycle<true>(x, b, settings.post_steps);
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

      template <bool ascends>
      double
      half_cycle(Triple<T> *const       x,
                 const Triple<T> *const b,
                 const unsigned int     n_steps) const
      {
        const int n_sweeps = sweeps_per_step * static_cast<int>(n_steps);
        double    product  = 0;
        for (int pass = 0; pass <= n_sweeps; ++pass)
          {
            if (pass > 0)
              matrix.halo.fetch(x, beyond.begin());
            product += packing.sum_over_packs(
              [&](const Pack &pack, const unsigned int k) {
                return vectorized([&]() {
                  const std::size_t first = matrix.halo.starts[k];
                  return HalfCycle<T, ascends>{
                    matrix.template loops<T>(k, x, beyond.begin()),
                    n_sweeps,
                    x + first,
                    b + first,
                    &coarse.x[pack.first],
                    &coarse.b[pack.first]}
                    .run(pass);
                });
              });
          }
        return product;
      }

      const Space                   &space;
      const Packing                 &packing;
      const DiscontinuousMatrix<T>   matrix;
      mutable CoarseCorrection<T, 1> coarse;
      mutable Buffer<Triple<T>>      beyond;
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
