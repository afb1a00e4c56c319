#ifndef cornermg_lattice_patch_curves_h
#define cornermg_lattice_patch_curves_h

#include "lattice/patch_mesh.h"

/**
 * Patches are straight, so one with a side on a curve is cut on every level,
 * and its new vertex moves to the curve. Their number doubles with each level,
 * while that of the cells grows fourfold. On the first few levels all patches
 * of a curved coarse cell are cut and follow its CellMap, which makes room.
 */
namespace CornerMG::internal
{
  /** How many levels those are for a cell. */
  unsigned int
  n_bent_levels(const CellMap &map);

  /** Whether the next level moves the new point on a face of a patch. */
  bool
  bends(const Problem &problem, const Patch &patch, unsigned int face);

  /** How far it moves, if it lies at the fraction @p t of the face. */
  Vec2
  bulge(const Problem &problem,
        const Patch   &patch,
        unsigned int   face,
        double         t);

  /**
   * The closest point to @p point in the patches of a coarse cell. They miss
   * slivers along a curve.
   */
  Vec2
  closest_in_patches(const PatchMesh &mesh,
                     unsigned int     coarse_cell,
                     Vec2             point);
} // namespace CornerMG::internal

#endif
