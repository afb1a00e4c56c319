#include <cornermg/fe/interpolation.h>
#include <cornermg/multigrid/level_constraints.h>

#include <deal.II/dofs/dof_accessor.h>

namespace CornerMG
{
  using internal::LevelCells;

  LevelConstraints::LevelConstraints(
    std::map<dealii::types::boundary_id, EdgeCondition> conditions)
    : conditions(std::move(conditions))
  {
  }

  LevelConstraints::LevelConstraints(const EdgeCondition everywhere)
    : elsewhere(everywhere)
  {
  }

  std::vector<bool>
  LevelConstraints::mark(const dealii::DoFHandler<2> &dof_handler,
                         const LevelCells            &cells) const
  {
    for (const auto &[id, condition] : conditions)
      internal::require_boundary_id(dof_handler.get_triangulation(), id);
    return cells.mark_boundary([&](const LevelCells::Cell &cell,
                                   const unsigned int      face,
                                   const Element::Node    &node) {
      const dealii::Triangulation<2>::cell_iterator source(
        &dof_handler.get_triangulation(), static_cast<int>(cells.level),
        static_cast<int>(cell.index));
      if (!source->face(face)->at_boundary())
        return false;
      const auto found = conditions.find(source->face(face)->boundary_id());
      return node.is_held_by(found == conditions.end() ? elsewhere :
                                                         found->second);
    });
  }

  std::set<dealii::types::global_dof_index>
  LevelConstraints::held_dofs(const dealii::DoFHandler<2> &dof_handler,
                              const unsigned int           level) const
  {
    const LevelCells                          cells(dof_handler, level);
    const std::vector<bool>                   marks = mark(dof_handler, cells);
    std::set<dealii::types::global_dof_index> dofs;
    for (unsigned int i = 0; i < marks.size(); ++i)
      if (marks[i])
        dofs.insert(cells.partition.to_global(i));
    return dofs;
  }

  LevelMatrix
  LevelConstraints::apply(const dealii::DoFHandler<2> &dof_handler,
                          const unsigned int           level,
                          const LevelMatrix           &matrix) const
  {
    const std::vector<bool> marks =
      mark(dof_handler, LevelCells(dof_handler, level));
    internal::require(matrix.rows().n_rows() == marks.size(), "The matrix has ",
                      matrix.rows().n_rows(), " rows on this rank, but level ",
                      level, " has ", marks.size(), " unknowns.");
    return matrix.constrained(marks, marks, true);
  }
} // namespace CornerMG
