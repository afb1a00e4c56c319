#ifndef cornermg_fe_fe_names_h
#define cornermg_fe_fe_names_h

#include <cornermg/fe/element.h>

#include <deal.II/fe/fe.h>

namespace CornerMG
{
  /**
   * The deal.II class of an element. Loading this library also enters its
   * classes in the list of `dealii::FETools::get_fe_by_name()`.
   */
  std::unique_ptr<dealii::FiniteElement<2>>
  make_finite_element(const Element &element);

  /** The definition behind a deal.II class; throws if there is none. */
  const Element &
  element_of(const dealii::FiniteElement<2> &fe);
} // namespace CornerMG

#endif
