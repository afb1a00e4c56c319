#include <deal.II/grid/cell_id.h>

#include "assembled/vertex_parents.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    using Iterator = MappedCell::Iterator;

    /** The unknowns of a vertex follow each other; this keeps the first. */
    using FirstUnknowns = std::vector<unsigned int>;

    /** Whose the active cells below a cell are, as bits. */
    constexpr unsigned int own = 1, foreign = 2;

    unsigned int
    find_mixed_cells(const Iterator &cell, std::map<CellId, Iterator> &mixed)
    {
      if (cell->is_active())
        return cell->is_locally_owned() ? own : foreign;
      unsigned int owners = 0;
      for (unsigned int child = 0; child < 4; ++child)
        owners |= find_mixed_cells(cell->child(child), mixed);
      if (owners == (own | foreign))
        mixed.emplace(cell->id(), cell);
      return owners;
    }

    /**
     * A cell that ranks share may have corners far from this rank's cells.
     * Along p4est's curve, a rank has at most two such cells on a level.
     */
    void
    fetch_far_corners(const AssembledSpace &space, FirstUnknowns &firsts)
    {
      std::map<CellId, Iterator> mixed;
      for (const auto &cell :
           space.dof_handler.get_triangulation().cell_iterators_on_level(0))
        find_mixed_cells(cell, mixed);
      struct Corners
      {
        CellId::binary_type         cell;
        std::array<unsigned int, 4> firsts;
      };
      std::vector<Corners> known;
      for (const auto &[id, cell] : mixed)
        {
          known.push_back({id.to_binary<2>(), {}});
          for (unsigned int v = 0; v < 4; ++v)
            known.back().firsts[v] = firsts[cell->vertex_index(v)];
        }
      for (const Corners &corners :
           space.partition.communicator().gather(known))
        if (const auto found = mixed.find(CellId(corners.cell));
            found != mixed.end())
          for (unsigned int v = 0; v < 4; ++v)
            if (corners.firsts[v] != no_index)
              firsts[found->second->vertex_index(v)] = corners.firsts[v];
    }
  } // namespace

  IndexLists
  vertex_parents(const AssembledSpace &space)
  {
    const Triangulation<2> &triangulation =
      space.dof_handler.get_triangulation();
    const Partition   &partition    = space.partition;
    const unsigned int n_components = space.n_dofs_per_cell / 4;
    FirstUnknowns      firsts(triangulation.n_vertices(), no_index);
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      {
        const Iterator cell = space.iterator(k);
        for (std::size_t v = 0; v < 4; ++v)
          firsts[cell->vertex_index(v)] = space.dofs(k)[v * n_components];
      }
    if (partition.communicator().size() > 1)
      fetch_far_corners(space, firsts);

    Buffer<std::array<unsigned int, 4>> parents(partition.n_owned());
    Buffer<std::uint8_t>                counts(partition.n_owned());
    const auto                          set = [&](const unsigned int                        vertex,
                         const std::initializer_list<unsigned int> around) {
      if (firsts[vertex] == no_index || !partition.owns(firsts[vertex]))
        return;
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const unsigned int i = partition.to_local(firsts[vertex] + c);
          counts[i] = 0;
          for (const unsigned int first : around)
            parents[i][counts[i]++] = first + c;
        }
    };
    for (const auto &cell : triangulation.cell_iterators())
      if (cell->has_children())
        {
          std::array<unsigned int, 4> at;
          for (unsigned int v = 0; v < 4; ++v)
            at[v] = firsts[cell->vertex_index(v)];
          const Iterator low = cell->child(0), high = cell->child(3);
          set(low->vertex_index(1), {at[0], at[1]});
          set(low->vertex_index(2), {at[0], at[2]});
          set(low->vertex_index(3), {at[0], at[1], at[2], at[3]});
          set(high->vertex_index(1), {at[1], at[3]});
          set(high->vertex_index(2), {at[2], at[3]});
        }

    IndexLists lists;
    lists.start.reserve(counts.size() + 1);
    lists.indices.reserve(3 * counts.size());
    for (unsigned int i = 0; i < counts.size(); ++i)
      {
        for (unsigned int k = 0; k < counts[i]; ++k)
          lists.indices.push_back(parents[i][k]);
        lists.close();
      }
    return lists;
  }
} // namespace CornerMG::internal
