#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/multigrid/level_cells.h>

#include <deal.II/dofs/dof_accessor.h>

#include "fe/element_layout.h"

namespace CornerMG::internal
{
  namespace
  {
    using CellIterator = dealii::DoFHandler<2>::cell_iterator;

    /**
     * One unknown of a cell; `get_mg_dof_indices()` takes several times as
     * long.
     */
    unsigned int
    dof_index(const CellIterator &cell,
              const Element      &element,
              const unsigned int  i,
              const bool          active)
    {
      const Element::Node &node  = element.nodes[i];
      const int            level = cell->level();
      if (element.is_discontinuous)
        return active ? cell->dof_index(i) : cell->mg_dof_index(level, i);
      if (node.on_edge)
        return active ? cell->line(node.number)->dof_index(0) :
                        cell->line(node.number)->mg_dof_index(level, 0);
      return active ? cell->vertex_dof_index(node.number, 0) :
                      cell->mg_vertex_dof_index(level, node.number, 0);
    }

    unsigned int
    coarse_cell_of(CellIterator cell)
    {
      while (cell->level() > 0)
        cell = cell->parent();
      return cell->id().get_coarse_cell_id();
    }
  } // namespace

  unsigned int
  require_level(const dealii::DoFHandler<2> &dof_handler,
                const unsigned int           level)
  {
    require(dof_handler.has_active_dofs() &&
              (level == no_index || dof_handler.has_level_dofs()),
            "The DoFHandler has no unknowns on its levels. Call "
            "distribute_dofs() and distribute_mg_dofs() first.");
    only_element_of(dof_handler);
    const dealii::Triangulation<2> &triangulation =
      dof_handler.get_triangulation();
    const unsigned int finest = triangulation.n_global_levels() - 1;
    require(
      triangulation.n_global_active_cells() ==
        std::size_t(triangulation.n_global_coarse_cells()) << (2 * finest),
      "The triangulation is refined locally, which these multigrid classes do "
      "not serve. Use refine_global(), with attach_grading() for corners.");
    require(level == no_index ||
              dof_handler.n_dofs(finest) == dof_handler.n_dofs(),
            "The levels have the unknowns of an earlier mesh or element. Call "
            "distribute_mg_dofs() after each distribute_dofs().");
    require(level == no_index || level <= finest, "There is no level ", level,
            "; the finest is ", finest, ".");
    return std::min(level, finest);
  }

  LevelCells::LevelCells(const dealii::DoFHandler<2> &dof_handler,
                         const unsigned int           wanted_level)
    : dof_handler(&dof_handler)
  {
    const bool active = wanted_level == no_index;
    level             = require_level(dof_handler, wanted_level);
    const dealii::Triangulation<2> &triangulation =
      dof_handler.get_triangulation();
    const dealii::FiniteElement<2> &fe = dof_handler.get_fe();
    element                            = find_element(fe);
    n_dofs_per_cell                    = fe.n_dofs_per_cell();
    has_triangles                      = fe.reference_cell().is_simplex();
    is_active                          = active;
    n_global_cells = std::size_t(triangulation.n_global_coarse_cells())
                     << (2 * level);
    to_index(active ? dof_handler.n_dofs() : dof_handler.n_dofs(level));

    if (level < triangulation.n_levels())
      {
        places.assign(triangulation.n_raw_cells(level), no_index);
        cells.reserve(places.size());
        all_dofs.reserve(places.size() * n_dofs_per_cell);
        std::vector<unsigned int> point_of_vertex(triangulation.n_vertices(),
                                                  no_index);
        std::vector<unsigned int> dof_of_point;
        std::vector<dealii::types::global_dof_index> dofs(n_dofs_per_cell);
        // On a complete level, the cells of each coarse cell follow each other.
        const bool is_complete = places.size() == n_global_cells;
        for (const CellIterator &source :
             dof_handler.cell_iterators_on_level(level))
          {
            if (active ? source->is_artificial() :
                         source->level_subdomain_id() ==
                           dealii::numbers::artificial_subdomain_id)
              continue;
            Cell cell{};
            cell.index  = source->index();
            cell.parent = level > 0 ? source->parent_index() : no_index;
            if (level == 0 || cells.empty())
              cell.coarse_cell = coarse_cell_of(source);
            else
              cell.coarse_cell = cell.index >> (2 * level) ==
                                       cells.back().index >> (2 * level) &&
                                     is_complete ?
                                   cells.back().coarse_cell :
                                   coarse_cell_of(source);
            cell.is_owned = active ? source->is_locally_owned() :
                                     source->is_locally_owned_on_level();
            for (unsigned int v = 0; v < 3; ++v)
              {
                const unsigned int vertex = source->vertex_index(v);
                if (point_of_vertex[vertex] == no_index)
                  {
                    point_of_vertex[vertex] = points.size();
                    points.push_back(
                      to_vec2(triangulation.get_vertices()[vertex]));
                    if (element != nullptr)
                      dof_of_point.push_back(
                        dof_index(source, *element, v, active));
                  }
                cell.vertices[v] = point_of_vertex[vertex];
                cell.neighbors[v] =
                  static_cast<unsigned int>(source->neighbor_index(v));
              }
            if (element == nullptr)
              {
                active ? source->get_dof_indices(dofs) :
                         source->get_mg_dof_indices(dofs);
                all_dofs.insert(all_dofs.end(), dofs.begin(), dofs.end());
              }
            else
              for (unsigned int i = 0; i < n_dofs_per_cell; ++i)
                all_dofs.push_back(element->is_discontinuous ||
                                       element->nodes[i].on_edge ?
                                     dof_index(source, *element, i, active) :
                                     dof_of_point[cell.vertices[i]]);
            places[cell.index] = cells.size();
            cells.push_back(cell);
          }
      }

    const dealii::IndexSet &owned = active ?
                                      dof_handler.locally_owned_dofs() :
                                      dof_handler.locally_owned_mg_dofs(level);
    const Communicator      communicator(
           Compatibility::communicator_of(dof_handler));
    partition =
      Partition(communicator, owned.n_elements(),
                communicator.size() > 1 ? all_dofs :
                                          std::vector<unsigned int>());
    const bool in_order =
      owned.n_elements() == 0 ||
      (owned.is_contiguous() && *owned.begin() == partition.first_owned());
    require(communicator.max(in_order ? 0 : 1) == 0,
            "Each rank must own one range of unknowns, in the order of the "
            "ranks. Do not renumber across ranks.");
  }

  std::vector<bool>
  LevelCells::mark_boundary(
    const std::function<bool(const Cell &, unsigned int, const Element::Node &)>
      &holds) const
  {
    std::vector<bool> marks(partition.n_owned());
    if (!element->is_discontinuous)
      for (const Cell &cell : cells)
        for (unsigned int f = 0; f < 3; ++f)
          for (unsigned int i = 0;
               cell.neighbors[f] == no_index && i < element->n_dofs(); ++i)
            if (element->nodes[i].lies_on_face(f) &&
                partition.owns(dofs(cell)[i]) &&
                holds(cell, f, element->nodes[i]))
              marks[dofs(cell)[i] - partition.first_owned()] = true;
    return marks;
  }
} // namespace CornerMG::internal
