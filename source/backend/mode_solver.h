#ifndef cornermg_backend_mode_solver_h
#define cornermg_backend_mode_solver_h

#include <cornermg/backend/backend.h>

#include "forms/eigenproblem.h"
#include "spectrum/eigensolver.h"

namespace CornerMG::internal
{
  /** Solves an Eigenproblem on finer and finer levels of a Backend. */
  class ModeSolver
  {
  public:
    /** The tolerance of the back end's solver is that of the eigenvalues. */
    ModeSolver(std::shared_ptr<Backend> backend,
               const Eigenproblem      &form,
               unsigned int             count);

    /**
     * Go on to a level by way of all below, whose modes are the guesses for the
     * next. The result lasts until the next call. Collective.
     */
    const Spectrum &
    solve(unsigned int level);

    const std::shared_ptr<Backend> backend;

  private:
    /**
     * The modes of this level, moved on by the change that the next will bring
     * at the method's order. That removes most of the smooth error of a guess,
     * which is the slowest to converge.
     */
    std::vector<Backend::Vector>
    extrapolate();

    Eigenproblem form;
    unsigned int count;
    unsigned int next_level = 0;

    /** Of this level, and of the one below. */
    Spectrum                spectrum, coarser;
    std::unique_ptr<Pencil> pencil;
  };
} // namespace CornerMG::internal

#endif
