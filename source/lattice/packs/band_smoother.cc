#include "lattice/packs/band_smoother.h"

namespace CornerMG::internal
{
  template <typename T, int C>
  struct BandSmoother<T, C>::RingMatrix
  {
    std::vector<Block<T, C>> diagonal;

    /** From the left to the right end of the last rows, from the apex down. */
    std::vector<Block<T, C>> across;

    /** The faces whose couplings are in no chain, and are compensated for. */
    std::array<std::array<bool, n_lanes>, 3> is_left_out;
  };

  template <typename T, int C>
  template <typename View>
  CORNERMG_INLINE void
  BandSmoother<T, C>::eliminate(const Pack        &pack,
                                const unsigned int k,
                                const View        &view,
                                RingMatrix        &ring)
  {
    using B     = Block<T, C>;
    const int n = pack.n, w = pack.band_width;
    // A coupling to the point (i, j), if that moves too.
    const auto toward = [&](const int i, const int j, const B &coupling) {
      return j == 0 || i <= w || n - j - i <= w ? coupling : B{};
    };
    // In a flat cell, the two couplings between its rows nearly cancel. Keeping
    // the one along the skeleton would stiffen the rows against each other, so
    // both are left out.
    const Lanes<T> right = trace(view.on_face(1, 0).along),
                   left  = trace(view.on_face(2, n - 1).along);
    Lanes<T> kept{}, rest{};
    for (int lane = 0; lane < n_lanes; ++lane)
      {
        const T sum    = right[lane] + left[lane];
        const T larger = std::max(std::abs(right[lane]), std::abs(left[lane]));
        const bool is_flat = w > 0 && std::abs(sum) < larger / 2;
        kept[lane]         = is_flat ? 0 : 1;
        rest[lane]         = is_flat ? std::abs(sum) / larger / 3 : 0;
        for (int f = 0; f < 3; ++f)
          ring.is_left_out[f][lane] = is_flat && f > 0;
      }

    ring.diagonal.resize(3 * n);
    view.for_each_ring_row(
      [&](const int t, Slot /*slot*/, const B &sum, const auto &couplings) {
        ring.diagonal[t] =
          sum - couplings([](const B &a, Slot /*other*/) { return a; });
      });
    for (int t = 1; t < n; ++t)
      {
        const Row row(n, t);
        ring.diagonal[t] +=
          compensation(toward(t, 1, view.at(t).north) +
                       toward(t - 1, 1, view.at(t - 1).slant));
        ring.diagonal[n + t] +=
          scaled(kept,
                 compensation(
                   toward(row.last, t - 1,
                          transposed(view.at(row.below + row.last).north))));
        ring.diagonal[3 * n - t] +=
          scaled(kept,
                 compensation(
                   toward(1, t - 1, transposed(view.at(row.below).slant))));
      }
    for (int t = n; t < 3 * n && w > 0; ++t)
      for (const int end : {t, (t + 1) % (3 * n)})
        ring.diagonal[end] +=
          scaled(rest, magnitude(view.on_face(t / n, t % n).along));

    ring.across.assign(n > 1 ? 1 : 0, view.east(Row(n, n - 1), 0));
    std::vector<B> response(std::min(2 * w, n));
    B             *pivots = &inverse_pivots[starts[k]];
    for (int j = 1; j < n - 1 && w > 0; ++j)
      {
        const Row  row(n, j);
        const int  count    = n_in_band(row, w);
        const auto diagonal = [&](const int i) {
          return view.diagonal(row, i) +
                 compensation(
                   toward(i, j - 1, transposed(view.at(row.below + i).north)) +
                   toward(i + 1, j - 1,
                          transposed(view.at(row.below + i).slant))) +
                 compensation(
                   toward(i, j + 1, view.at(row.here + i).north) +
                   toward(i - 1, j + 1, view.at(row.here + i - 1).slant));
        };
        const bool is_short = is_all_in_band(row, w);
        B          left{}, right{};
        for (int d = is_short ? count : w; d > 0; --d)
          {
            const int i       = row.last - d;
            pivots[count - d] = right = inverse(
              diagonal(i) - view.west(row, i) * right * view.east(row, i - 1));
            if (!is_short)
              pivots[d - 1] = left = inverse(
                diagonal(d) - view.east(row, d) * left * view.west(row, d + 1));
          }
        if (is_short)
          {
            const auto response_to = [&](const int end, const B &coupling) {
              solve_row(view, row, pivots, response.data(),
                        [&](const int i) { return i == end ? coupling : B{}; });
              return response[0];
            };
            left = response_to(1, view.west(row, 1));
            ring.across.resize(
              std::max<std::size_t>(ring.across.size(), n - j));
            ring.across[n - 1 - j] -=
              view.east(row, 0) * response_to(count, view.east(row, count));
          }
        else
          left = left * view.west(row, 1);
        ring.diagonal[3 * n - j] -= view.east(row, 0) * left;
        ring.diagonal[n + j] -=
          view.west(row, row.last) * right * view.east(row, row.last - 1);
        pivots += count;
      }
  }

  template <typename T, int C>
  template <typename View>
  CORNERMG_INLINE void
  BandSmoother<T, C>::leave_out_weak_faces(const View &view,
                                           const T     factor,
                                           RingMatrix &ring)
  {
    // A chain costs most of the set-up on small patches, and gains nothing on
    // a coupling below this part of the diagonal. An equilateral cell has 1/6.
    constexpr double weak = 0.3;
    const int        n    = view.n;
    for (int f = 0; f < 3 && n > 1 && !View::is_varying; ++f)
      {
        const Lanes<T> along    = trace(view.on_face(f, n / 2).along),
                       diagonal = trace(ring.diagonal[f * n + n / 2]);
        Lanes<T> weight{};
        for (int lane = 0; lane < n_lanes; ++lane)
          if (!ring.is_left_out[f][lane] && along[lane] < 0 &&
              -along[lane] < weak * diagonal[lane])
            {
              weight[lane]              = factor;
              ring.is_left_out[f][lane] = true;
            }
        for (int step = 0, t = f * n; step < n; ++step, ++t)
          {
            const Block<T, C> part =
              scaled(weight, view.on_face(f, step).along);
            ring.diagonal[t] += compensation(part);
            ring.diagonal[t + 1 == 3 * n ? 0 : t + 1] +=
              compensation(transposed(part));
          }
      }
  }

  template <typename T, int C>
  BandSmoother<T, C>::BandSmoother(const Packing          &packing,
                                   const Skeleton         &skeleton,
                                   const PackMatrix<T, C> &matrix,
                                   const bool              is_damped)
    : parts(packing.ring_size + 1)
  {
    for (const Pack &pack : packing.packs)
      {
        starts.push_back(starts.back());
        for (int j = 1; j < pack.n; ++j)
          starts.back() += n_in_band(Row(pack.n, j), pack.band_width);
      }
    inverse_pivots = Buffer<Block<T, C>>(starts.back());
    values         = Buffer<Value<T, C>>(starts.back());

    const PatchMesh  &mesh = *packing.mesh;
    SkeletonMatrix<C> reduced(skeleton.n_nodes(), mesh.n_skeleton_edges());
    reduced.couplings.reserve(packing.ring_size * n_lanes);
    RingMatrix ring;
    for (unsigned int k = 0; k < packing.packs.size(); ++k)
      {
        const Pack &pack = packing.packs[k];
        const int   n    = pack.n;
        matrix.run(pack, k, [&](const auto &view) {
          eliminate(pack, k, view, ring);
          leave_out_weak_faces(view, is_damped ? 2 : 1, ring);
        });
        const auto view = matrix.template view<false>(pack, k);
        for (int lane = 0; lane < pack.n_patches; ++lane)
          {
            const unsigned int *const nodes =
              skeleton.nodes_at(pack.first_on_ring) + lane;
            const auto couple = [&](const Slot from, const Slot to,
                                    const unsigned int edge,
                                    const Block<T, C> &block) {
              const unsigned int a = nodes[from * n_lanes],
                                 b = nodes[to * n_lanes];
              if (a != no_index && b != no_index)
                reduced.add({a, b, edge, lane_of(block, lane)});
            };
            for (Slot t = 0; t < 3 * Slot(n); ++t)
              if (const unsigned int node = nodes[t * n_lanes];
                  node != no_index)
                reduced.diagonal[node] += lane_of(ring.diagonal[t], lane);
            const Patch &patch = packing.patch(pack, lane);
            for (int f = 0; f < 3; ++f)
              {
                if (ring.is_left_out[f][lane])
                  continue;
                // The edges of a face have consecutive numbers.
                const unsigned int first = mesh.skeleton_edge(patch, f, 0);
                const unsigned int way =
                  mesh.skeleton_edge(patch, f, 1) - first;
                for (int step = 0, t = f * n; step < n; ++step, ++t)
                  couple(t, t + 1 == 3 * n ? 0 : t + 1, first + way * step,
                         view.on_face(f, step).along);
              }
            for (int r = 0; r < static_cast<int>(ring.across.size()); ++r)
              couple(2 * n + 1 + r, 2 * n - 1 - r, no_index, ring.across[r]);
          }
      }
    chains.emplace(packing, skeleton, std::move(reduced));
  }

  template class BandSmoother<float, 1>;
  template class BandSmoother<float, 2>;
  template class BandSmoother<double, 1>;
  template class BandSmoother<double, 2>;
} // namespace CornerMG::internal
