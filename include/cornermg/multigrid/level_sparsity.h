#ifndef cornermg_multigrid_level_sparsity_h
#define cornermg_multigrid_level_sparsity_h

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace CornerMG
{
  /**
   * The entries of a level matrix with face terms, as for a discontinuous
   * method: each cell couples with itself and with its neighbors. It stands in
   * for `MGTools::make_flux_sparsity_pattern()`, which looks at four faces of a
   * triangle. For the active cells, and for forms without face terms, deal.II's
   * own functions are right.
   *
   * @code
   * DynamicSparsityPattern pattern(dof_handler.n_dofs(level));
   * make_level_flux_sparsity_pattern(dof_handler, pattern, level);
   * @endcode
   *
   * @param dof_handler Has unknowns on the levels of a globally refined mesh.
   * @param pattern Has the size of the level. It gets the entries of the cells
   * that this rank owns and of their faces, from both sides.
   * @param level The level.
   */
  void
  make_level_flux_sparsity_pattern(const dealii::DoFHandler<2>    &dof_handler,
                                   dealii::DynamicSparsityPattern &pattern,
                                   unsigned int                    level);
} // namespace CornerMG

#endif
