#include <cornermg/multigrid/transfer.h>

#include <deal.II/dofs/dof_handler.h>

namespace CornerMG::internal
{
  TransferMatrices::TransferMatrices(const dealii::DoFHandler<2> &dof_handler,
                                     const LevelConstraints      &constraints)
  {
    const LevelCells  active(dof_handler, no_index);
    LevelCells        coarse;
    std::vector<bool> coarse_marks;
    for (unsigned int level = 0; level <= active.level; ++level)
      {
        LevelCells        fine(dof_handler, level);
        std::vector<bool> marks = constraints.mark(dof_handler, fine);
        prolongations.push_back(level == 0 ?
                                  LevelMatrix() :
                                  make_prolongation(coarse, fine)
                                    .constrained(marks, coarse_marks, false));
        partitions.emplace_back(fine.partition.communicator(),
                                fine.partition.n_owned());
        coarse       = std::move(fine);
        coarse_marks = std::move(marks);
      }
    renumbering = make_prolongation(active, coarse);
  }

  const LevelMatrix &
  TransferMatrices::to_level(const unsigned int level) const
  {
    require(level > 0 && level < prolongations.size(),
            "The transfer does not lead to level ", level,
            ". Call its build() after distribute_mg_dofs().");
    return prolongations[level];
  }

  const LevelMatrix &
  TransferMatrices::to_finest(const unsigned int finest_level) const
  {
    require(finest_level + 1 == partitions.size(), "The cycle has ",
            finest_level + 1, " levels, but the transfer was built for ",
            partitions.size(),
            ". Call its build() after distribute_mg_dofs().");
    return renumbering;
  }
} // namespace CornerMG::internal
