#ifndef cornermg_tests_fe_sample_elements_h
#define cornermg_tests_fe_sample_elements_h

#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/fe/fe_morley.h>

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_simplex_p_bubbles.h>
#include <deal.II/fe/fe_system.h>

#include "base/helpers.h"

namespace Testing
{
  /** An element, and for each component the degree that it reproduces. */
  struct Sample
  {
    std::shared_ptr<const dealii::FiniteElement<2>> fe;
    std::vector<int>                                degrees;
  };

  /**
   * Stock elements up to their highest degree, ours, and systems within
   * systems.
   */
  inline std::vector<Sample>
  sample_elements()
  {
    using namespace dealii;
    const int top = CornerMG::internal::Compatibility::highest_simplex_degree;
    const int in_system =
      CornerMG::internal::Compatibility::systems_ignore_line_orientation ? 2 :
                                                                           top;
    const FE_SimplexP<2> p1(1), p2(2);
    return {{FE_SimplexP<2>(top).clone(), {top}},
            {FE_SimplexDGP<2>(top).clone(), {top}},
            {FE_SimplexP_Bubbles<2>(2).clone(), {2}},
            {FE_Morley().clone(), {2}},
            {FESystem<2>(FE_SimplexP<2>(in_system), 2).clone(),
             {in_system, in_system}},
            {FESystem<2>(FESystem<2>(p2, 1, FE_Morley(), 2), 1,
                         FE_CrouzeixRaviart(), 1, FE_MidpointDG(), 1, p1, 1)
               .clone(),
             {2, 2, 2, 1, 1, 1}}};
  }

  /** A different polynomial of the given degree in each component. */
  class Polynomials : public dealii::Function<2>
  {
  public:
    explicit Polynomials(const std::vector<int> &degrees)
      : Function(degrees.size())
    {
      for (const int degree : degrees)
        parts.push_back(std::make_unique<FormulaFunction>(
          Formula::parse(concatenate("(0.3 + x - y / ", parts.size() + 2, ")^",
                                     degree, " + y^", degree))));
    }

    double
    value(const dealii::Point<2> &p,
          const unsigned int      component) const override
    {
      return parts[component]->value(p);
    }

    dealii::Tensor<1, 2>
    gradient(const dealii::Point<2> &p,
             const unsigned int      component) const override
    {
      return parts[component]->gradient(p);
    }

  private:
    std::vector<std::unique_ptr<FormulaFunction>> parts;
  };
} // namespace Testing

#endif
