#include <cornermg/multigrid/level_cells.h>
#include <cornermg/multigrid/level_sparsity.h>

#include <deal.II/dofs/dof_accessor.h>

namespace CornerMG
{
  void
  make_level_flux_sparsity_pattern(const dealii::DoFHandler<2>    &dof_handler,
                                   dealii::DynamicSparsityPattern &pattern,
                                   const unsigned int              level)
  {
    internal::require(internal::require_level(dof_handler, level) == level,
                      "For the active cells, use "
                      "DoFTools::make_flux_sparsity_pattern().");
    const dealii::types::global_dof_index n = dof_handler.n_dofs(level);
    internal::require(pattern.n_rows() == n && pattern.n_cols() == n,
                      "The pattern has ", pattern.n_rows(), " rows and ",
                      pattern.n_cols(), " columns. Give it the ", n,
                      " of level ", level, ".");
    if (level >= dof_handler.get_triangulation().n_levels())
      return;

    using Dofs = std::vector<dealii::types::global_dof_index>;
    Dofs       own(dof_handler.get_fe().n_dofs_per_cell());
    Dofs       other(own.size());
    const auto couple = [&](const Dofs &rows, const Dofs &columns) {
      for (const dealii::types::global_dof_index row : rows)
        pattern.add_entries(row, columns.begin(), columns.end());
    };
    for (const auto &cell : dof_handler.cell_iterators_on_level(level))
      if (cell->is_locally_owned_on_level())
        {
          cell->get_mg_dof_indices(own);
          couple(own, own);
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f))
              {
                cell->neighbor(f)->get_mg_dof_indices(other);
                couple(own, other);
                couple(other, own);
                couple(other, other);
              }
        }
  }
} // namespace CornerMG
