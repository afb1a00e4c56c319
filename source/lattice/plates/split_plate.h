#ifndef cornermg_lattice_plates_split_plate_h
#define cornermg_lattice_plates_split_plate_h

#include "lattice/solver.h"

namespace CornerMG::internal
{
  /**
   * A formula for the rigidity may range so far. Beyond about 1e8, the errors
   * of the three parts outweigh the forces in the stiff cells.
   */
  constexpr double most_rigidity_ratio = 1e7;

  /**
   * Whether a method is Morley's with its default solver, for a plate that is
   * held only along one loop of its boundary, and clamped where that is curved.
   */
  bool
  can_be_split(const Discretization &method, const SolverSettings &settings);

  /** The part of that which concerns the element and the settings. */
  bool
  asks_for_split(const Discretization &method, const SolverSettings &settings);

  /**
   * Solves Morley's system exactly by three problems of second order on
   * continuous P1, after Krendl, Rafetseder and Zulehner (2016) and Rafetseder
   * and Zulehner (2018):
   *
   * 1. Poisson's equation for p, whose moments balance the load inside.
   * 2. A problem like plane elasticity for the stress function φ, whose moments
   *    are free of load and minimize the complementary energy.
   * 3. Poisson's equation for the deflection at the vertices.
   *
   * See PlateCells for the steps between them, and CoarseRim and Holes for the
   * boundary. The matrix and the cycle of LatticeSolver::finest() are those of
   * @p whole, which gets its levels only when they are asked for.
   */
  std::unique_ptr<LatticeSolver>
  make_split_plate(std::shared_ptr<const Discretization> method,
                   std::unique_ptr<LatticeSolver>        whole);
} // namespace CornerMG::internal

#endif
