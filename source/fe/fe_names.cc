#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/fe/fe_morley.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/fe/fe_simplex_hierarchical.h>

#include "fe/element_layout.h"

// deal.II declares add_fe_name() but does not instantiate it.
#include <deal.II/fe/fe_tools.templates.h>

namespace CornerMG
{
  namespace
  {
    template <typename FE>
    class Factory : public dealii::FETools::FEFactoryBase<2>
    {
    public:
      std::unique_ptr<dealii::FiniteElement<2>>
      get(const unsigned int degree) const override
      {
        auto fe = std::make_unique<FE>();
        internal::require(degree <= fe->degree, "There is ", fe->get_name(),
                          " but no such element of degree ", degree, ".");
        return fe;
      }

      std::unique_ptr<dealii::FiniteElement<2>>
      get(const dealii::Quadrature<1> & /*points*/) const override
      {
        internal::fail(FE().get_name(),
                       " has fixed nodes and takes no quadrature.");
      }
    };

    class HierarchicalFactory : public dealii::FETools::FEFactoryBase<2>
    {
    public:
      std::unique_ptr<dealii::FiniteElement<2>>
      get(const unsigned int degree) const override
      {
        return std::make_unique<FE_SimplexHierarchical>(degree);
      }

      std::unique_ptr<dealii::FiniteElement<2>>
      get(const dealii::Quadrature<1> & /*points*/) const override
      {
        internal::fail(
          "FE_SimplexHierarchical has no nodes and takes no quadrature.");
      }
    };

    // deal.II takes ownership of the factories.
    [[maybe_unused]] const bool registered = []() {
      dealii::FETools::add_fe_name<2, 2>("FE_MidpointDG",
                                         new Factory<FE_MidpointDG>);
      dealii::FETools::add_fe_name<2, 2>("FE_CrouzeixRaviart",
                                         new Factory<FE_CrouzeixRaviart>);
      dealii::FETools::add_fe_name<2, 2>("FE_Morley", new Factory<FE_Morley>);
      dealii::FETools::add_fe_name<2, 2>("FE_SimplexHierarchical",
                                         new HierarchicalFactory);
      return true;
    }();

    std::array<const Element *, 6>
    all_elements()
    {
      return {&Element::continuous(1),      &Element::continuous(2),
              &Element::discontinuous(),    &Element::midpoint(),
              &Element::crouzeix_raviart(), &Element::morley()};
    }
  } // namespace

  std::unique_ptr<dealii::FiniteElement<2>>
  make_finite_element(const Element &element)
  {
    // Not every deal.II knows its own simplex elements by name.
    if (&element == &Element::discontinuous())
      return std::make_unique<dealii::FE_SimplexDGP<2>>(1);
    if (&element == &Element::continuous(element.degree))
      return std::make_unique<dealii::FE_SimplexP<2>>(element.degree);
    return dealii::FETools::get_fe_by_name<2, 2>(element.name);
  }

  const Element *
  internal::find_element(const dealii::FiniteElement<2> &fe)
  {
    for (const Element *const element : all_elements())
      if (fe.get_name() == element->name)
        return element;
    return nullptr;
  }

  const Element &
  element_of(const dealii::FiniteElement<2> &fe)
  {
    if (const Element *const element = internal::find_element(fe))
      return *element;
    std::vector<std::string> names;
    for (const Element *const element : all_elements())
      names.emplace_back(element->name);
    internal::fail("The element ", fe.get_name(),
                   " is not supported here. Use one of ",
                   internal::join(names, ", "), ".");
  }
} // namespace CornerMG
