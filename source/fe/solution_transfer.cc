#include <cornermg/base/communicator.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/solution_transfer.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>

#include "fe/element_layout.h"

namespace CornerMG::internal
{
  struct StoredFunctions::Data
  {
    /** The DoFHandler may get another element, so this is a copy. */
    std::unique_ptr<const dealii::FiniteElement<2>> fe;

    unsigned int                    n_cells = 0;
    dealii::types::global_dof_index n_dofs  = 0;

    /** By level and index, the active number that a cell had, or no_index. */
    std::vector<std::vector<unsigned int>> old_cells;

    /**
     * For each function, the unknowns of all old cells, one after the other.
     */
    std::vector<std::vector<double>> values;

    bool                               is_mesh_replaced = false;
    boost::signals2::scoped_connection on_clear;

    unsigned int
    old_number(const dealii::Triangulation<2>::cell_iterator &cell) const
    {
      const auto [level, index] =
        std::pair<std::size_t, std::size_t>(cell->level(), cell->index());
      return level < old_cells.size() && index < old_cells[level].size() ?
               old_cells[level][index] :
               no_index;
    }
  };

  StoredFunctions::StoredFunctions(const dealii::DoFHandler<2>     &dof_handler,
                                   std::vector<std::vector<double>> functions)
    : data(std::make_unique<Data>())
  {
    const dealii::Triangulation<2> &triangulation =
      dof_handler.get_triangulation();
    require(
      dynamic_cast<const dealii::parallel::DistributedTriangulationBase<2> *>(
        &triangulation) == nullptr,
      "SolutionTransferGraded needs a serial or shared triangulation. On "
      "p4est, deal.II's own SolutionTransfer is right.");
    data->fe             = only_element_of(dof_handler).clone();
    data->n_cells        = triangulation.n_active_cells();
    data->n_dofs         = dof_handler.n_dofs();
    const unsigned int n = ElementLayout(*data->fe).unknowns.size();
    data->on_clear       = triangulation.signals.clear.connect(
      [&flag = data->is_mesh_replaced]() { flag = true; });

    const Communicator ranks(Compatibility::communicator_of(triangulation));
    for (std::vector<double> &function : functions)
      {
        ranks.sum(function);
        data->values.emplace_back(std::size_t(n) *
                                  triangulation.n_active_cells());
      }
    for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
      data->old_cells.emplace_back(triangulation.n_raw_cells(level), no_index);

    std::vector<dealii::types::global_dof_index> dofs(n);
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        const std::size_t number = cell->active_cell_index();
        data->old_cells[cell->level()][cell->index()] = number;
        if (!cell->is_locally_owned())
          continue;
        cell->get_dof_indices(dofs);
        for (std::size_t k = 0; k < functions.size(); ++k)
          for (unsigned int i = 0; i < n; ++i)
            data->values[k][n * number + i] = functions[k][dofs[i]];
      }
    for (std::vector<double> &values : data->values)
      ranks.sum(values);
  }

  StoredFunctions::~StoredFunctions() = default;

  std::vector<std::vector<double>>
  StoredFunctions::interpolate(const dealii::DoFHandler<2> &dof_handler) const
  {
    require(
      !data->is_mesh_replaced,
      "The triangulation was cleared after the function was kept. A solution "
      "transfer follows refinement only.");
    require(
      dof_handler.get_triangulation().n_active_cells() <= data->n_cells ||
        dof_handler.n_dofs() != data->n_dofs ||
        dof_handler.get_fe().get_name() != data->fe->get_name(),
      "The refined mesh has no unknowns yet. Call distribute_dofs() before "
      "interpolate().");
    const ElementLayout from(*data->fe);
    const ElementLayout to(only_element_of(dof_handler));
    CellInterpolation   interpolation(from, to);

    std::vector<std::vector<double>> sums(
      data->values.size(), std::vector<double>(dof_handler.n_dofs()));
    std::vector<unsigned int>                    counts(dof_handler.n_dofs());
    std::vector<dealii::types::global_dof_index> dofs(to.unknowns.size());
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        // The owned and ghost cells include all those around an owned unknown.
        if (cell->is_artificial())
          continue;
        dealii::Triangulation<2>::cell_iterator old_cell = cell;
        ChildPlace                              place;
        for (; data->old_number(old_cell) == no_index;
             old_cell = old_cell->parent())
          {
            require(
              old_cell->level() > 0,
              "The mesh was coarsened, and SolutionTransferGraded follows "
              "refinement only. Use deal.II's SolutionTransfer on meshes "
              "that are not graded.");
            place = place.within(place_in_parent(old_cell));
          }

        const dealii::FullMatrix<double> &matrix =
          interpolation.matrix(to_triangle(old_cell), place);
        const std::size_t first =
          std::size_t(data->old_number(old_cell)) * matrix.n();
        cell->get_dof_indices(dofs);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            ++counts[dofs[i]];
            for (std::size_t k = 0; k < sums.size(); ++k)
              for (unsigned int j = 0; j < matrix.n(); ++j)
                sums[k][dofs[i]] += matrix(i, j) * data->values[k][first + j];
          }
      }
    for (std::vector<double> &function : sums)
      for (std::size_t i = 0; i < counts.size(); ++i)
        function[i] /= std::max(counts[i], 1U);
    return sums;
  }
} // namespace CornerMG::internal
