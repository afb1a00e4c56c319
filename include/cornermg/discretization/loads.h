#ifndef cornermg_discretization_loads_h
#define cornermg_discretization_loads_h

#include <cornermg/discretization/backend.h>

namespace CornerMG
{
  /**
   * The compressed load of the problem: sources, point loads and boundary
   * terms.
   */
  Backend::Vector
  assemble_load(const Backend &backend);

  /**
   * The values of the prescribed unknowns. Where two parts meet, their mean.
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
   * Visit the cells of this rank that contain @p point, with its reference
   * coordinates.
   */
  void
  for_each_cell_at(
    const Backend &backend,
    Vec2           point,
    const std::function<void(const FineCell &, const CellIndices &, Vec2)>
      &visit);
} // namespace CornerMG::internal

#endif
