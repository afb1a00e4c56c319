#ifndef cornermg_multigrid_family_levels_h
#define cornermg_multigrid_family_levels_h

#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG::internal
{
  /**
   * Levels below a matrix whose unknowns have parents, as the vertices of a
   * locally refined mesh do. Each step drops all unknowns that are nobody's
   * parent, which become the means of their own parents. So the mesh coarsens
   * everywhere at once, and a step leaves a quarter however deep the refinement
   * is. The coarse matrices are Galerkin's, and the smoother is Gauss-Seidel.
   * Collective.
   *
   * @param matrix It has only the diagonal in its fixed rows and columns.
   * @param fixed For each owned unknown, whether it is held at zero.
   * @param parents For each owned unknown, their global numbers.
   */
  Hierarchy
  make_family_levels(LevelMatrix       matrix,
                     std::vector<bool> fixed,
                     IndexLists        parents);
} // namespace CornerMG::internal

#endif
