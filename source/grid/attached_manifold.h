#ifndef cornermg_grid_attached_manifold_h
#define cornermg_grid_attached_manifold_h

#include <cornermg/grid/graded_manifold.h>

#include <atomic>
#include <set>

#include "grid/curves.h"

namespace CornerMG::internal
{
  /**
   * The manifold that attach_grading() puts in the place of another, its shape.
   * It splits the edges at the corners off center, and leaves every other
   * question to the shape.
   *
   * It knows the corners by their vertex numbers, which stay the same when the
   * triangulation is shifted, turned or copied.
   */
  class AttachedManifold : public dealii::Manifold<2>
  {
  public:
    /** The grading at one vertex; see Corner. */
    struct GradedVertex
    {
      double                 ratio;
      std::set<unsigned int> bisected_toward;
    };

    using GradedVertices = std::map<unsigned int, GradedVertex>;

    /** If @p shape grades already, its grading gives way to this one. */
    AttachedManifold(const dealii::Manifold<2>      &shape,
                     const dealii::Triangulation<2> &triangulation,
                     const GradedVertices           &vertices);

    AttachedManifold(const AttachedManifold &other);

    /** Refuse refinement flags that are set on some cells and not on all. */
    static void
    require_global_refinement(const dealii::Triangulation<2> &triangulation);

    /** Note where the corners are now; the vertices may have been moved. */
    void
    update_coordinates(const dealii::Triangulation<2> &triangulation) const;

    std::unique_ptr<dealii::Manifold<2>>
    clone() const override;

    dealii::Point<2>
    get_new_point_on_line(const LineIterator &line) const override;

    dealii::Point<2>
    get_intermediate_point(const dealii::Point<2> &a,
                           const dealii::Point<2> &b,
                           const double            weight) const override
    {
      return shape->get_intermediate_point(a, b, weight);
    }

    dealii::Point<2>
    get_new_point(const dealii::ArrayView<const dealii::Point<2>> &points,
                  const dealii::ArrayView<const double> &weights) const override
    {
      return shape->get_new_point(points, weights);
    }

    void
    get_new_points(const dealii::ArrayView<const dealii::Point<2>> &points,
                   const dealii::Table<2, double>                  &weights,
                   dealii::ArrayView<dealii::Point<2>> result) const override
    {
      shape->get_new_points(points, weights, result);
    }

    dealii::Point<2>
    project_to_manifold(const dealii::ArrayView<const dealii::Point<2>> &points,
                        const dealii::Point<2> &candidate) const override
    {
      return shape->project_to_manifold(points, candidate);
    }

    dealii::Tensor<1, 2>
    get_tangent_vector(const dealii::Point<2> &a,
                       const dealii::Point<2> &b) const override
    {
      return shape->get_tangent_vector(a, b);
    }

    dealii::Tensor<1, 2>
    normal_vector(const LineIterator     &face,
                  const dealii::Point<2> &point) const override
    {
      return shape->normal_vector(face, point);
    }

    void
    get_normals_at_vertices(const LineIterator &face,
                            FaceVertexNormals  &normals) const override
    {
      shape->get_normals_at_vertices(face, normals);
    }

  private:
    double
    ratio_at(const LineIterator &line, unsigned int end) const;

    /** The point of the shape at a fraction of the way from one end of a line. */
    dealii::Point<2>
    on_curve(const LineIterator &line, unsigned int end, double fraction) const;

    std::shared_ptr<const dealii::Manifold<2>> shape;
    bool                                       is_flat;
    GradedVertices                             vertices;
    unsigned int                               n_coarse_cells;

    /** For a triangulation that numbers its vertices anew, as on each rank. */
    mutable std::shared_ptr<const GradedManifold> by_coordinates;

    /** The active cells before the last refinement that was found global. */
    mutable std::atomic<unsigned int> n_checked_cells{0};
  };
} // namespace CornerMG::internal

#endif
