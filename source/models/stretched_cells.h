#ifndef cornermg_models_stretched_cells_h
#define cornermg_models_stretched_cells_h

#include <cornermg/models/problem.h>

/**
 * The stretch of a cell is its length over its height. Its couplings along and
 * across differ by the square of that, so round-off in the stronger spoils the
 * weaker, which alone carries a flow along an insulated wall.
 */
namespace CornerMG::internal
{
  /**
   * Whether some cell is so stretched that the solver must take care of
   * round-off.
   */
  bool
  has_stretched_cells(const CoarseMesh &mesh);

  /**
   * What the rounding of the matrix may do to the solution. No refinement shows
   * it.
   */
  struct MatrixRoundOff
  {
    /** Relative to the size of the solution. */
    double error = 0;

    /** A sentence that names the cell which causes it. */
    std::string cause;
  };

  MatrixRoundOff
  matrix_round_off(const Problem &problem);
} // namespace CornerMG::internal

#endif
