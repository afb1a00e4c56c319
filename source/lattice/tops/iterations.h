#ifndef cornermg_lattice_tops_iterations_h
#define cornermg_lattice_tops_iterations_h

#include "lattice/tops/top_level.h"

/**
 * The products and the vector operations of each TopLevel. All arguments must
 * outlive the result.
 */
namespace CornerMG::internal
{
  template <typename T>
  class DiscontinuousMatrix;

  /** The cycle of P2 gives this multiple of its answer. */
  constexpr double quadratic_gain = 4. / 3;

  /**
   * For a level of P2 whose packs all have a QuadraticView. It is as cheap as
   * the iteration of P1 on the level @p halves, whose vectors it has.
   */
  template <typename T, int C>
  std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<T> &top, const PackLevel<T, C> &halves);

  /** For any other level of P2, with the matrices of its cells. */
  template <typename T, int C>
  std::unique_ptr<LinearSolverOnArrays>
  make_cell_iteration(const TopLevel<T>     &top,
                      const PackLevel<T, C> &halves,
                      const Space           &space,
                      const LinearForm      &form);

  template <typename T>
  std::unique_ptr<LinearSolverOnArrays>
  make_discontinuous_iteration(const TopLevel<T>            &top,
                               const DiscontinuousMatrix<T> &matrix);
} // namespace CornerMG::internal

#endif
