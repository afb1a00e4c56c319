#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

#include "lattice/patch_curves.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  Space::Space(std::shared_ptr<const Discretization> method,
               std::shared_ptr<const Layout>         layout,
               std::shared_ptr<const PatchMesh>      mesh)
    : method(std::move(method))
    , layout(std::move(layout))
    , mesh(std::move(mesh))
  {
    number_slots();
    find_ghosts();
    list_border();
    make_tasks();
  }

  unsigned int
  Space::global_slot(const unsigned int p,
                     const int          kind,
                     const int          i,
                     const int          j) const
  {
    const int   n    = patch(p).n;
    std::size_t slot = patch_starts[p] + layout->row_start(kind, n, j) + i;
    for (int k = 0; k < kind; ++k)
      slot += layout->plane_size(k, n);
    return slot;
  }

  unsigned int
  Space::skeleton_entry(const Patch &patch,
                        const int    kind,
                        const int    i,
                        const int    j) const
  {
    const unsigned int place = layout->kinds[kind].place;
    const int          t     = place < 3 ? patch.edge_on_face(place, i, j) : -1;
    const unsigned int entry = place == 3 ?
                                 mesh->skeleton_vertex_at(patch, i, j) :
                               t < 0 ? no_index :
                                       mesh->n_skeleton_vertices() +
                                         mesh->skeleton_edge(patch, place, t);
    return entry == no_index || layout->n_components == 1 ?
             entry :
             2 * entry + (kind < layout->first_kind(1) ? 0 : 1);
  }

  template <typename Visitor>
  void
  Space::for_each_skeleton_slot(const unsigned int p,
                                const Visitor     &visit) const
  {
    // Each edge brings the unknown on it and the one at its start.
    const Element     &element = layout->element;
    const unsigned int n       = layout->n_components;
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int d = 0;
           d < element.n_dofs() && !element.is_discontinuous; ++d)
        {
          const Element::Node &node = element.nodes[d];
          const Offset        &dof  = layout->cell_dofs[0][d];
          const Patch         &own  = patch(p);
          const unsigned int   plane =
            global_slot(p, dof.kind + layout->first_kind(c), 0, 0);
          const auto slot_at = [&](const int t) {
            const auto [i, j] = own.cell_on_face(node.number, t);
            return plane + layout->row_start(dof.kind, own.n, j + dof.dj) + i +
                   dof.di;
          };
          if (!node.on_edge)
            mesh->for_each_vertex_of_face(
              own, node.number, [&](const int t, const unsigned int vertex) {
                visit(n * vertex + c, slot_at(t), node, c);
              });
          else
            for (int t = 0; t < own.n; ++t)
              visit(n * (mesh->n_skeleton_vertices() +
                         mesh->skeleton_edge(own, node.number, t)) +
                      c,
                    slot_at(t), node, c);
        }
  }

  void
  Space::number_slots()
  {
    std::size_t total = 0;
    for (const Patch &patch : mesh->patches)
      {
        patch_starts.push_back(total);
        outlines.emplace_back(patch.n, patch.parent);
        for (int kind = 0; kind < static_cast<int>(layout->kinds.size());
             ++kind)
          total += layout->plane_size(kind, patch.n);
      }
    require(total < no_index - 1000, "Level ", mesh->level,
            " has more than 4.29 billion unknowns, the most that deal.II's "
            "indices can count. Refine less.");
    patch_starts.push_back(total);
    first_owned = patch_starts[mesh->first_owned];
    n_unknowns  = total;

    const bool        is_discontinuous = layout->element.is_discontinuous;
    const std::size_t n                = layout->n_components;
    skeleton_masters.assign(
      is_discontinuous ?
        0 :
        n * (mesh->n_skeleton_vertices() +
             (layout->kinds.size() > n ? mesh->n_skeleton_edges() : 0)),
      no_index);
    skeleton_held.resize(skeleton_masters.size());
    edge_faces.assign(is_discontinuous ? mesh->n_skeleton_edges() : 0,
                      {no_index, no_index});
    for (unsigned int p = 0; p < mesh->patches.size(); ++p)
      {
        const std::array<unsigned int, 3> boundary_edges = {
          mesh->boundary_edge(patch(p), 0), mesh->boundary_edge(patch(p), 1),
          mesh->boundary_edge(patch(p), 2)};
        for_each_skeleton_slot(p, [&](const unsigned int   entry,
                                      const unsigned int   slot,
                                      const Element::Node &node,
                                      const unsigned int   c) {
          if (skeleton_masters[entry] == no_index)
            skeleton_masters[entry] = slot;
          else
            --n_unknowns;
          // A vertex ends one edge and starts the next, and either may hold it.
          if (const unsigned int edge = boundary_edges[node.number];
              edge != no_index && method->holds(edge, node, c))
            {
              skeleton_held[entry] = true;
              if (!node.on_edge)
                skeleton_held[n * mesh->skeleton_vertex(patch(p), node.number,
                                                        patch(p).n) +
                              c] = true;
            }
        });
        for (unsigned int f = 0; f < 3 && is_discontinuous; ++f)
          for (int t = 0; t < patch(p).n; ++t)
            {
              auto &faces = edge_faces[mesh->skeleton_edge(patch(p), f, t)];
              faces[faces[0] == no_index ? 0 : 1] = 3 * p + f;
            }
      }
    for (const unsigned int vertex : method->problem().point_supports)
      skeleton_held[vertex] = true;
    for (const auto [vertex, component] : method->free_body().pins)
      skeleton_held[n * vertex + component] = true;
    n_unknowns -= std::count(skeleton_held.begin(), skeleton_held.end(), true);
  }

  void
  Space::find_ghosts()
  {
    std::vector<unsigned int> ghosts;
    if (mesh->communicator.size() > 1)
      {
        own_vertices.resize(mesh->n_skeleton_vertices());
        for (unsigned int p = mesh->first_owned; p < mesh->end_owned; ++p)
          for (unsigned int f = 0; f < 3; ++f)
            mesh->for_each_vertex_of_face(patch(p), f,
                                          [&](int /*t*/,
                                              const unsigned int vertex) {
                                            own_vertices[vertex] = true;
                                          });

        const auto take = [&](const LatticeCell &cell) {
          for (unsigned int c = 0; c < layout->n_components; ++c)
            {
              const CellIndices indices = global_masters(cell, nullptr, c);
              ghosts.insert(ghosts.end(), indices.begin(),
                            indices.begin() + layout->element.n_dofs());
            }
        };
        const auto touches_own = [&](const Patch &other) {
          bool touches = false;
          for (unsigned int f = 0; f < 3; ++f)
            mesh->for_each_vertex_of_face(other, f,
                                          [&](int /*t*/,
                                              const unsigned int vertex) {
                                            touches |= own_vertices[vertex];
                                          });
          return touches;
        };
        for (unsigned int p = 0; p < mesh->patches.size(); ++p)
          if (!mesh->owns(p) && touches_own(patch(p)))
            for_each_cell_near_border(p, 1, 1, [&](const LatticeCell &cell) {
              const auto &vertices = cell_vertices[cell.down ? 1 : 0];
              if (std::none_of(vertices.begin(), vertices.end(),
                               [&](const std::array<int, 2> &v) {
                                 const unsigned int vertex =
                                   mesh->skeleton_vertex_at(patch(p),
                                                            cell.i + v[0],
                                                            cell.j + v[1]);
                                 return vertex != no_index &&
                                        own_vertices[vertex];
                               }))
                return;
              ghost_cells.push_back(cell);
              take(cell);
              for (unsigned int f = 0;
                   f < 3 && layout->element.is_discontinuous; ++f)
                if (boundary_edge(cell, f) == no_index)
                  take(neighbor(cell, f).first);
            });
      }
    partition =
      Partition(mesh->communicator, patch_starts[mesh->end_owned] - first_owned,
                std::move(ghosts));
  }

  void
  Space::list_border()
  {
    const std::size_t n_own = mesh->end_owned - mesh->first_owned;
    const std::size_t share =
      skeleton_masters.size() * n_own / mesh->patches.size();
    border.reserve(share);
    copies.reserve(share + share / 4);
    for (unsigned int p = mesh->first_owned; p < mesh->end_owned; ++p)
      {
        for_each_skeleton_slot(p, [&](const unsigned int entry,
                                      const unsigned int slot,
                                      const Element::Node & /*node*/,
                                      unsigned int /*component*/) {
          if (const unsigned int master = skeleton_masters[entry];
              master != slot)
            copies.push_back(
              {slot - first_owned, master >= first_owned ?
                                     master - first_owned :
                                     partition.to_local(master)});
          else
            (skeleton_held[entry] ? held_slots : border)
              .push_back(slot - first_owned);
        });
        if (layout->element.is_discontinuous)
          for_each_cell_near_border(p, 1, 1, [&](const LatticeCell &cell) {
            if (const CellIndices indices = slots(cell); !cell.down)
              border.insert(border.end(), indices.begin(), indices.begin() + 3);
          });
        else if (layout->margin > 1)
          list_wide_border(p);
      }
  }

  void
  Space::list_wide_border(const unsigned int p)
  {
    const int n = patch(p).n;
    for (int kind = 0; kind < static_cast<int>(layout->kinds.size()); ++kind)
      {
        const Layout::Kind &shape = layout->kinds[kind];
        for (int j = 0; j <= n - shape.extent; ++j)
          for (int i = 0; i + j <= n - shape.extent; ++i)
            if (shape.is_regular(n, i, j))
              i = n - shape.right - j;
            else if (skeleton_entry(patch(p), kind, i, j) == no_index)
              border.push_back(global_slot(p, kind, i, j) - first_owned);
      }
  }

  void
  Space::make_tasks()
  {
    for (unsigned int p = mesh->first_owned; p < mesh->end_owned; ++p)
      {
        if (tasks.empty() ||
            tasks.back().end_slot - tasks.back().first_slot >= slots_per_task)
          tasks.push_back({p, p, first_slot(p), 0});
        tasks.back().end_patch = p + 1;
        tasks.back().end_slot  = first_slot(p + 1);
      }
    std::stable_sort(tasks.begin(), tasks.end(),
                     [](const Task &a, const Task &b) {
                       return (a.end_slot - a.first_slot) / slots_per_task >
                              (b.end_slot - b.first_slot) / slots_per_task;
                     });
  }

  void
  Space::prescribe(const Backend::BoundaryValues &values,
                   Backend::Vector               &vector) const
  {
    if (vector.size() == 0)
      vector = Backend::Vector(partition.n_local());
    zero_held(vector.begin());
    for (const auto &[slot, value] : values)
      vector[slot] = value;
    distribute(vector.begin());
  }

  double
  Space::norm(const Backend::Vector &vector) const
  {
    return std::sqrt(mesh->communicator.sum(
      parallel_ranges(partition.n_owned(), 4 * slots_per_task,
                      [&](const std::size_t first, const std::size_t end) {
                        return row_dot(end - first, &vector[first],
                                       &vector[first]);
                      })));
  }

  PatchCell
  Space::element_cell(const LatticeCell &cell) const
  {
    std::optional<PatchCell::Bulges> bulges;
    if (is_bent(cell.patch))
      {
        bulges.emplace();
        for (unsigned int f = 0; f < 3; ++f)
          if (bends(mesh->problem(), patch(cell.patch), f))
            (*bulges)[f] = bulge(mesh->problem(), patch(cell.patch), f, 0.5);
      }
    return {layout->element, fine_cell(cell), layout->n_components, bulges};
  }

  CellIndices
  Space::slots(const LatticeCell &cell) const
  {
    CellIndices indices{};
    for (unsigned int d = 0; d < layout->element.n_dofs(); ++d)
      {
        const Offset &dof = layout->cell_dofs[cell.down ? 1 : 0][d];
        indices[d] =
          global_slot(cell.patch, dof.kind, cell.i + dof.di, cell.j + dof.dj) -
          first_owned;
      }
    return indices;
  }

  CellIndices
  Space::global_masters(const LatticeCell  &cell,
                        unsigned int *const held,
                        const unsigned int  component) const
  {
    CellIndices indices{};
    for (unsigned int d = 0; d < layout->element.n_dofs(); ++d)
      {
        const Offset &dof = layout->cell_dofs[cell.down ? 1 : 0][d];
        const int     kind =
          dof.kind + (component == 0 ? 0 : layout->first_kind(component));
        const unsigned int entry =
          skeleton_entry(patch(cell.patch), kind, cell.i + dof.di,
                         cell.j + dof.dj);
        indices[d] =
          entry == no_index ?
            global_slot(cell.patch, kind, cell.i + dof.di, cell.j + dof.dj) :
            skeleton_masters[entry];
        if (held != nullptr && entry != no_index && skeleton_held[entry])
          *held |= 1U << d;
      }
    return indices;
  }

  CellIndices
  Space::masters(const LatticeCell  &cell,
                 unsigned int *const held,
                 const unsigned int  component) const
  {
    CellIndices indices = global_masters(cell, held, component);
    for (unsigned int d = 0;
         d < layout->element.n_dofs() && !own_vertices.empty(); ++d)
      indices[d] = partition.to_local(indices[d]);
    return indices;
  }

  std::array<unsigned int, max_components * max_dofs_per_cell>
  Space::all_masters(const LatticeCell &cell, unsigned int *const held) const
  {
    std::array<unsigned int, max_components * max_dofs_per_cell> indices{};
    const std::size_t n = layout->element.n_dofs();
    for (unsigned int c = 0; c < layout->n_components; ++c)
      std::copy_n(masters(cell, held, c).begin(), n, &indices[c * n]);
    return indices;
  }

  std::pair<LatticeCell, unsigned int>
  Space::neighbor(const LatticeCell &cell, const unsigned int face) const
  {
    const int t =
      cell.down ? -1 : patch(cell.patch).edge_on_face(face, cell.i, cell.j);
    if (t < 0)
      {
        const auto [di, dj] = cell_neighbors[cell.down ? 1 : 0][face];
        return {{cell.patch, !cell.down, cell.i + di, cell.j + dj}, face};
      }
    const unsigned int edge = mesh->skeleton_edge(patch(cell.patch), face, t);
    const unsigned int other =
      edge_faces[edge][edge_faces[edge][0] == 3 * cell.patch + face ? 1 : 0];
    const Patch &beyond = patch(other / 3);
    const auto [i, j] =
      beyond.cell_on_face(other % 3,
                          std::abs(static_cast<int>(
                            edge - mesh->skeleton_edge(beyond, other % 3, 0))));
    return {{other / 3, false, i, j}, other % 3};
  }
} // namespace CornerMG::internal
