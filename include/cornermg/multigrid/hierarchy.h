#ifndef cornermg_multigrid_hierarchy_h
#define cornermg_multigrid_hierarchy_h

#include <cornermg/multigrid/relaxation.h>

namespace CornerMG
{
  /**
   * All that a cycle needs, level by level. The finest level has the numbering
   * of the active unknowns, so its vectors are those of the DoFHandler.
   */
  struct Hierarchy
  {
    /** Empty below the coarsest level. */
    std::vector<LevelMatrix> matrices;

    /** Entry l leads from level l - 1 to level l. */
    std::vector<LevelMatrix> prolongations;

    /** Null on the coarsest level and below. */
    std::vector<std::shared_ptr<const Relaxation>> relaxations;

    /**
     * For each owned unknown of the finest level, whether it is held at zero.
     */
    std::vector<bool> held;

    /** Whether the constants are in the kernel of the matrices. */
    bool is_floating = false;

    /**
     * Put a finer level on top: the next mesh, or another element on the same
     * mesh. Without @p coarse, the cells of the level below, it is the coarsest
     * from now on. @p matrix must be constrained already. @p weights are
     * Richardson's.
     */
    void
    add_level(const internal::LevelCells *coarse,
              const internal::LevelCells &cells,
              const LevelMatrix          &matrix,
              std::vector<bool>           held_dofs,
              const MultigridSettings    &settings,
              std::vector<double>         weights = {});
  };
} // namespace CornerMG

#endif
