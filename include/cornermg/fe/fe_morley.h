#ifndef cornermg_fe_fe_morley_h
#define cornermg_fe_fe_morley_h

#include <deal.II/fe/fe.h>

namespace CornerMG
{
  /**
   * The Morley element, the simplest that converges for fourth-order problems
   * such as Kirchhoff plates. Its functions are quadratic on each straight
   * triangle, and its six unknowns are
   * @f[
   *   u(x_v) \quad \text{at the vertices } x_v, \qquad
   *   \int_e \partial_n u \, ds \quad \text{over the edges } e,
   * @f]
   * in that order. The normal @f$n@f$ is that of edge_normal(), the same from
   * both sides. The functions are not even continuous, so a form such as
   * @f$\sum_T \int_T \nabla^2 u : \nabla^2 v@f$ is summed cell by cell. Its
   * energy error is of order @f$h@f$ and its @f$L^2@f$ error of order
   * @f$h^2@f$.
   *
   * @code
   * const FE_Morley fe;
   * FEValues<2> values(fe, QGaussSimplex<2>(2), update_hessians);
   * @endcode
   *
   * The shape functions do not come from a reference cell, so they exist only
   * through `FEValues` and its kin. `FESystem`, `DataOut`,
   * `VectorTools::project()` and `integrate_difference()` work. What would take
   * a slope for a value throws, or in the debug library stops at an assertion
   * of deal.II:
   *
   * | Stock | Use |
   * |---|---|
   * | `VectorTools::interpolate()` | CornerMG::interpolate() |
   * | `interpolate_boundary_values()` | constrain_plate_boundary() |
   * | `map_dofs_to_support_points()` | map_dofs_to_nodes() |
   * | `FETools::interpolate()`, `SolutionTransfer` | SolutionTransferGraded |
   * | `MGTransferPrebuilt` | MGTransferGraded |
   *
   * One case cannot be caught: `FETools::interpolate()` into an `FESystem` with
   * this element, from an element of another make-up, crashes in deal.II's
   * release library. The element takes no hanging nodes.
   */
  class FE_Morley : public dealii::FiniteElement<2>
  {
  public:
    FE_Morley();

    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<2>>
    clone() const override;

    dealii::UpdateFlags
    requires_update_flags(dealii::UpdateFlags flags) const override;

    std::pair<dealii::Table<2, bool>, std::vector<unsigned int>>
    get_constant_modes() const override;

    dealii::FiniteElementDomination::Domination
    compare_for_domination(const dealii::FiniteElement<2> &other,
                           unsigned int codim = 0) const override;

    /** The identity if @p source is this element. For any other it throws. */
    void
    get_interpolation_matrix(const dealii::FiniteElement<2> &source,
                             dealii::FullMatrix<double> &matrix) const override;

    /** True, so that hanging nodes reach a call that throws. */
    bool
    hp_constraints_are_implemented() const override;

    /** @name Calls that have no meaning for this element, and throw */
    /** @{ */
    void
    get_subface_interpolation_matrix(const dealii::FiniteElement<2> &source,
                                     unsigned int                    subface,
                                     dealii::FullMatrix<double>     &matrix,
                                     unsigned int face = 0) const override;
    double
    shape_value(unsigned int i, const dealii::Point<2> &point) const override;

    dealii::Tensor<1, 2>
    shape_grad(unsigned int i, const dealii::Point<2> &point) const override;

    dealii::Point<1>
    unit_face_support_point(unsigned int index,
                            unsigned int face = 0) const override;

    void
    convert_generalized_support_point_values_to_dof_values(
      const std::vector<dealii::Vector<double>> &point_values,
      std::vector<double>                       &dof_values) const override;

    const dealii::FullMatrix<double> &
    get_prolongation_matrix(
      unsigned int                     child,
      const dealii::RefinementCase<2> &refinement_case =
        dealii::RefinementCase<2>::isotropic_refinement) const override;

    const dealii::FullMatrix<double> &
    get_restriction_matrix(
      unsigned int                     child,
      const dealii::RefinementCase<2> &refinement_case =
        dealii::RefinementCase<2>::isotropic_refinement) const override;
    /** @} */

  protected:
    using CellIterator = dealii::Triangulation<2>::cell_iterator;
    using MappingData =
      dealii::internal::FEValuesImplementation::MappingRelatedData<2, 2>;
    using OutputData =
      dealii::internal::FEValuesImplementation::FiniteElementRelatedData<2, 2>;

    std::unique_ptr<InternalDataBase>
    get_data(dealii::UpdateFlags          flags,
             const dealii::Mapping<2>    &mapping,
             const dealii::Quadrature<2> &quadrature,
             OutputData                  &output) const override;

    std::unique_ptr<InternalDataBase>
    get_subface_data(dealii::UpdateFlags          flags,
                     const dealii::Mapping<2>    &mapping,
                     const dealii::Quadrature<1> &quadrature,
                     OutputData                  &output) const override;

    void
    fill_fe_values(const CellIterator                         &cell,
                   dealii::CellSimilarity::Similarity          similarity,
                   const dealii::Quadrature<2>                &quadrature,
                   const dealii::Mapping<2>                   &mapping,
                   const dealii::Mapping<2>::InternalDataBase &mapping_internal,
                   const MappingData                          &mapping_data,
                   const InternalDataBase                     &data,
                   OutputData &output) const override;

    using dealii::FiniteElement<2>::fill_fe_face_values;

    void
    fill_fe_face_values(
      const CellIterator                         &cell,
      unsigned int                                face,
      const dealii::hp::QCollection<1>           &quadrature,
      const dealii::Mapping<2>                   &mapping,
      const dealii::Mapping<2>::InternalDataBase &mapping_internal,
      const MappingData                          &mapping_data,
      const InternalDataBase                     &data,
      OutputData                                 &output) const override;

    void
    fill_fe_subface_values(
      const CellIterator                         &cell,
      unsigned int                                face,
      unsigned int                                subface,
      const dealii::Quadrature<1>                &quadrature,
      const dealii::Mapping<2>                   &mapping,
      const dealii::Mapping<2>::InternalDataBase &mapping_internal,
      const MappingData                          &mapping_data,
      const InternalDataBase                     &data,
      OutputData                                 &output) const override;
  };
} // namespace CornerMG

#endif
