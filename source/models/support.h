#ifndef cornermg_models_support_h
#define cornermg_models_support_h

#include <cornermg/models/problem.h>

namespace CornerMG::internal
{
  /**
   * Refuse a problem in which a piece of the domain can move without strain. A
   * single piece with only fluxes may: its solution is the one of mean zero.
   */
  void
  require_support(const Problem &problem);

  /**
   * How many times stiffer the material is than the reaction and Robin's
   * conditions that alone hold it; one if values are prescribed. The matrix is
   * that close to singular.
   */
  double
  looseness(const Problem &problem);

  /**
   * How many times stiffer Robin's conditions are than the material across the
   * domain; at least one. Their loads fill the first residual by about as much.
   */
  double
  robin_stiffness(const Problem &problem);
} // namespace CornerMG::internal

#endif
