#ifndef cornermg_grid_graded_manifold_h
#define cornermg_grid_graded_manifold_h

#include <cornermg/corners/corner.h>

#include <deal.II/grid/manifold.h>

#include <map>

namespace CornerMG
{
  /**
   * A flat manifold under which `refine_global()` grades a triangle mesh toward
   * its corners.
   *
   * Near a corner a solution behaves like @f$r^\lambda@f$. If @f$\lambda@f$ is
   * less than the degree @f$p@f$ of the elements, uniform refinement gives an
   * energy error of order @f$h^\lambda@f$ and not @f$h^p@f$. The order returns
   * if each cell @f$T@f$ at the distance @f$r_T@f$ has the size
   * @f[
   *   h_T \approx h \, r_T^{1 - \mu / p}, \qquad \mu < \lambda.
   * @f]
   * This manifold gets there by splitting each edge that ends in the corner at
   * the fraction @f$\kappa = 2^{-p/\mu}@f$ from it. Every other edge is
   * bisected, and so is one between two corners. The meshes are nested and keep
   * their smallest angle, each has four times the cells of the last, and the
   * cells at the corner shrink like @f$\kappa^k@f$.
   *
   * @code
   * triangulation.set_all_manifold_ids(0);
   * triangulation.set_manifold(0, GradedManifold(Point<2>(0, 0), 0.3));
   * triangulation.refine_global(6);
   * @endcode
   *
   * Grading stops at smallest_graded_edge(). It begins one level later at
   * corners that share an edge; see Corner::bisected_toward.
   *
   * Most programs should call attach_grading(). It keeps curved edges, follows
   * a mesh that is moved, and refuses local refinement. This class knows its
   * corners by their coordinates, and does none of that.
   */
  class GradedManifold : public dealii::FlatManifold<2>
  {
  public:
    /**
     * Grade toward several vertices.
     *
     * @param corners Each has a Corner::point, which is exactly a vertex of the
     * coarse mesh, and a Corner::ratio.
     */
    explicit GradedManifold(const std::vector<Corner> &corners);

    /**
     * Grade toward a single vertex.
     *
     * @param point Exactly a vertex of the coarse mesh.
     * @param ratio The fraction @f$\kappa@f$, in (0, 0.5]; see grading_ratio().
     */
    GradedManifold(const dealii::Point<2> &point, double ratio);

    std::unique_ptr<dealii::Manifold<2>>
    clone() const override;

    /** The point at which refinement splits @p line. */
    dealii::Point<2>
    get_new_point_on_line(
      const dealii::Triangulation<2>::line_iterator &line) const override;

    /** The length below which coordinates near @p corner run out of digits. */
    static double
    smallest_graded_edge(Vec2 corner);

  private:
    double
    ratio_at(const dealii::Triangulation<2>::line_iterator &line,
             unsigned int                                   end) const;

    std::vector<Corner> corners;

    /** The corners at each place; the mouth of a crack may have two. */
    std::multimap<std::pair<double, double>, Corner> corners_by_point;
  };
} // namespace CornerMG

#endif
