#ifndef cornermg_spectrum_arpack_h
#define cornermg_spectrum_arpack_h

#include <functional>

#include "spectrum/pencil.h"

namespace CornerMG::internal
{
  /** Refuse to go on in a build without ARPACK. */
  void
  require_arpack();

  /** Eigenvalues by their real parts, and a real basis of their vectors. */
  struct ArnoldiResult
  {
    std::vector<double>         values;
    std::vector<Pencil::Vector> basis;
  };

  /**
   * The greatest eigenvalues of an operator whose norm is about one, by ARPACK's
   * restarted Arnoldi iteration. That needs no inner product in which the
   * operator is symmetric. Fewer come back if not all converge. Collective.
   *
   * @param tolerance The residual of each, relative to its value.
   * @param width The vectors of the Krylov space; at least two more than the count.
   */
  ArnoldiResult
  run_arpack(const std::function<Pencil::Vector(const Pencil::Vector &)> &apply,
             const Pencil::Vector                                        &start,
             unsigned int                                                 count,
             unsigned int                                                 width,
             double              tolerance,
             const Communicator &communicator);
} // namespace CornerMG::internal

#endif
