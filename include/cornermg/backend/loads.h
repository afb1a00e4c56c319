#ifndef cornermg_backend_loads_h
#define cornermg_backend_loads_h

#include <cornermg/backend/backend.h>

namespace CornerMG
{
  /**
   * The right-hand side @f$\ell(\varphi_i)@f$ of the weak form in
   * Discretization: sources, point loads and the terms on edges. It is
   * compressed, and ready for Backend::solve(). Collective.
   *
   * @param backend The level, which also gives the problem.
   */
  Backend::Vector
  assemble_load(const Backend &backend);

  /**
   * The values of the prescribed unknowns, by interpolation of the data. Where
   * two parts meet, their mean. Floating parts get zero.
   *
   * @param backend The level, which also gives the problem.
   */
  Backend::BoundaryValues
  boundary_values(const Backend &backend);
} // namespace CornerMG

namespace CornerMG::internal
{
  /**
   * The degree of quadrature for smooth data that varies over @p length: the
   * least that keeps the expansion of the error, and more where cells are
   * large.
   */
  unsigned int
  quadrature_degree(const Discretization &discretization,
                    unsigned int          level,
                    double                length);

  /**
   * Add ∫ density φ over the cells that meet @p window, without compressing.
   */
  void
  add_cell_load(const Backend   &backend,
                const Formula   &density,
                unsigned int     degree,
                const Annulus   &window,
                Backend::Vector &load);

  /**
   * Visit each face with each of its owned unknowns that its condition
   * prescribes.
   */
  void
  for_each_held_unknown(
    const Backend                                             &backend,
    const std::function<void(const EdgeFace &, unsigned int)> &visit);

  /**
   * Put the values of the floating parts, by their numbers in
   * Problem::conditioned_parts(), into a load and its boundary values.
   * Collective.
   */
  void
  add_floating_values(const Backend             &backend,
                      const std::vector<double> &floating_values,
                      Backend::Vector           &load,
                      Backend::BoundaryValues   &values);
} // namespace CornerMG::internal

#endif
