#ifndef cornermg_multigrid_level_constraints_h
#define cornermg_multigrid_level_constraints_h

#include <cornermg/multigrid/level_cells.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/types.h>
#include <deal.II/fe/component_mask.h>

#include <map>
#include <optional>
#include <set>

namespace CornerMG
{
  /**
   * The unknowns that boundary conditions hold at zero on each level of a
   * globally refined mesh, in place of `MGConstrainedDoFs`, which looks at four
   * faces of a triangle. Multigrid solves for corrections, so they are zero
   * there whatever the boundary values are.
   *
   * It takes the calls that step-16 makes:
   * @code
   * LevelConstraints constraints;
   * constraints.initialize(dof_handler);
   * constraints.make_zero_boundary_constraints(dof_handler, {0, 2}, mask);
   * const IndexSet &held = constraints.get_boundary_indices(level);
   * @endcode
   *
   * Or give it conditions, which hold on any mesh. Only these tell a simply
   * supported plate from a clamped one:
   * @code
   * LevelConstraints constraints({{1, EdgeCondition::clamped},
   *                               {2, EdgeCondition::simply_supported}});
   * @endcode
   *
   * `dirichlet` and `clamped` hold every unknown on a face, `simply_supported`
   * all but the slopes, and the others none. A discontinuous element has no
   * unknowns on faces. The elements are those of MGTransferGraded. A boundary
   * id that no face has is refused when it is used.
   */
  class LevelConstraints
  {
  public:
    /** No unknown is held yet. */
    LevelConstraints() = default;

    /**
     * @param conditions The condition of each boundary id. The others are
     * natural.
     * @param mask The components that they hold; by default all.
     */
    explicit LevelConstraints(
      std::map<dealii::types::boundary_id, EdgeCondition> conditions,
      const dealii::ComponentMask                        &mask = {});

    /**
     * @param everywhere The condition on the whole boundary.
     * @param mask The components that it holds; by default all.
     */
    explicit LevelConstraints(EdgeCondition                everywhere,
                              const dealii::ComponentMask &mask = {});

    /**
     * Add a condition. An unknown is held if any condition holds it. Call
     * initialize() afterward if you use get_boundary_indices().
     *
     * @param boundary_id The part of the boundary.
     * @param condition What holds there.
     * @param mask The components that it holds; by default all.
     */
    void
    add_condition(dealii::types::boundary_id   boundary_id,
                  EdgeCondition                condition,
                  const dealii::ComponentMask &mask = {});

    /** @name The calls of MGConstrainedDoFs */
    /** @{ */

    /**
     * List the unknowns that the conditions hold, and forget those of earlier
     * calls of make_zero_boundary_constraints(). Collective.
     *
     * @param dof_handler Has its active unknowns and those of the levels.
     */
    void
    initialize(const dealii::DoFHandler<2, 2> &dof_handler);

    /**
     * Hold all unknowns on parts of the boundary, and list them. Collective.
     *
     * @param dof_handler As for initialize().
     * @param boundary_ids The parts.
     * @param mask The components to hold; by default all.
     */
    void
    make_zero_boundary_constraints(
      const dealii::DoFHandler<2, 2>             &dof_handler,
      const std::set<dealii::types::boundary_id> &boundary_ids,
      const dealii::ComponentMask                &mask = {});

    /** Forget all conditions and lists. */
    void
    clear();

    /** The listed unknowns of a level, on this rank's owned and ghost cells. */
    const dealii::IndexSet &
    get_boundary_indices(unsigned int level) const;

    /** Whether get_boundary_indices() has @p index on @p level. */
    bool
    is_boundary_index(unsigned int                    level,
                      dealii::types::global_dof_index index) const;

    /** Whether the unknowns have been listed. */
    bool
    have_boundary_indices() const;

    /** An empty set: a globally refined mesh has no refinement edges. */
    dealii::IndexSet
    get_refinement_edge_indices(unsigned int level) const;

    /** @} */

    /**
     * The owned unknowns that are held, by their global numbers. Collective.
     *
     * @param dof_handler Has the unknowns of that level.
     * @param level A level, or no_index for the active cells.
     */
    std::set<dealii::types::global_dof_index>
    held_dofs(const dealii::DoFHandler<2, 2> &dof_handler,
              unsigned int                    level) const;

    /**
     * A matrix with only the diagonal left in held rows and columns.
     * Collective.
     *
     * @param dof_handler Has the unknowns of that level.
     * @param level A level, or no_index for the active cells.
     * @param matrix Assembled there without constraints.
     */
    LevelMatrix
    apply(const dealii::DoFHandler<2, 2> &dof_handler,
          unsigned int                    level,
          const LevelMatrix              &matrix) const;

    /** For each owned unknown of @p cells, whether it is held. */
    std::vector<bool>
    mark(const dealii::DoFHandler<2, 2> &dof_handler,
         const internal::LevelCells     &cells) const;

  private:
    struct Rule
    {
      /** Without an id, the whole boundary. */
      std::optional<dealii::types::boundary_id> boundary_id;

      EdgeCondition         condition;
      dealii::ComponentMask mask;

      /** Whether it lasts past initialize(). */
      bool is_lasting;
    };

    /** The held unknowns on the owned and ghost cells of a level. */
    dealii::IndexSet
    find(const dealii::DoFHandler<2, 2> &dof_handler, unsigned int level) const;

    void
    list_all_levels(const dealii::DoFHandler<2, 2> &dof_handler);

    std::vector<Rule>             rules;
    std::vector<dealii::IndexSet> lists;
  };
} // namespace CornerMG

#endif
