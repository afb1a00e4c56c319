#ifndef cornermg_grid_geometric_layers_h
#define cornermg_grid_geometric_layers_h

#include <cornermg/corners/corner.h>

#include <deal.II/grid/tria.h>

#include <map>

namespace CornerMG
{
  /**
   * The layers that a corner needs. Each halves the cells there, which leaves
   * the share @f$2^{-2 \lambda L}@f$ of the singular term's energy in the
   * innermost ones after @f$L@f$ layers.
   *
   * @param exponent The leading exponent @f$\lambda@f$.
   * @param accuracy That share; it is about the relative error of the energy,
   * and the square of that in the energy norm.
   */
  unsigned int
  n_geometric_layers(double exponent, double accuracy);

  /**
   * Cut geometric layers toward the corners of a mesh of triangles, for
   * elements of high degree. Each layer is half as wide as the one around it,
   * and has cells of the same shapes, on which the singular function is equally
   * smooth. With FE_SimplexHierarchical, each further degree then divides the
   * error of the energy by about 20, until it reaches @p accuracy.
   *
   * @code
   * create_triangulation(Domains::l_shape(), triangulation);
   * cut_geometric_layers(triangulation, 1e-10);
   * dof_handler.distribute_dofs(FE_SimplexHierarchical(8));
   * @endcode
   *
   * deal.II's own refinement would leave hanging nodes. So this bisects longest
   * edges, and makes the result the new coarse mesh of the triangulation.
   * Material, boundary and manifold ids and the manifolds stay, and new
   * vertices follow the manifolds of their edges. Do not combine it with
   * attach_grading().
   *
   * Layers end where an edge would fall below 1e-11 of its distance from the
   * origin. For an exponent below 0.4 and eight digits, put the corner at the
   * origin; `Problem/Accuracy` in the program has no such limit.
   *
   * @param triangulation Serial or shared, with triangles. Its active cells are
   * taken, and must have no hanging nodes.
   * @param corners Each needs Corner::point, which must be a vertex, and
   * Corner::exponent.
   * @param accuracy As for n_geometric_layers().
   */
  void
  cut_geometric_layers(dealii::Triangulation<2>  &triangulation,
                       const std::vector<Corner> &corners,
                       double                     accuracy);

  /**
   * The same for all corners that high degrees feel, which include the convex
   * ones.
   *
   * @param triangulation As above, with its manifolds set.
   * @param accuracy As for n_geometric_layers().
   * @param conditions As for find_corners(); by default all are Dirichlet's.
   * @param settings Give the coefficient. The order is not used.
   */
  void
  cut_geometric_layers(
    dealii::Triangulation<2>                                  &triangulation,
    double                                                     accuracy,
    const std::map<dealii::types::boundary_id, EdgeCondition> &conditions = {},
    CornerSettings                                             settings   = {});
} // namespace CornerMG

#endif
