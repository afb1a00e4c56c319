#ifndef cornermg_fe_mapping_hierarchical_h
#define cornermg_fe_mapping_hierarchical_h

#include <cornermg/base/compatibility.h>

#include <deal.II/fe/mapping_fe.h>

namespace CornerMG
{
  /**
   * A mapping of any degree up to 15 on triangles, to go with
   * FE_SimplexHierarchical on curved domains. Each edge follows its own
   * manifold, so it is enough to give one to the boundary. The functions of
   * that element carry the curve into the cell, which keeps the order of
   * convergence.
   *
   * @code
   * for (const auto &face : triangulation.active_face_iterators())
   *   if (face->at_boundary())
   *     face->set_manifold_id(0);
   * triangulation.set_manifold(0, SphericalManifold<2>());
   * const MappingHierarchical mapping(fe.degree);
   * FEValues<2> fe_values(mapping, fe, QGaussTriangle(fe.degree + 2), flags);
   * @endcode
   */
  class MappingHierarchical : public dealii::MappingFE<2>
  {
  public:
    /** @param degree That of the polynomials, usually the element's. */
    explicit MappingHierarchical(unsigned int degree);

    std::unique_ptr<dealii::Mapping<2>>
    clone() const override;

    /** A box around the cell with its curved edges. */
    dealii::BoundingBox<2>
    get_bounding_box(
      const dealii::Triangulation<2>::cell_iterator &cell) const override;

  protected:
    /**
     * The point at @p t in [0, 1] along a face, from the cell's vertex of that
     * number on.
     */
    virtual dealii::Point<2>
    point_on_face(const dealii::Triangulation<2>::cell_iterator &cell,
                  unsigned int                                   face,
                  double                                         t) const;

    /**
     * The coefficients of the map: the vertices, and then those of the edges.
     */
    internal::Compatibility::MappingPoints<dealii::Point<2>>
    compute_mapping_support_points(
      const dealii::Triangulation<2>::cell_iterator &cell) const override;
  };
} // namespace CornerMG

#endif
