#ifndef cornermg_hp_functionals_h
#define cornermg_hp_functionals_h

#include "hp/system.h"

namespace CornerMG::internal::Hp
{
  /** Takes a coarse cell, a shape function and its component. */
  using Reading =
    std::function<double(unsigned int, const PointValue &, unsigned int)>;

  /**
   * The mean of a linear function of the solution's value and derivatives over
   * the sides of a point.
   *
   * @param sides The coarse cells that stand for them.
   * @param read Gives that linear function.
   * @param order The highest derivative that it reads.
   */
  Functional
  point_functional(const Space                     &space,
                   Vec2                             point,
                   const std::vector<unsigned int> &sides,
                   const Reading                   &read,
                   unsigned int                     order);

  /**
   * Take the rigid motions of a free body out of one component of the
   * displacement at a point.
   */
  void
  subtract_rigid_motions(const System &system,
                         Vec2          point,
                         unsigned int  component,
                         Functional   &functional);

  /**
   * One component of the flux through some coarse edges, which are sorted, as
   * measure_fluxes() defines it. Those of Neumann's condition are left out, as
   * their data gives them. Collective.
   */
  Functional
  flux_functional(const System                    &system,
                  const std::vector<unsigned int> &edges,
                  unsigned int                     component);
} // namespace CornerMG::internal::Hp

#endif
