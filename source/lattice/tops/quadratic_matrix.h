#ifndef cornermg_lattice_tops_quadratic_matrix_h
#define cornermg_lattice_tops_quadratic_matrix_h

#include "lattice/packs/skeleton.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The matrix of continuous P2 with C components, cell by cell, for any data.
   * Its vectors are those of P1 on cells of half the size. All calls are collective.
   */
  template <int C>
  class QuadraticMatrix
  {
  public:
    using Precise = Value<double, C>;

    /** The @p packing and its @p skeleton are those of the smaller cells. */
    QuadraticMatrix(const Space      &space,
                    const LinearForm &form,
                    const Packing    &packing,
                    const Skeleton   &skeleton)
      : packing(packing)
      , space(space)
      , skeleton(skeleton)
      , packs(packing.packs.size())
      , parts(packing.ring_size + 1)
    {
      packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
        assemble(pack, form.varies(packing.patch(pack, 0).coarse_cell),
                 packs[k]);
      });
    }

    /**
     * Set @p product to A x, with one copy of each free unknown, and return this
     * rank's part of `x · A x`.
     */
    template <typename In>
    double
    multiply(const Value<In, C> *const x, Lanes<double> *const product) const
    {
      const double energy =
        packing.sum_over_packs([&](const Pack &pack, const unsigned int k) {
          return vectorized([&]() {
            const Value<In, C> *const own = x + pack.first;
            Precise *const            sums =
              reinterpret_cast<Precise *>(product) + pack.first;
            for (Slot s = 0; s < n_points(pack.n); ++s)
              sums[s] = {};
            const bool          varies = packs[k].each.size() > 0;
            const CellMatrices *next =
              varies ? packs[k].each.begin() : &packs[k].common;
            for_each_cell(pack.n / 2, [&](bool, int, int, const Nodes &nodes) {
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

    /** Leave one copy of each free unknown in a load, the same as there. */
    void
    sum_up(Lanes<double> *const load) const
    {
      const auto for_each_part = [&](const auto &visit) {
        packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
          vectorized([&]() {
            for_each_on_ring(pack.n, [&](const int t, const Slot s) {
              visit(parts[pack.first_on_ring + t],
                    reinterpret_cast<Precise *>(load)[pack.first + s]);
            });
          });
        });
      };
      for_each_part([](Precise &part, const Precise &entry) { part = entry; });
      skeleton.sum_up(reinterpret_cast<double *>(parts.begin()));
      for_each_part([](const Precise &part, Precise &entry) { entry = part; });
    }

    const Packing &packing;

  private:
    /** The nodes of a cell among those of a patch with twice as many cells. */
    using Nodes = std::array<Slot, 6>;

    /** Call `visit(down, i, j, nodes)` for the cells of a patch. */
    template <typename Visitor>
    CORNERMG_INLINE static void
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

    struct PackCells
    {
      CellMatrices common;

      /** In its place, if the data varies: one for each cell. */
      Buffer<CellMatrices> each;

      /** The cells that have terms on their faces. */
      std::vector<std::pair<Nodes, CellMatrices>> single;
    };

    void
    assemble(const Pack &pack, const bool varies, PackCells &cells) const
    {
      const auto            lock   = lock_method();
      const Discretization &method = *space.method;
      const auto add_cell = [&](CellMatrices &matrices, const bool down,
                                const int i, const int j) {
        for (int lane = 0; lane < pack.n_patches; ++lane)
          matrices.add(lane, !method.form().annihilates_constants,
                       [&](const CellMatrix matrix) {
                         method.add_cell_terms(
                           space.element_cell({pack.patches[lane], down, i, j}),
                           matrix);
                       });
      };
      if (varies)
        {
          cells.each = Buffer<CellMatrices>(std::size_t(pack.n) * pack.n / 4);
          CellMatrices *next = cells.each.begin();
          for_each_cell(pack.n / 2, [&](const bool down, const int i,
                                        const int j, const Nodes & /*nodes*/) {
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
                cells.single.emplace_back(nodes, CellMatrices());
              cells.single.back().second.add(
                lane, true, [&](const CellMatrix matrix) {
                  method.add_edge_terms(space.element_cell(cell), f, edge,
                                        matrix);
                });
            }
      });
    }

    const Space            &space;
    const Skeleton         &skeleton;
    std::vector<PackCells>  packs;
    mutable Buffer<Precise> parts;
  };
} // namespace CornerMG::internal

#endif
