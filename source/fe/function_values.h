#ifndef cornermg_fe_function_values_h
#define cornermg_fe_function_values_h

#include <cornermg/base/geometry.h>

#include <deal.II/base/function.h>

namespace CornerMG::internal
{
  /**
   * One component of a function at a point. Its class may implement any one of
   * `value()`, `vector_value()` and their lists; deal.II's release library
   * returns zero from the others.
   */
  double
  value_at(const dealii::Function<2> &function,
           unsigned int               component,
           const dealii::Point<2>    &point);

  /**
   * Morley's unknown on a face, for one component of a function. If the class
   * of the function does not implement `gradient()`, deal.II's release library
   * returns zero for it; differences of values in the cell then take its place.
   */
  double
  slope_across(const dealii::Function<2> &function,
               unsigned int               component,
               const Triangle            &cell,
               unsigned int               face);
} // namespace CornerMG::internal

#endif
