#include <map>

#include "lattice/packs/packing.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A task of fewer points costs more to hand out than it gains. */
    constexpr std::size_t points_per_task = 1024;

    /** A point of a ring takes as long as so many further ones. */
    constexpr std::size_t ring_weight = 3;

    /**
     * An error at the end of a row decays along it over about as many points as
     * the edges between the rows are longer than those along them.
     */
    int
    band_width(const Patch &patch)
    {
      // Below this ratio a band gains nothing, nor does a wider one above it.
      constexpr double least = 1.2, factor = 0.7;
      return patch.elongation < least ?
               0 :
               static_cast<int>(std::min(factor * patch.elongation + 1, 1e6));
    }
  } // namespace

  Packing::Packing(std::shared_ptr<const PatchMesh> own_mesh,
                   const LinearForm                &form)
    : mesh(std::move(own_mesh))
    , places(mesh->end_owned - mesh->first_owned)
  {
    // Patches share a pack only if they are of one kind. Nothing in the order
    // depends on the level, so packs last; nor on the form of a plate.
    struct Entry
    {
      std::tuple<int, bool, unsigned int> kind;
      int                                 width;
      unsigned int                        patch;
      bool                                varies, has_edge_terms;
    };
    std::vector<Entry> entries;
    entries.reserve(places.size());
    for (unsigned int p = mesh->first_owned; p < mesh->end_owned; ++p)
      {
        const Patch &patch          = mesh->patches[p];
        bool         varies         = form.varies(patch.coarse_cell);
        bool         has_edge_terms = false;
        for (unsigned int f = 0; f < 3; ++f)
          if (const unsigned int edge = mesh->boundary_edge(patch, f);
              edge != no_index)
            {
              varies |= form.has_wide_edge_terms(edge);
              has_edge_terms |= form.has_edge_terms(edge);
            }
        entries.push_back(
          {{-patch.n, mesh->is_cut_next(patch),
            varies || !mesh->problem().has_constant_law(patch.coarse_cell) ?
              mesh->problem().material_number(patch.coarse_cell) :
              no_index},
           band_width(patch),
           p,
           varies,
           has_edge_terms});
      }
    // There are few kinds and widths, so grouping them beats a sort.
    std::map<std::pair<decltype(Entry::kind), int>, std::vector<Entry>> groups;
    for (const Entry &entry : entries)
      groups[{entry.kind, entry.width}].push_back(entry);
    entries.clear();
    for (const auto &[key, group] : groups)
      entries.insert(entries.end(), group.begin(), group.end());

    for (std::size_t k = 0, task_start = 0; k < entries.size();)
      {
        const auto kind = entries[k].kind;
        Pack       pack{};
        pack.n             = -std::get<0>(kind);
        pack.varies        = entries[k].varies;
        pack.first         = size;
        pack.first_on_ring = ring_size;
        for (; k < entries.size() && entries[k].kind == kind &&
               pack.n_patches < n_lanes;
             ++k)
          {
            places[entries[k].patch - mesh->first_owned] = {packs.size(),
                                                            pack.n_patches};
            std::fill(pack.patches.begin() + pack.n_patches++,
                      pack.patches.end(), entries[k].patch);
            pack.has_edge_terms |= entries[k].has_edge_terms;
            pack.band_width = std::min(entries[k].width, pack.n);
          }
        packs.push_back(pack);
        size += n_points(pack.n);
        ring_size += 3 * std::size_t(pack.n);
        if (const std::size_t work = size + ring_weight * ring_size;
            work - task_start >= points_per_task || k == entries.size())
          {
            task_starts.push_back(packs.size());
            task_start = work;
          }
      }
  }
} // namespace CornerMG::internal
