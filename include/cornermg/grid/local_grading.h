#ifndef cornermg_grid_local_grading_h
#define cornermg_grid_local_grading_h

#include <cornermg/corners/corner.h>

#include <deal.II/grid/tria.h>

namespace CornerMG
{
  /**
   * Refine a mesh of quadrilaterals, serial or on p4est, until every cell T has
   *
   *     h_T ≤ h · Π (r / R)^(1 - μ)
   *
   * over the corners closer than R. Here h is the diameter of T's coarse cell
   * over 2^refinements, r the distance from the center of T to a corner, and R
   * twice the diameter of the largest coarse cell at that corner. μ = -1 /
   * log2(κ), so the cells at a corner are as small as a GradedManifold would
   * make them. The number of cells stays proportional to 4^refinements. Call it
   * again with more refinements to go on. Collective.
   *
   * Refinement stops at level 28, near the limit of p4est, and where
   * coordinates run out of digits; the function returns false if that happened.
   */
  bool
  refine_toward_corners(dealii::Triangulation<2>  &triangulation,
                        const std::vector<Corner> &corners,
                        unsigned int               refinements);
} // namespace CornerMG

#endif
