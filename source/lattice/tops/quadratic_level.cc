#include "lattice/packs/pack_level.h"
#include "lattice/tops/stencil_iteration.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The nodes of a cell among those of a patch with twice as many cells. */
    using Nodes = std::array<Slot, 6>;

    /** Call `visit(down, i, j, nodes)` for the cells of a patch. */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_cell(const int n, const Visitor &visit)
    {
      for (int j = 0; j < n; ++j)
        {
          const Slot low    = row_start(2 * n, 2 * j);
          const Slot middle = row_start(2 * n, 2 * j + 1);
          const Slot high   = row_start(2 * n, 2 * j + 2);
          for (int i = 0; i < n - j; ++i)
            {
              const Slot a = low + 2 * i, b = middle + 2 * i, c = high + 2 * i;
              visit(false, i, j, Nodes{a, a + 2, c, a + 1, b + 1, b});
              if (i + 1 < n - j)
                visit(true, i, j, Nodes{c + 2, c, a + 2, c + 1, b + 1, b + 2});
            }
        }
    }

    /**
     * The matrices of a cell in each lane. Column zero has the sums of the
     * rows, and the others multiply differences from node zero.
     */
    template <int C>
    struct CellMatrices
    {
      /** Add to a lane what `add(matrix)` adds to a CellMatrix. */
      template <typename Add>
      void
      add(const int lane, const bool has_sums, const Add &add)
      {
        std::array<double, 36 * C * C> entries{};
        const CellMatrix               matrix(entries.data(), 6 * C);
        add(matrix);
        for (int a = 0; a < 6; ++a)
          for (int b = 0; b < 6; ++b)
            {
              const PlainBlock<C> block = make_matrix<C, C>(
                [&](int c, int d) { return matrix(6 * c + a, 6 * d + b); });
              if (b > 0)
                add_to_lane(blocks[a][b], lane, block);
              if (has_sums)
                add_to_lane(blocks[a][0], lane, block);
            }
      }

      /** Add the product to @p sums. */
      template <typename In>
      CORNERMG_INLINE void
      apply(const Nodes              &nodes,
            const Value<In, C> *const x,
            Value<double, C> *const   sums) const
      {
        const Value<double, C> first = convert<double>(x[nodes[0]]);
        const auto             rise  = [&](const int b) {
          return convert<double>(x[nodes[b]]) - first;
        };
        const Value<double, C> u1 = rise(1), u2 = rise(2), u3 = rise(3),
                               u4 = rise(4), u5 = rise(5);
#pragma GCC unroll 6
        for (int a = 0; a < 6; ++a)
          {
            const Block<double, C> *const row = blocks[a];
            sums[nodes[a]] += row[0] * first + row[1] * u1 + row[2] * u2 +
                              row[3] * u3 + row[4] * u4 + row[5] * u5;
          }
      }

      Block<double, C> blocks[6][6] = {};
    };

    /** Whether the matrix of each pack is a QuadraticView. */
    bool
    has_stencils(const Discretization &method)
    {
      const Problem &problem = method.problem();
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (method.has_edge_terms(e))
          return false;
      return problem.has_piecewise_constant_coefficient() &&
             !problem.has_curves() && method.form().is_standard &&
             method.form().annihilates_constants;
    }

    /**
     * The nodes of P2 are the vertices of P1 on cells of half the size. The
     * cycle is for the matrix of a QuadraticView, whatever the form is: it
     * smooths as P1 does on the smaller cells, and moves the second term to the
     * load.
     */
    template <typename T, int C>
    class QuadraticLevel : public TopLevel<T>
    {
    public:
      using V       = Value<T, C>;
      using Precise = Value<double, C>;

      QuadraticLevel(const Space                            &space,
                     const LinearForm                       &form,
                     const std::shared_ptr<PackLevel<T, C>> &linear)
        : space(space)
        , fine(std::make_shared<PatchMesh>(space.mesh.get(), false),
               form,
               linear)
        , at_vertices(linear->packing.size)
        , saved(at_vertices.size())
      {
        if (has_stencils(*space.method))
          {
            iteration = make_stencil_iteration(*this, fine);
            return;
          }
        fine.drop_precise_matrix();
        packs.resize(fine.packing.packs.size());
        parts = Buffer<Precise>(fine.packing.ring_size + 1);
        fine.packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
          assemble(pack, form.varies(fine.packing.patch(pack, 0).coarse_cell),
                   packs[k]);
        });
      }

      std::size_t
      size() const override
      {
        return C * fine.packing.size;
      }

      void
      copy_to_packs(const double *const  from,
                    Lanes<double> *const to) const override
      {
        copy_slots(space, fine.packing, from, to, Slots());
      }

      void
      copy_from_packs(const Lanes<double> *const from,
                      double *const              to) const override
      {
        copy_slots(space, fine.packing, to, from, Slots());
      }

      double
      multiply(const Lanes<float> *const x,
               Lanes<double> *const      product) const override
      {
        if constexpr (C == 1)
          return apply(reinterpret_cast<const Value<float, C> *>(x), product);
        else
          fail<Exception>("Two components take double precision.");
      }

      double
      multiply(const Lanes<double> *const x,
               Lanes<double> *const       product) const override
      {
        return apply(reinterpret_cast<const Precise *>(x), product);
      }

      void
      sum_up(Lanes<double> *const load) const override
      {
        const auto for_each_part = [&](const auto &visit) {
          fine.packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
            vectorized([&]() {
              for_each_on_ring(pack.n, [&](const int t, const Slot s) {
                visit(parts[pack.first_on_ring + t],
                      reinterpret_cast<Precise *>(load)[pack.first + s]);
              });
            });
          });
        };
        for_each_part(
          [](Precise &part, const Precise &entry) { part = entry; });
        fine.skeleton.sum_up(reinterpret_cast<double *>(parts.begin()));
        for_each_part(
          [](const Precise &part, Precise &entry) { entry = part; });
      }

      double
      cycle(Lanes<T> *const          solution,
            Lanes<T> *const          load,
            const MultigridSettings &settings) const override
      {
        V *const                x      = reinterpret_cast<V *>(solution);
        V *const                b      = reinterpret_cast<V *>(load);
        CoarseCorrection<T, C> &coarse = *fine.coarse;
        V *const coarse_x              = coarse.x.begin(), *const coarse_b =
                                                coarse.b.begin();
        V *const values = at_vertices.begin(), *const loads = saved.begin();
        fine.descend(x, b, {settings.cycle, settings.pre_steps}, true,
                     with_second_term(
                       [=](const std::size_t vertex, const std::size_t node) {
                         values[vertex] = x[node];
                       },
                       [=](const std::size_t vertex, std::size_t /*node*/,
                           const V &term) { coarse_b[vertex] += term; }));
        coarse.run(settings, settings.cycle, 1);
        const double product =
          fine.ascend(x, b, {settings.cycle, settings.post_steps}, true,
                      with_second_term(
                        [=, gain = gain()](const std::size_t vertex,
                                           std::size_t /*node*/) {
                          values[vertex] += coarse_x[vertex] =
                            scaled(gain, coarse_x[vertex]);
                        },
                        [=](const std::size_t vertex, const std::size_t node,
                            const V &term) {
                          loads[vertex] = b[node];
                          b[node] += term;
                        }));
        return product - fine.packing.sum_over_packs([&](const Pack &pack,
                                                         const unsigned int k) {
          return vectorized([=, &pack]() {
            double excess = 0;
            for (int j = 0; j <= pack.n / 2; ++j)
              {
                Lanes<T> part{};
                for_each_vertex(pack, k, j,
                                [&](const std::size_t vertex,
                                    const std::size_t node) {
                                  part = part +
                                         dot(b[node] - loads[vertex], x[node]);
                                  b[node] = loads[vertex];
                                });
                excess += total(part);
              }
            return excess;
          });
        });
      }

      double
      gain() const override
      {
        return 4. / 3;
      }

      const LinearSolverOnArrays *
      own_iteration() const override
      {
        return iteration.get();
      }

    private:
      struct PackCells
      {
        CellMatrices<C> common;

        /** In its place, if the data varies: one for each cell. */
        Buffer<CellMatrices<C>> each;

        /** The cells that have terms on their faces. */
        std::vector<std::pair<Nodes, CellMatrices<C>>> single;
      };

      /** For copy_slots(). */
      struct Slots
      {
        template <typename Visitor>
        CORNERMG_INLINE void
        operator()(const Pack &pack,
                   unsigned int /*k*/,
                   const Visitor &visit) const
        {
          const int  n     = pack.n / 2;
          const Slot plane = n_points(n - 1), all = n_points(n) + 3 * plane;
          for (int j = 0; j <= n; ++j)
            for (int i = 0; i <= n - j; ++i)
              for (int c = 0; c < C; ++c)
                {
                  const auto take = [&](const Slot slot, const int di,
                                        const int dj) {
                    visit(c * all + slot,
                          C * (pack.first + row_start(pack.n, 2 * j + dj) +
                               2 * i + di) +
                            c);
                  };
                  take(row_start(n, j) + i, 0, 0);
                  if (i == n - j)
                    continue;
                  const Slot edge = n_points(n) + row_start(n - 1, j) + i;
                  take(edge, 1, 0);
                  take(edge + plane, 1, 1);
                  take(edge + 2 * plane, 0, 1);
                }
        }
      };

      void
      assemble(const Pack &pack, const bool varies, PackCells &cells) const
      {
        const auto            lock   = lock_method();
        const Discretization &method = *space.method;
        const auto add_cell = [&](CellMatrices<C> &matrices, const bool down,
                                  const int i, const int j) {
          for (int lane = 0; lane < pack.n_patches; ++lane)
            matrices.add(lane, !method.form().annihilates_constants,
                         [&](const CellMatrix matrix) {
                           method.add_cell_terms(space.element_cell(
                                                   {pack.patches[lane], down, i,
                                                    j}),
                                                 matrix);
                         });
        };
        if (varies)
          {
            cells.each =
              Buffer<CellMatrices<C>>(std::size_t(pack.n) * pack.n / 4);
            CellMatrices<C> *next = cells.each.begin();
            for_each_cell(pack.n / 2,
                          [&](const bool down, const int i, const int j,
                              const Nodes & /*nodes*/) {
                            add_cell(*next++, down, i, j);
                          });
          }
        else
          add_cell(cells.common, false, 0, 0);
        for_each_cell(pack.n / 2, [&](const bool down, const int i, const int j,
                                      const Nodes &nodes) {
          if (down || (i > 0 && j > 0 && i + j + 1 < pack.n / 2))
            return;
          const std::size_t count = cells.single.size();
          for (int lane = 0; lane < pack.n_patches; ++lane)
            for (unsigned int f = 0; f < 3; ++f)
              {
                const LatticeCell  cell{pack.patches[lane], false, i, j};
                const unsigned int edge = space.boundary_edge(cell, f);
                if (edge == no_index || !method.has_edge_terms(edge))
                  continue;
                if (cells.single.size() == count)
                  cells.single.emplace_back(nodes, CellMatrices<C>());
                cells.single.back().second.add(
                  lane, true, [&](const CellMatrix matrix) {
                    method.add_edge_terms(space.element_cell(cell), f, edge,
                                          matrix);
                  });
              }
        });
      }

      template <typename In>
      double
      apply(const Value<In, C> *const x, Lanes<double> *const product) const
      {
        const double energy = fine.packing.sum_over_packs(
          [&](const Pack &pack, const unsigned int k) {
            return vectorized([&]() {
              const Value<In, C> *const own = x + pack.first;
              Precise *const            sums =
                reinterpret_cast<Precise *>(product) + pack.first;
              for (Slot s = 0; s < n_points(pack.n); ++s)
                sums[s] = {};
              const bool             varies = packs[k].each.size() > 0;
              const CellMatrices<C> *next =
                varies ? packs[k].each.begin() : &packs[k].common;
              for_each_cell(pack.n / 2,
                            [&](bool, int, int, const Nodes &nodes) {
                              next->apply(nodes, own, sums);
                              next += varies ? 1 : 0;
                            });
              for (const auto &[nodes, matrices] : packs[k].single)
                matrices.apply(nodes, own, sums);
              Lanes<double> sum{};
              for (Slot s = 0; s < n_points(pack.n); ++s)
                sum = sum + dot(convert<double>(own[s]), sums[s]);
              return total(sum);
            });
          });
        sum_up(product);
        return energy;
      }

      /**
       * Call `visit(vertex, node)` with the places of row j in both vectors.
       */
      template <typename Visitor>
      CORNERMG_INLINE void
      for_each_vertex(const Pack        &pack,
                      const unsigned int k,
                      const int          j,
                      const Visitor     &visit) const
      {
        const std::size_t vertex =
          fine.coarse->level->packing.packs[k].first + row_start(pack.n / 2, j);
        const std::size_t node = pack.first + row_start(pack.n, 2 * j);
        for (std::size_t i = 0, last = pack.n / 2 - j; i <= last; ++i)
          visit(vertex + i, node + 2 * i);
      }

      /**
       * On a pack, call `prepare(vertex, node)`, and then `take(vertex, node, term)` with
       * a quarter of P1's matrix times `at_vertices`.
       */
      template <typename Prepare, typename Take>
      typename PackLevel<T, C>::Hook
      with_second_term(const Prepare &prepare, const Take &take) const
      {
        return [this, prepare, take](const Pack &pack, const unsigned int k) {
          const PackLevel<T, C> &linear = *fine.coarse->level;
          const Pack            &low    = linear.packing.packs[k];
          linear.matrix().run(low, k, [&, prepare, take](const auto &view) {
            const int         n     = low.n;
            const std::size_t first = low.first, first_node = pack.first;
            const V *const    values = &at_vertices[first];
            const auto add = [&](const int i, const int j, const V &product) {
              take(first + row_start(n, j) + i,
                   first_node + row_start(2 * n, 2 * j) + 2 * i,
                   scaled(0.25, product));
            };
            for (int j = -1; j < n; ++j)
              {
                for_each_vertex(pack, k, j + 1, prepare);
                const Row row(n, j);
                for (int i = 1; i < row.last && j > 0; ++i)
                  add(i, j, view.product(row, i, values));
              }
            view.ring_product(values, [&](const int t, Slot /*slot*/,
                                          const V  &product) {
              add(t < n     ? t :
                  t < 2 * n ? 2 * n - t :
                              0,
                  t < n     ? 0 :
                  t < 2 * n ? t - n :
                              3 * n - t,
                  product);
            });
          });
        };
      }

      const Space            &space;
      PackLevel<T, C>         fine;
      std::vector<PackCells>  packs;
      mutable Buffer<V>       at_vertices, saved;
      mutable Buffer<Precise> parts;

      std::unique_ptr<LinearSolverOnArrays> iteration;
    };
  } // namespace

  template <typename T, int C>
  std::unique_ptr<TopLevel<T>>
  make_quadratic_level(const Space                            &space,
                       const LinearForm                       &form,
                       const std::shared_ptr<PackLevel<T, C>> &linear)
  {
    return std::make_unique<QuadraticLevel<T, C>>(space, form, linear);
  }

  template std::unique_ptr<TopLevel<float>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<float, 1>> &);
  template std::unique_ptr<TopLevel<double>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<double, 1>> &);
  template std::unique_ptr<TopLevel<double>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<double, 2>> &);
} // namespace CornerMG::internal
