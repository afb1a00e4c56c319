#ifndef cornermg_fe_fe_simplex_hierarchical_h
#define cornermg_fe_fe_simplex_hierarchical_h

#include <deal.II/base/quadrature.h>
#include <deal.II/fe/fe.h>

namespace CornerMG
{
  /**
   * Continuous polynomials of a degree @f$p@f$ from 1 to 15 on triangles. On a
   * mesh from cut_geometric_layers(), the error falls exponentially with
   * @f$p@f$, corners or not.
   *
   * <h3>The basis</h3> Let @f$\lambda_i@f$ be the barycentric coordinates,
   * @f$\ell_k@f$ the integral of Legendre's polynomial @f$P_{k-1}@f$ from -1
   * on, and @f$P_j^{(\alpha, \beta)}@f$ Jacobi's. The functions are, in this
   * order, @f{align*}{
   *   & \lambda_a && \text{for the vertex } a, \\
   *   & L_k^{ab} = (\lambda_a + \lambda_b)^k \, \ell_k\left(
   *     \frac{\lambda_b - \lambda_a}{\lambda_a + \lambda_b} \right)
   *     && \text{for the edge } ab \text{ and } 2 \le k \le p, \\
   *   & L_i^{01} \lambda_2 P_{j-1}^{(2i-1, 1)}(2 \lambda_2 - 1)
   *     && \text{inside, for } i \ge 2, \ j \ge 1, \ i + j \le p,
   * @f} after Schöberl and Zaglmayr (2005). Each edge takes its direction from
   * the coordinates of its ends, so all cells and all ranks agree on the signs
   * of its odd functions. Turning a mesh changes those signs: move it first,
   * and compute then.
   *
   * @code
   * const FE_SimplexHierarchical fe(8);
   * dof_handler.distribute_dofs(fe);
   * CornerMG::interpolate_boundary_values(dof_handler, 0, g, constraints);
   * FEValues<2> fe_values(fe, QGaussTriangle(9),
   *                       update_gradients | update_JxW_values);
   * @endcode
   *
   * <h3>What works</h3> `FEValues` and `FEFaceValues` with values, gradients
   * and Hessians, and what stands on them: `FESystem`, `DataOut`,
   * `VectorTools::project()`, `project_boundary_values()`, `point_value()` and
   * `integrate_difference()`; also
   * `DoFTools::make_zero_boundary_constraints()`, MGTransferGraded and
   * SolutionTransferGraded. MappingHierarchical follows curved edges to the
   * same degree.
   *
   * Only the unknowns at the vertices are values, and the signs depend on the
   * cell. So what needs support points or reference shape functions throws, and
   * names its replacement: interpolate() and interpolate_boundary_values() of
   * this namespace. There are no hanging nodes.
   */
  class FE_SimplexHierarchical : public dealii::FiniteElement<2>
  {
  public:
    /** @param degree The degree @f$p@f$. */
    explicit FE_SimplexHierarchical(unsigned int degree);

    /**
     * As in `FE_SimplexHierarchical<2>(8)`, which `FETools::get_fe_by_name()`
     * knows.
     */
    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<2>>
    clone() const override;

    dealii::UpdateFlags
    requires_update_flags(dealii::UpdateFlags flags) const override;

    /** The functions of the vertices sum to one. */
    std::pair<dealii::Table<2, bool>, std::vector<unsigned int>>
    get_constant_modes() const override;

    /** Only the functions of a face and of its two ends are not zero on it. */
    bool
    has_support_on_face(unsigned int i, unsigned int face) const override;

    /** Neighbors must have the same element, or a discontinuous one. */
    dealii::FiniteElementDomination::Domination
    compare_for_domination(const dealii::FiniteElement<2> &other,
                           unsigned int codim = 0) const override;

    /** True, so that a hanging node gets a message. */
    bool
    hp_constraints_are_implemented() const override;

    /**
     * Between two degrees of this element: it keeps the common coefficients.
     */
    void
    get_interpolation_matrix(const dealii::FiniteElement<2> &source,
                             dealii::FullMatrix<double> &matrix) const override;

    /** @name These throw, and name their replacements */
    /** @{ */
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

    void
    get_subface_interpolation_matrix(const dealii::FiniteElement<2> &source,
                                     unsigned int                    subface,
                                     dealii::FullMatrix<double>     &matrix,
                                     unsigned int face = 0) const override;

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

  /**
   * A rule on the triangle that is exact up to the degree @f$2 n - 1@f$, with
   * positive weights. deal.II's `QGaussSimplex` ends at @f$n = 4@f$.
   */
  class QGaussTriangle : public dealii::Quadrature<2>
  {
  public:
    /** @param n From 1 to 16; the last is exact up to degree 30. */
    explicit QGaussTriangle(unsigned int n);
  };
} // namespace CornerMG

#endif
