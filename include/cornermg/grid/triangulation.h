#ifndef cornermg_grid_triangulation_h
#define cornermg_grid_triangulation_h

#include <cornermg/corners/corner.h>

#include <deal.II/grid/tria.h>

namespace CornerMG
{
  /**
   * A serial, shared or fully distributed triangulation of triangles on which
   * `DoFHandler::distribute_mg_dofs()` works. Construct it without mesh
   * smoothing.
   *
   * deal.II before 9.7 crashes when it refines triangles under the flag
   * `limit_level_difference_at_vertices`, yet insists on that flag for level
   * DoFs. Global refinement has the property anyway, so this class reports the
   * flag without setting it.
   */
  template <typename Base = dealii::Triangulation<2>>
  class MultilevelTriangulation : public Base
  {
  public:
    using Base::Base;

    const typename Base::MeshSmoothing &
    get_mesh_smoothing() const override
    {
      static const auto flag = Base::limit_level_difference_at_vertices;
      return flag;
    }
  };

  /**
   * Fill an empty triangulation with the triangles of @p mesh, in their order.
   * The numbers of parts and regions become boundary and material ids.
   */
  void
  create_triangulation(const CoarseMesh         &mesh,
                       dealii::Triangulation<2> &triangulation);

  /** Like create_triangulation(), with the quadrilaterals of @p mesh. */
  void
  create_quadrilateral_triangulation(const CoarseMesh         &mesh,
                                     dealii::Triangulation<2> &triangulation);

  /**
   * The coarse cells of a serial or shared triangulation as plain data, for
   * find_corners(). Boundary and material ids become parts and regions.
   */
  CoarseMesh
  to_coarse_mesh(const dealii::Triangulation<2> &triangulation);

  /**
   * Make `refine_global()` grade toward the corners. Local refinement throws
   * from then on, as deal.II's hanging-node constraints would be wrong.
   */
  void
  attach_grading(dealii::Triangulation<2>  &triangulation,
                 const std::vector<Corner> &corners);
} // namespace CornerMG

#endif
