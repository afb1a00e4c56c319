#ifndef cornermg_multigrid_level_constraints_h
#define cornermg_multigrid_level_constraints_h

#include <cornermg/multigrid/level_cells.h>

#include <deal.II/base/types.h>

#include <map>
#include <set>

namespace CornerMG
{
  /**
   * The unknowns that boundary conditions hold at zero on each level, in place
   * of `dealii::MGConstrainedDoFs`, which assumes four faces.
   *
   * @code
   * const LevelConstraints constraints(EdgeCondition::dirichlet);
   * @endcode
   */
  class LevelConstraints
  {
  public:
    /** No unknown is held: for discontinuous elements and weak conditions. */
    LevelConstraints() = default;

    /**
     * The condition of each boundary id; the others are natural. An id that no
     * face has is refused when it is used.
     */
    explicit LevelConstraints(
      std::map<dealii::types::boundary_id, EdgeCondition> conditions);

    /** The same condition on the whole boundary. */
    explicit LevelConstraints(EdgeCondition everywhere);

    /**
     * The owned unknowns that are held, by their global numbers. Level no_index
     * is the active cells.
     */
    std::set<dealii::types::global_dof_index>
    held_dofs(const dealii::DoFHandler<2, 2> &dof_handler,
              unsigned int                    level) const;

    /** A level matrix with only the diagonal left in held rows and columns. */
    LevelMatrix
    apply(const dealii::DoFHandler<2, 2> &dof_handler,
          unsigned int                    level,
          const LevelMatrix              &matrix) const;

    /** For each owned unknown of @p cells, whether it is held. */
    std::vector<bool>
    mark(const dealii::DoFHandler<2, 2> &dof_handler,
         const internal::LevelCells     &cells) const;

  private:
    std::map<dealii::types::boundary_id, EdgeCondition> conditions;
    EdgeCondition elsewhere = EdgeCondition::neumann;
  };
} // namespace CornerMG

#endif
