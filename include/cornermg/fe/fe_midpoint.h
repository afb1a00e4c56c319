#ifndef cornermg_fe_fe_midpoint_h
#define cornermg_fe_fe_midpoint_h

#include <deal.II/fe/fe_simplex_p.h>

namespace CornerMG
{
  /**
   * Linear polynomials on triangles, given by their values at the midpoints of
   * the edges. Shape function @f$f@f$ is @f$\varphi_f = 1 - 2 \lambda_f@f$,
   * where @f$\lambda_f@f$ is the barycentric coordinate of the vertex opposite
   * face @f$f@f$. The midpoint rule is exact for quadratics, so
   * @f[
   *   \int_T \varphi_f \varphi_g = \frac{|T|}{3} \delta_{fg}.
   * @f]
   * Use FE_MidpointDG or FE_CrouzeixRaviart.
   */
  class FE_MidpointBase : public dealii::FE_SimplexPoly<2>
  {
  public:
    dealii::FiniteElementDomination::Domination
    compare_for_domination(const dealii::FiniteElement<2> &other,
                           unsigned int codim) const override;

  protected:
    /**
     * @param is_discontinuous Whether each cell has its own unknown on an edge.
     */
    explicit FE_MidpointBase(bool is_discontinuous);
  };

  /**
   * Discontinuous P1 in the basis of FE_MidpointBase, in which the mass matrix
   * is diagonal. It spans the space of `FE_SimplexDGP<2>(1)`, and works
   * wherever that does. In this basis Richardson's iteration is the smoother of
   * Brenner, Cui and Sung for the interior penalty method: see
   * MGSmootherMidpoint, and step 2 of the tutorial.
   *
   * @code
   * dof_handler.distribute_dofs(FE_MidpointDG());
   * @endcode
   */
  class FE_MidpointDG : public FE_MidpointBase
  {
  public:
    FE_MidpointDG();

    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<2>>
    clone() const override;
  };

  /**
   * The element of Crouzeix and Raviart (1973): P1 functions that are
   * continuous at the midpoints of the edges, so that
   * @f[
   *   \int_e [\![ v ]\!] \, ds = 0
   * @f]
   * on each inner edge @f$e@f$. A form such as
   * @f$\sum_T \int_T \nabla u \cdot \nabla v@f$ is summed cell by cell, and
   * needs no face terms. The orders are those of continuous P1.
   *
   * @code
   * dof_handler.distribute_dofs(FE_CrouzeixRaviart());
   * VectorTools::interpolate_boundary_values(dof_handler, 0, g, constraints);
   * @endcode
   *
   * Its spaces are not nested, so deal.II's own transfers throw: use
   * MGTransferGraded and SolutionTransferGraded. It takes no hanging nodes.
   */
  class FE_CrouzeixRaviart : public FE_MidpointBase
  {
  public:
    FE_CrouzeixRaviart();

    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<2>>
    clone() const override;

    /** Throws: the spaces are not nested. */
    const dealii::FullMatrix<double> &
    get_prolongation_matrix(
      unsigned int                     child,
      const dealii::RefinementCase<2> &refinement_case =
        dealii::RefinementCase<2>::isotropic_refinement) const override;

    /** True, so that hanging nodes reach the next function. */
    bool
    hp_constraints_are_implemented() const override;

    /** Throws: the element takes no hanging nodes. */
    void
    get_subface_interpolation_matrix(const dealii::FiniteElement<2> &source,
                                     unsigned int                    subface,
                                     dealii::FullMatrix<double>     &matrix,
                                     unsigned int face = 0) const override;
  };
} // namespace CornerMG

#endif
