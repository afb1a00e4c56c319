#ifndef cornermg_discretization_level_assembly_h
#define cornermg_discretization_level_assembly_h

#include <cornermg/discretization/discretization.h>
#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG::internal
{
  /**
   * The coarse edge under a boundary face: children keep the numbers of their
   * faces.
   */
  inline unsigned int
  coarse_edge_of(const Problem          &problem,
                 const LevelCells::Cell &cell,
                 const unsigned int      face)
  {
    return problem.topology.cell_edges[cell.coarse_cell][face];
  }

  /** The matrix of a method on a level, without constraints. */
  LevelMatrix
  assemble_level(const Discretization &discretization, const LevelCells &level);

  /** For each owned unknown, whether a condition or a support prescribes it. */
  std::vector<bool>
  held_unknowns(const Discretization &discretization, const LevelCells &level);

  /** The method's weights for Richardson's smoother. */
  std::vector<double>
  richardson_weights(const Discretization &discretization,
                     const LevelCells     &level);
} // namespace CornerMG::internal

#endif
