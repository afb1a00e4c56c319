#ifndef cornermg_fe_fe_midpoint_h
#define cornermg_fe_fe_midpoint_h

#include <deal.II/fe/fe_simplex_p.h>

namespace CornerMG
{
  /**
   * Linear polynomials on triangles, given by their values at the edge
   * midpoints.
   */
  class FE_MidpointBase : public dealii::FE_SimplexPoly<2>
  {
  public:
    dealii::FiniteElementDomination::Domination
    compare_for_domination(const dealii::FiniteElement<2> &other,
                           unsigned int codim) const override;

  protected:
    explicit FE_MidpointBase(bool is_discontinuous);
  };

  /**
   * Discontinuous P1 with its unknowns at the edge midpoints, the basis in
   * which the mass matrix is diagonal. Shape function f is 1 - 2λ, where λ is
   * the barycentric coordinate opposite face f.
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
   * The element of Crouzeix and Raviart: P1 functions that are continuous at
   * the edge midpoints. Its spaces are not nested, so deal.II's own transfers
   * throw; use MGTransferGraded.
   */
  class FE_CrouzeixRaviart : public FE_MidpointBase
  {
  public:
    FE_CrouzeixRaviart();

    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<2>>
    clone() const override;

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
