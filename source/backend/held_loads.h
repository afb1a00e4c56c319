#ifndef cornermg_backend_held_loads_h
#define cornermg_backend_held_loads_h

#include <cornermg/backend/backend.h>

namespace CornerMG::internal
{
  /**
   * Like assemble_load(), but right only in the rows of the prescribed
   * unknowns, at a cost like their number. That is all that measure_fluxes()
   * reads.
   */
  Backend::Vector
  assemble_held_load(const Backend &backend);

  /** The same for add_cell_load(). */
  void
  add_held_cell_load(const Backend   &backend,
                     const Formula   &density,
                     unsigned int     degree,
                     const Annulus   &window,
                     Backend::Vector &load);
} // namespace CornerMG::internal

#endif
