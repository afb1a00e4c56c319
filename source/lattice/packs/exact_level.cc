#include <numeric>

#include "lattice/packs/exact_level.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Unknowns, each with the value that it gives a point. */
    using Motions = std::vector<std::pair<unsigned int, Vec2>>;

    double
    component(const Vec2 value, const int c)
    {
      return c == 0 ? value.x : value.y;
    }

    /** The LinearForm::modes at the vertices of the skeleton. */
    std::map<unsigned int, Motions>
    spread_modes(const PatchMesh &mesh, const LinearForm &form)
    {
      const Problem                  &problem = mesh.problem();
      std::map<unsigned int, Motions> modes   = form.modes;
      for (const Patch &patch : mesh.patches)
        for (unsigned int f = 0; f < 3 && form.n_modes > 0; ++f)
          {
            const unsigned int edge = mesh.boundary_edge(patch, f);
            if (edge == no_index ||
                form.restraint(edge).kind == Restraint::Kind::none)
              continue;
            const auto [from, to] = problem.topology.edges[edge].vertices;
            const Vec2 start      = problem.mesh.vertices[from];
            const Vec2 way        = problem.mesh.vertices[to] - start;
            for (int t = 0; t < patch.n; ++t)
              {
                const unsigned int vertex = mesh.skeleton_vertex(patch, f, t);
                const double       share =
                  dot(patch.vertices[f] - start +
                        (1. * t / patch.n) * patch.triangle.face(f),
                      way) /
                  dot(way, way);
                for (const unsigned int end : {from, to})
                  if (vertex != from && form.modes.count(end) > 0)
                    for (const auto &[mode, value] : form.modes.at(end))
                      modes[vertex].emplace_back(
                        mode, (end == to ? share : 1 - share) * value);
              }
          }
      return modes;
    }

    /**
     * The modes come first, then the nodes of the skeleton, and then the inner
     * points of all patches.
     */
    template <int C>
    class Numbering
    {
    public:
      Numbering(const Packing    &packing,
                const Skeleton   &skeleton,
                const LinearForm &form)
        : packing(packing)
        , skeleton(skeleton)
        , n_modes(form.n_modes)
        , modes(spread_modes(*packing.mesh, form))
        , directions(skeleton.sliding.begin(), skeleton.sliding.end())
        , starts{n_modes + skeleton.partition.n_global()}
      {
        for (const Patch &patch : packing.mesh->patches)
          starts.push_back(starts.back() +
                           C * (n_points(patch.n) - 3 * patch.n));
      }

      unsigned int
      size() const
      {
        return to_index(starts.back());
      }

      /** Those of each point of a patch. */
      void
      find_motions(const Pack           &pack,
                   const int             lane,
                   std::vector<Motions> &points) const
      {
        const int n = pack.n;
        points.resize(n_points(n));
        const auto free = [](const unsigned int first, Motions &motions) {
          for (unsigned int c = 0; c < C; ++c)
            motions.emplace_back(first + c, Vec2{1. - c, 1. * c});
        };
        for (Motions &motions : points)
          motions.clear();
        for_each_on_ring(n, [&](const int t, const Slot slot) {
          if (const auto found = modes.find(packing.mesh->skeleton_vertex(
                packing.patch(pack, lane), t / n, t % n));
              found != modes.end())
            points[slot] = found->second;
          const unsigned int node =
            skeleton.nodes_at(pack.first_on_ring + t)[lane];
          if (node == no_index)
            return;
          const unsigned int first =
            n_modes + skeleton.partition.to_global(C * node);
          if (directions.count(node) > 0)
            points[slot].emplace_back(first, directions.at(node));
          else
            free(first, points[slot]);
        });
        for (int j = 1, count = 0; j < n - 1; ++j)
          for (int i = 1; i < n - j; ++i)
            free(starts[pack.patches[lane]] + std::size_t(C) * count++,
                 points[row_start(n, j) + i]);
      }

    private:
      const Packing                  &packing;
      const Skeleton                 &skeleton;
      unsigned int                    n_modes;
      std::map<unsigned int, Motions> modes;
      std::map<unsigned int, Vec2>    directions;
      std::vector<std::size_t>        starts;
    };

    /** Call `add(from, to, block)` for the entries of a pack's matrix. */
    template <int C, bool varies, typename Add>
    void
    for_each_block(const PackView<double, C, varies> &view, const Add &add)
    {
      const auto add_row = [&](const Slot slot, const Block<double, C> &sum,
                               const auto &couplings) {
        add(slot, slot,
            sum - couplings([&](const Block<double, C> &a, const Slot other) {
              add(slot, other, a);
              return a;
            }));
      };
      view.for_each_ring_row(
        [&](int /*t*/, const Slot slot, const Block<double, C> &sum,
            const auto &couplings) { add_row(slot, sum, couplings); });
      for (int j = 1; j < view.n - 1; ++j)
        for (int i = 1; i < view.n - j; ++i)
          {
            const Row  row(view.n, j);
            const Slot slot = row.here + i;
            add_row(slot, view.at(slot).sum, [&](const auto &term) {
              return view.across(row, i, term) +
                     term(view.west(row, i), slot - 1) +
                     term(view.east(row, i), slot + 1);
            });
          }
    }
  } // namespace

  template <int C>
  ExactLevel<C>::ExactLevel(const Packing               &packing,
                            const Skeleton              &skeleton,
                            const PackMatrix<double, C> &matrix,
                            const LinearForm            &form)
    : size(packing.size)
  {
    const Numbering<C> numbering(packing, skeleton, form);
    load.resize(numbering.size());
    solution.resize(load.size());

    std::vector<MatrixEntry>                  entries;
    std::array<std::vector<Motions>, n_lanes> points;
    for (unsigned int k = 0; k < packing.packs.size(); ++k)
      {
        const Pack &pack = packing.packs[k];
        const auto  add  = [&](const int lane, const Slot from, const Slot to,
                             const PlainBlock<C> &block) {
          for (const auto &[row, left] : points[lane][from])
            for (const auto &[column, right] : points[lane][to])
              {
                double value = 0;
                for (int c = 0; c < C * C; ++c)
                  value += component(left, c / C) * block.entries[c] *
                           component(right, c % C);
                entries.push_back({row, column, value});
              }
        };
        for (int lane = 0; lane < pack.n_patches; ++lane)
          {
            numbering.find_motions(pack, lane, points[lane]);
            for (Slot s = 0; s < n_points(pack.n); ++s)
              for (const auto &[unknown, value] : points[lane][s])
                for (int c = 0; c < C; ++c)
                  if (component(value, c) != 0)
                    shares.push_back(
                      {((pack.first + s) * C + c) * n_lanes + lane, unknown,
                       component(value, c)});
          }
        const auto add_lanes = [&](const Slot from, const Slot to,
                                   const Block<double, C> &block) {
          for (int lane = 0; lane < pack.n_patches; ++lane)
            add(lane, from, to, lane_of(block, lane));
        };
        if (pack.varies)
          for_each_block(matrix.template view<true>(pack, k), add_lanes);
        else
          for_each_block(matrix.template view<false>(pack, k), add_lanes);

        // Each patch at an anchor adds a spring that is as stiff as its edge.
        for (int lane = 0; lane < pack.n_patches; ++lane)
          for (unsigned int v = 0; v < 3; ++v)
            for (const auto &[vertex, direction] : form.anchors)
              if (packing.mesh->skeleton_vertex(packing.patch(pack, lane), v,
                                                0) == vertex)
                {
                  const Slot slot = v == 2 ? n_points(pack.n) - 1 : v * pack.n;
                  const double spring = trace(magnitude(lane_of(
                    matrix.template view<false>(pack, k).on_face(v, 0).along,
                    lane)));
                  const Vec2   d      = direction;
                  add(lane, slot, slot, make_matrix<C, C>([&](int i, int j) {
                        return spring * component(d, i) * component(d, j);
                      }));
                }
      }
    direct = std::make_unique<DirectSolver>(entries, packing.mesh->communicator,
                                            form.is_singular);
  }

  template <int C>
  template <typename T>
  double
  ExactLevel<C>::solve(Value<T, C> *const x, const Value<T, C> *const b) const
  {
    const T *const from = reinterpret_cast<const T *>(b);
    T *const       to   = reinterpret_cast<T *>(x);
    std::fill(load.begin(), load.end(), 0.);
    for (const auto &[address, unknown, weight] : shares)
      load[unknown] += weight * from[address];
    direct->solve(solution.data(), load.data(), 0);
    std::fill_n(x, size, Value<T, C>{});
    for (const auto &[address, unknown, weight] : shares)
      to[address] += static_cast<T>(weight * solution[unknown]);
    return std::inner_product(load.begin(), load.end(), solution.begin(), 0.);
  }

  template class ExactLevel<1>;
  template class ExactLevel<2>;
  template double
  ExactLevel<1>::solve(Value<float, 1> *, const Value<float, 1> *) const;
  template double
  ExactLevel<1>::solve(Value<double, 1> *, const Value<double, 1> *) const;
  template double
  ExactLevel<2>::solve(Value<float, 2> *, const Value<float, 2> *) const;
  template double
  ExactLevel<2>::solve(Value<double, 2> *, const Value<double, 2> *) const;
} // namespace CornerMG::internal
