#include <cornermg/base/sparse_rows.h>

#include "lattice/packs/packing.h"
#include "lattice/tops/halo.h"

namespace CornerMG::internal
{
  Halo::Halo(const Space &space, const Packing &packing)
    : packing(packing)
    , addresses(packing.ring_size * n_lanes)
  {
    const PatchMesh &mesh = *space.mesh;
    for (const Pack &pack : packing.packs)
      starts.push_back(starts.back() + 2 * n_points(pack.n - 1));
    const auto address_of = [&](const LatticeCell &cell) {
      const auto [k, lane] = packing.place_of(cell.patch);
      return (starts[k] +
              cell_slot(packing.packs[k].n, false, cell.i, cell.j)) *
               3 * n_lanes +
             lane;
    };

    // Messages have three entries for each edge of each ring.
    std::vector<unsigned int> firsts = {0}, ghosts;
    for (const Patch &patch : mesh.patches)
      firsts.push_back(to_index(firsts.back() + 9 * std::size_t(patch.n)));
    const auto entry_of = [&](const LatticeCell &cell, const unsigned int f) {
      const Patch &patch = space.patch(cell.patch);
      return firsts[cell.patch] +
             3 * (f * patch.n + patch.edge_on_face(f, cell.i, cell.j));
    };
    for (const Pack &pack : packing.packs)
      for (int lane = 0; lane < n_lanes; ++lane)
        for (int t = 0; t < 3 * pack.n; ++t)
          {
            const unsigned int f = t / pack.n;
            const auto [i, j] =
              packing.patch(pack, lane).cell_on_face(f, t % pack.n);
            const LatticeCell cell{pack.patches[lane], false, i, j};
            const std::size_t point   = pack.first_on_ring + t;
            std::size_t      &address = addresses[point * n_lanes + lane];
            address                   = address_of(cell);
            if (lane >= pack.n_patches ||
                space.boundary_edge(cell, f) != no_index)
              continue;
            const auto [other, face] = space.neighbor(cell, f);
            if (mesh.owns(other.patch))
              address = address_of(other);
            else
              for (unsigned int v = 0; v < 3; ++v)
                {
                  sent.push_back({address + v * std::size_t(n_lanes),
                                  entry_of(cell, f) + v});
                  received.push_back(
                    {(3 * point + v) * n_lanes + lane,
                     ghosts.emplace_back(entry_of(other, face) + v)});
                }
          }
    partition = Partition(mesh.communicator,
                          firsts[mesh.end_owned] - firsts[mesh.first_owned],
                          std::move(ghosts));
    for (std::vector<Parcel> *const parcels : {&sent, &received})
      for (Parcel &parcel : *parcels)
        parcel.entry = partition.to_local(parcel.entry);
    exchanged = Buffer<double>(partition.n_local());
  }

  template <typename T>
  void
  Halo::fetch(const Triple<T> *const x, Triple<T> *const beyond) const
  {
    const T *const numbers = reinterpret_cast<const T *>(x);
    packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
      vectorized([&]() {
        for (std::size_t point = pack.first_on_ring;
             point < pack.first_on_ring + 3 * std::size_t(pack.n); ++point)
          for (std::size_t v = 0; v < 3; ++v)
            beyond[point][v] = make_lanes<T>([&](const int lane) {
              return numbers[addresses[point * n_lanes + lane] + v * n_lanes];
            });
      });
    });
    for (const auto &[address, entry] : sent)
      exchanged[entry] = numbers[address];
    partition.update_ghosts(exchanged.begin());
    for (const auto &[address, entry] : received)
      reinterpret_cast<T *>(beyond)[address] = static_cast<T>(exchanged[entry]);
  }

  template void
  Halo::fetch(const Triple<float> *, Triple<float> *) const;
  template void
  Halo::fetch(const Triple<double> *, Triple<double> *) const;
} // namespace CornerMG::internal
