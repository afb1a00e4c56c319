#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/fe/element.h>
#include <cornermg/fe/fe_midpoint.h>

#include <deal.II/fe/fe_nothing.h>

namespace CornerMG
{
  using namespace dealii;

  namespace
  {
    BarycentricPolynomials<2>
    midpoint_polynomials()
    {
      std::vector<BarycentricPolynomial<2>> polynomials;
      // Not 1 - 2 λ: deal.II gives a number minus a polynomial the wrong sign.
      for (unsigned int f = 0; f < 3; ++f)
        polynomials.push_back(
          BarycentricPolynomial<2>::monomial((f + 2) % 3) * -2. + 1.);
      return polynomials;
    }

    std::vector<Point<2>>
    midpoints()
    {
      std::vector<Point<2>> points;
      for (const Element::Node &node : Element::midpoint().nodes)
        points.push_back(to_point(node.reference_point()));
      return points;
    }
  } // namespace

  FE_MidpointBase::FE_MidpointBase(const bool is_discontinuous)
    : FE_SimplexPoly<2>(
        midpoint_polynomials(),
        FiniteElementData<2>(
          std::vector<unsigned int>{0, is_discontinuous ? 0U : 1U,
                                    is_discontinuous ? 3U : 0U},
          ReferenceCells::Triangle,
          1,
          1,
          FiniteElementData<2>::L2),
        CORNERMG_RESTRICTION_IS_ADDITIVE(is_discontinuous) midpoints(),
        std::vector<std::vector<Point<1>>>(
          3, std::vector<Point<1>>(is_discontinuous ? 0 : 1, Point<1>(0.5))),
        FullMatrix<double>())
  {
  }

  FiniteElementDomination::Domination
  FE_MidpointBase::compare_for_domination(const FiniteElement<2> &other,
                                          const unsigned int      codim) const
  {
    if (codim > 0 && (n_dofs_per_line() == 0 || other.n_dofs_per_face() == 0))
      return FiniteElementDomination::no_requirements;
    if (const auto *const nothing = dynamic_cast<const FE_Nothing<2> *>(&other))
      return nothing->is_dominating() ?
               FiniteElementDomination::other_element_dominates :
               FiniteElementDomination::no_requirements;
    return other.get_name() == get_name() ?
             FiniteElementDomination::either_element_can_dominate :
             FiniteElementDomination::neither_element_dominates;
  }

  FE_MidpointDG::FE_MidpointDG()
    : FE_MidpointBase(true)
  {
  }

  std::string
  FE_MidpointDG::get_name() const
  {
    return Element::midpoint().name;
  }

  std::unique_ptr<FiniteElement<2>>
  FE_MidpointDG::clone() const
  {
    return std::make_unique<FE_MidpointDG>();
  }

  FE_CrouzeixRaviart::FE_CrouzeixRaviart()
    : FE_MidpointBase(false)
  {
  }

  std::string
  FE_CrouzeixRaviart::get_name() const
  {
    return Element::crouzeix_raviart().name;
  }

  std::unique_ptr<FiniteElement<2>>
  FE_CrouzeixRaviart::clone() const
  {
    return std::make_unique<FE_CrouzeixRaviart>();
  }

  const FullMatrix<double> &
  FE_CrouzeixRaviart::get_prolongation_matrix(
    unsigned int /*child*/, const RefinementCase<2> & /*refinement_case*/) const
  {
    internal::fail("Crouzeix-Raviart spaces are not nested, so there is no "
                   "prolongation matrix. Use CornerMG::MGTransferGraded.");
  }

  bool
  FE_CrouzeixRaviart::hp_constraints_are_implemented() const
  {
    return true;
  }

  void
  FE_CrouzeixRaviart::get_subface_interpolation_matrix(
    const FiniteElement<2> & /*source*/,
    unsigned int /*subface*/,
    FullMatrix<double> & /*matrix*/,
    unsigned int /*face*/) const
  {
    internal::fail("FE_CrouzeixRaviart takes no hanging nodes. Use "
                   "refine_global(), with attach_grading() for corners.");
  }
} // namespace CornerMG
