#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG
{
  void
  Hierarchy::add_level(const internal::LevelCells *const coarse,
                       const internal::LevelCells       &cells,
                       const LevelMatrix                &matrix,
                       std::vector<bool>                 held_dofs,
                       const MultigridSettings          &settings,
                       std::vector<double>               weights)
  {
    if (coarse == nullptr)
      {
        matrices.assign(cells.level, {});
        prolongations.assign(cells.level + 1, {});
        relaxations.assign(cells.level + 1, nullptr);
      }
    else
      {
        prolongations.push_back(make_prolongation(*coarse, cells)
                                  .constrained(held_dofs, held, false));
        relaxations.push_back(
          make_relaxation(matrix, cells, settings, std::move(weights)));
      }
    matrices.push_back(matrix);
    held = std::move(held_dofs);
  }
} // namespace CornerMG
