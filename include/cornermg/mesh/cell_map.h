#ifndef cornermg_mesh_cell_map_h
#define cornermg_mesh_cell_map_h

#include <cornermg/base/point_value.h>
#include <cornermg/mesh/coarse_mesh.h>

#include <map>
#include <memory>

namespace CornerMG
{
  /**
   * The map from the reference triangle to a coarse cell whose faces may be
   * curved. With the barycentric coordinates @f$\lambda_i@f$, and the bulge
   * @f$w_f@f$ of the face from vertex @f$i@f$ to vertex @f$j@f$,
   * @f[
   *   x = \sum_i \lambda_i x_i + \sum_f \lambda_i \lambda_j \,
   *   w_f\left( \frac{1 + \lambda_j - \lambda_i}{2} \right),
   * @f]
   * which is the blending of Szabó and Babuška (1991). It is smooth, and exact
   * on the faces. All finer cells are images of triangles under it.
   */
  class CellMap
  {
  public:
    /** The map and its derivatives at a point. */
    struct Jet
    {
      /** The way from the first vertex. It keeps its digits close to that. */
      Vec2 way;

      /** The derivatives along the two reference axes. */
      std::array<Vec2, 2> axes;

      /** The second derivatives of x and of y. */
      std::array<Hessian, 2> bend;
    };

    /** The cell of a mesh, with straight faces. */
    CellMap(const CoarseMesh &mesh, unsigned int cell);

    bool
    is_curved() const
    {
      return faces[0] || faces[1] || faces[2];
    }

    /** The same cell with @p vertex as its first. */
    CellMap
    from_vertex(unsigned int vertex) const;

    /** The map at a point of the reference triangle. */
    Jet
    operator()(Vec2 reference) const;

    /** The image of such a point. */
    Vec2
    point(Vec2 reference) const;

    /** The inverse of point(), for a point in the cell or close to it. */
    Vec2
    reference_point(Vec2 place) const;

    /** What the area of the cell would be if it were everywhere as here. */
    double
    area_at(Vec2 reference) const;

    /** Whether the map keeps its orientation, with a margin. */
    bool
    is_valid() const;

    std::array<Vec2, 3> vertices;

    /** The curve of each face, in its direction; null if it is straight. */
    std::array<std::shared_ptr<const CurvedEdge>, 3> faces;
  };

  /** The maps of those cells of a mesh that have a curved face. */
  std::map<unsigned int, CellMap>
  find_curved_cells(const CoarseMesh &mesh);
} // namespace CornerMG

#endif
