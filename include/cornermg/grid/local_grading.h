#ifndef cornermg_grid_local_grading_h
#define cornermg_grid_local_grading_h

#include <cornermg/corners/corner.h>

#include <deal.II/grid/tria.h>

namespace CornerMG
{
  /**
   * Grade a mesh of quadrilaterals by local refinement, in place of
   * `refine_global()`. Splitting quadrilaterals off center would not give
   * nested spaces, so this function leaves hanging nodes, and deal.II's own
   * constraints and transfers are right on its meshes. It refines until every
   * cell @f$T@f$ has
   * @f[
   *   h_T \le h \prod_{r < R} (r / R)^{1 - \mu}.
   * @f]
   * The product is over the corners. Here @f$h@f$ is the diameter of the coarse
   * cell of @f$T@f$ over @f$2^k@f$, @f$r@f$ the distance from the center of
   * @f$T@f$ to the corner, and @f$R@f$ twice the diameter of the largest coarse
   * cell at that corner. With @f$\mu = -1 / \log_2 \kappa@f$, the cells at a
   * corner are as small as a GradedManifold would make them. Their number stays
   * proportional to @f$4^k@f$. Collective.
   *
   * @code
   * GridGenerator::hyper_L(triangulation);
   * refine_toward_corners(triangulation, find_corners(triangulation), 5);
   * @endcode
   *
   * @param triangulation Quadrilaterals, serial or on p4est. To go on, call the
   * function again with more refinements.
   * @param corners From find_corners(). Each must be a vertex of the coarse
   * mesh.
   * @param refinements The number @f$k@f$ of refinements far from the corners.
   * @return False if it had to stop early: at level 28, near the limit of
   * p4est, or where coordinates run out of digits.
   */
  bool
  refine_toward_corners(dealii::Triangulation<2>  &triangulation,
                        const std::vector<Corner> &corners,
                        unsigned int               refinements);
} // namespace CornerMG

#endif
