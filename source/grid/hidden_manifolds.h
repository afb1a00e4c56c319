#ifndef cornermg_grid_hidden_manifolds_h
#define cornermg_grid_hidden_manifolds_h

#include <deal.II/grid/tria.h>

namespace CornerMG::internal
{
  /** Throw if a ScopedFlatManifold lives for this triangulation. */
  void
  require_visible_manifolds(const dealii::Triangulation<2> &triangulation);
} // namespace CornerMG::internal

#endif
