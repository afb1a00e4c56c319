#ifndef cornermg_lattice_linear_levels_h
#define cornermg_lattice_linear_levels_h

#include "lattice/packs/packing.h"
#include "lattice/space.h"

/** The vectors of a Space of continuous P1. */
namespace CornerMG::internal
{
  /** Copy one into the layout of a Packing of the same mesh. */
  template <typename T>
  void
  copy_to_packs(const Space   &space,
                const Packing &packing,
                const T       *from,
                T             *to);

  /** The way back. It leaves the ghosts as they are. */
  template <typename T>
  void
  copy_from_packs(const Space   &space,
                  const Packing &packing,
                  const T       *from,
                  T             *to);

  /**
   * Put the interpolant of @p coarse_vector into @p fine_vector, which is zero
   * and on the next level; or add the transpose the other way, patch by patch.
   */
  void
  interpolate_linearly(const Space &coarse,
                       const Space &fine,
                       double      *coarse_vector,
                       double      *fine_vector,
                       bool         transposed);
} // namespace CornerMG::internal

#endif
