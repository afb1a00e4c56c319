#include <cornermg/base/sparse_rows.h>

#include <map>

#include "lattice/packs/skeleton.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The restraints at the vertices of the skeleton. */
    struct Restraints
    {
      Restraints(const PatchMesh &mesh, const LinearForm &form)
        : is_held(mesh.n_skeleton_vertices())
      {
        for (const Patch &patch : mesh.patches)
          for (unsigned int f = 0; f < 3; ++f)
            if (const unsigned int edge = mesh.boundary_edge(patch, f);
                edge != no_index)
              {
                const Restraint restraint = form.restraint(edge);
                for (int t = 0;
                     t <= patch.n && restraint.kind != Restraint::Kind::none;
                     ++t)
                  add(mesh.skeleton_vertex(patch, f, t), restraint);
              }
        for (const auto &[vertex, restraint] : form.pins)
          add(vertex, restraint);
      }

      void
      add(const unsigned int vertex, Restraint restraint)
      {
        if (restraint.kind == Restraint::Kind::along)
          {
            partial[vertex].add(restraint);
            restraint = partial[vertex];
          }
        if (restraint.kind == Restraint::Kind::all)
          is_held[vertex] = true;
      }

      std::vector<bool>                 is_held;
      std::map<unsigned int, Restraint> partial;
    };
  } // namespace

  Skeleton::Skeleton(const Packing &packing, const LinearForm &form)
    : n_components(form.n_components)
    , nodes(packing.ring_size * n_lanes, no_index)
  {
    // A node belongs to the rank of the first patch that has it.
    const PatchMesh          &mesh = *packing.mesh;
    const Restraints          restraints(mesh, form);
    std::vector<unsigned int> numbers(mesh.n_skeleton_vertices(), no_index);
    unsigned int              first_owned = 0;
    for (unsigned int p = 0; p < mesh.first_owned; ++p)
      for (unsigned int f = 0; f < 3; ++f)
        mesh.for_each_vertex_of_face(mesh.patches[p], f,
                                     [&](int /*t*/, const unsigned int vertex) {
                                       if (numbers[vertex] == no_index &&
                                           !restraints.is_held[vertex])
                                         numbers[vertex] = first_owned++;
                                     });

    to_index((packing.ring_size + 1) * n_components * n_lanes);
    const unsigned int none = address(packing.ring_size, 0);
    const auto add_copy = [&](const std::size_t k, const unsigned int node) {
      nodes[k]                = node;
      auto &[first, second]   = copies[node];
      const unsigned int here = address(k / n_lanes, k % n_lanes);
      if (first == none)
        first = here;
      else if (second == none)
        second = here;
      else
        further_copies.push_back({here, second});
    };
    // The place in `nodes` and the number of each copy of another rank's node.
    std::vector<std::pair<std::size_t, unsigned int>> foreign;
    copies.reserve(std::min<std::size_t>(numbers.size(), nodes.size()));
    for (unsigned int p = mesh.first_owned; p < mesh.end_owned; ++p)
      {
        const Patch &patch   = mesh.patches[p];
        const auto [k, lane] = packing.place_of(p);
        std::size_t point    = packing.packs[k].first_on_ring;
        for (unsigned int f = 0; f < 3; ++f)
          mesh.for_each_vertex_of_face(
            patch, f, [&, lane = lane](int /*t*/, const unsigned int vertex) {
              unsigned int &number = numbers[vertex];
              if (restraints.is_held[vertex])
                held_addresses.push_back(address(point, lane));
              else if (number < first_owned)
                foreign.emplace_back(point * n_lanes + lane, number);
              else
                {
                  if (number == no_index)
                    {
                      number = first_owned + copies.size();
                      copies.push_back({none, none});
                    }
                  add_copy(point * n_lanes + lane, number - first_owned);
                }
              ++point;
            });
      }

    std::vector<unsigned int> ghosts;
    for (const auto &[k, number] : foreign)
      for (unsigned int c = 0; c < n_components; ++c)
        ghosts.push_back(n_components * number + c);
    partition =
      Partition(mesh.communicator, n_components * copies.size(), ghosts);
    const auto to_local = [&](const unsigned int number) {
      return number >= first_owned ?
               number - first_owned :
               partition.to_local(n_components * number) / n_components;
    };
    copies.resize(partition.n_local() / n_components, {none, none});
    for (const auto &[k, number] : foreign)
      add_copy(k, to_local(number));
    for (const auto &[vertex, restraint] : restraints.partial)
      if (const unsigned int number = numbers[vertex];
          number != no_index &&
          (number >= first_owned ||
           std::binary_search(partition.ghosts().begin(),
                              partition.ghosts().end(), n_components * number)))
        sliding.emplace_back(to_local(number), Vec2{-restraint.direction.y,
                                                    restraint.direction.x});
    if (mesh.communicator.size() > 1)
      find_shared_nodes();
  }

  void
  Skeleton::find_shared_nodes()
  {
    exchanged.assign(partition.n_owned(), 0);
    exchanged.resize(partition.n_local(), 1);
    partition.compress(exchanged.data());
    for (unsigned int node = 0; node < n_owned(); ++node)
      if (exchanged[std::size_t(n_components) * node] > 0)
        shared.push_back(node);
  }

  template <typename T>
  void
  Skeleton::collect(T *const parts) const
  {
    for (std::size_t c = 0; c < n_components; ++c)
      for (const auto [from, to] : further_copies)
        parts[to + c * n_lanes] += std::exchange(parts[from + c * n_lanes], 0);
  }

  template <typename T>
  void
  Skeleton::send_to_owners(T *const parts) const
  {
    if (partition.communicator().size() == 1)
      return;
    for (std::size_t c = 0; c < n_components; ++c)
      {
        for (const std::size_t node : shared)
          exchanged[n_components * node + c] = 0;
        for (std::size_t node = n_owned(); node < n_nodes(); ++node)
          exchanged[n_components * node + c] =
            std::exchange(parts[copies[node][0] + c * n_lanes], 0) +
            std::exchange(parts[copies[node][1] + c * n_lanes], 0);
      }
    partition.compress(exchanged.data());
    for (std::size_t c = 0; c < n_components; ++c)
      for (const std::size_t node : shared)
        parts[copies[node][0] + c * n_lanes] +=
          static_cast<T>(exchanged[n_components * node + c]);
  }

  void
  Skeleton::sum_up(double *const parts) const
  {
    collect(parts);
    send_to_owners(parts);
    // So many nodes take a few times as long as handing out a task.
    constexpr std::size_t nodes_per_task = 2048;
    const unsigned int    none           = address(nodes.size() / n_lanes, 0);
    parallel_ranges(copies.size(), nodes_per_task,
                    [&](const std::size_t first, const std::size_t end) {
                      for (std::size_t node = first; node < end; ++node)
                        if (const auto [to, from] = copies[node]; from != none)
                          for (std::size_t c = 0; c < n_components; ++c)
                            parts[to + c * n_lanes] +=
                              std::exchange(parts[from + c * n_lanes], 0);
                      return 0.;
                    });
    for (std::size_t c = 0; c < n_components; ++c)
      for (const unsigned int held : held_addresses)
        parts[held + c * n_lanes] = 0;
    for (const auto &[node, direction] : sliding)
      project(direction, parts + copies[node][0]);
  }

  template <typename T>
  void
  Skeleton::share(T *const                         values,
                  const std::vector<unsigned int> &addresses) const
  {
    if (partition.communicator().size() == 1)
      return;
    for (std::size_t c = 0; c < n_components; ++c)
      for (const std::size_t node : shared)
        exchanged[n_components * node + c] =
          values[addresses[node] + c * n_lanes];
    partition.update_ghosts(exchanged.data());
    for (std::size_t c = 0; c < n_components; ++c)
      for (std::size_t node = n_owned(); node < n_nodes(); ++node)
        values[addresses[node] + c * n_lanes] =
          static_cast<T>(exchanged[n_components * node + c]);
  }

  template void
  Skeleton::collect(float *) const;
  template void
  Skeleton::collect(double *) const;
  template void
  Skeleton::send_to_owners(float *) const;
  template void
  Skeleton::send_to_owners(double *) const;
  template void
  Skeleton::share(float *, const std::vector<unsigned int> &) const;
  template void
  Skeleton::share(double *, const std::vector<unsigned int> &) const;
} // namespace CornerMG::internal
