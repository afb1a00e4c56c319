#include <cornermg/fe/interpolation.h>
#include <cornermg/multigrid/level_constraints.h>

#include <deal.II/dofs/dof_accessor.h>

#include "fe/element_layout.h"

namespace CornerMG
{
  using dealii::types::boundary_id;
  using dealii::types::global_dof_index;
  using internal::LevelCells;

  LevelConstraints::LevelConstraints(
    std::map<boundary_id, EdgeCondition> conditions,
    const dealii::ComponentMask         &mask)
  {
    for (const auto &[id, condition] : conditions)
      add_condition(id, condition, mask);
  }

  LevelConstraints::LevelConstraints(const EdgeCondition          everywhere,
                                     const dealii::ComponentMask &mask)
    : rules{{std::nullopt, everywhere, mask, true}}
  {
  }

  void
  LevelConstraints::add_condition(const boundary_id            id,
                                  const EdgeCondition          condition,
                                  const dealii::ComponentMask &mask)
  {
    rules.push_back({id, condition, mask, true});
    lists.clear();
  }

  void
  LevelConstraints::initialize(const dealii::DoFHandler<2> &dof_handler)
  {
    rules.erase(std::remove_if(rules.begin(), rules.end(),
                               [](const Rule &rule) {
                                 return !rule.is_lasting;
                               }),
                rules.end());
    list_all_levels(dof_handler);
  }

  void
  LevelConstraints::make_zero_boundary_constraints(
    const dealii::DoFHandler<2> &dof_handler,
    const std::set<boundary_id> &boundary_ids,
    const dealii::ComponentMask &mask)
  {
    // Refused arguments must not stay among the rules.
    LevelConstraints extended = *this;
    for (const boundary_id id : boundary_ids)
      extended.rules.push_back({id, EdgeCondition::dirichlet, mask, false});
    extended.list_all_levels(dof_handler);
    *this = std::move(extended);
  }

  void
  LevelConstraints::clear()
  {
    *this = {};
  }

  const dealii::IndexSet &
  LevelConstraints::get_boundary_indices(const unsigned int level) const
  {
    internal::require(level < lists.size(), "The held unknowns of level ",
                      level,
                      " are not listed. Call initialize() after "
                      "distribute_mg_dofs().");
    return lists[level];
  }

  bool
  LevelConstraints::is_boundary_index(const unsigned int     level,
                                      const global_dof_index index) const
  {
    return get_boundary_indices(level).is_element(index);
  }

  bool
  LevelConstraints::have_boundary_indices() const
  {
    return !lists.empty();
  }

  dealii::IndexSet
  LevelConstraints::get_refinement_edge_indices(const unsigned int level) const
  {
    return dealii::IndexSet(get_boundary_indices(level).size());
  }

  void
  LevelConstraints::list_all_levels(const dealii::DoFHandler<2> &dof_handler)
  {
    internal::require_level(dof_handler, 0);
    lists.clear();
    for (unsigned int level = 0;
         level < dof_handler.get_triangulation().n_global_levels(); ++level)
      lists.push_back(find(dof_handler, level));
  }

  dealii::IndexSet
  LevelConstraints::find(const dealii::DoFHandler<2> &dof_handler,
                         const unsigned int           wanted_level) const
  {
    const bool         is_active = wanted_level == no_index;
    const unsigned int level =
      internal::require_level(dof_handler, wanted_level);
    const internal::ElementLayout layout(dof_handler.get_fe());
    for (const Rule &rule : rules)
      {
        internal::require_mask(rule.mask, layout.fe);
        if (rule.boundary_id)
          internal::require_boundary_id(dof_handler.get_triangulation(),
                                        *rule.boundary_id);
      }
    dealii::IndexSet held(is_active ? dof_handler.n_dofs() :
                                      dof_handler.n_dofs(level));
    if (rules.empty() || level >= dof_handler.get_triangulation().n_levels())
      return held;

    std::set<global_dof_index>    found;
    std::vector<global_dof_index> dofs(layout.unknowns.size());
    for (const auto &cell : dof_handler.cell_iterators_on_level(level))
      for (const unsigned int f : cell->face_indices())
        {
          if (cell->neighbor_index(f) >= 0 || !cell->face(f)->at_boundary() ||
              (is_active ? cell->subdomain_id() : cell->level_subdomain_id()) ==
                dealii::numbers::artificial_subdomain_id)
            continue;
          is_active ? cell->get_dof_indices(dofs) :
                      cell->get_mg_dof_indices(dofs);
          const boundary_id id = cell->face(f)->boundary_id();
          for (const Rule &rule : rules)
            for (unsigned int i = 0; i < dofs.size(); ++i)
              if (const auto &unknown = layout.unknowns[i];
                  rule.boundary_id.value_or(id) == id && unknown.faces[f] &&
                  rule.mask[unknown.component] &&
                  unknown.is_held_by(rule.condition))
                found.insert(dofs[i]);
        }
    held.add_indices(found.begin(), found.end());
    held.compress();
    return held;
  }

  std::vector<bool>
  LevelConstraints::mark(const dealii::DoFHandler<2> &dof_handler,
                         const LevelCells            &cells) const
  {
    std::vector<bool> marks(cells.partition.n_owned());
    for (const global_dof_index dof :
         find(dof_handler, cells.is_active ? no_index : cells.level))
      if (cells.partition.owns(dof))
        marks[cells.partition.to_local(dof)] = true;
    return marks;
  }

  std::set<global_dof_index>
  LevelConstraints::held_dofs(const dealii::DoFHandler<2> &dof_handler,
                              const unsigned int           level) const
  {
    const dealii::IndexSet     held = find(dof_handler, level);
    std::set<global_dof_index> dofs;
    for (const global_dof_index dof :
         held &(level == no_index ? dof_handler.locally_owned_dofs() :
                                    dof_handler.locally_owned_mg_dofs(level)))
      dofs.insert(dof);
    return dofs;
  }

  LevelMatrix
  LevelConstraints::apply(const dealii::DoFHandler<2> &dof_handler,
                          const unsigned int           level,
                          const LevelMatrix           &matrix) const
  {
    const std::vector<bool> marks =
      mark(dof_handler, LevelCells(dof_handler, level));
    internal::require(matrix.rows().n_rows() == marks.size() &&
                        matrix.m() == matrix.n(),
                      "The matrix has ", matrix.rows().n_rows(),
                      " rows on this rank and ", matrix.n(),
                      " columns, but level ", level, " has ", marks.size(),
                      " unknowns here.");
    return matrix.constrained(marks, marks, true);
  }
} // namespace CornerMG
