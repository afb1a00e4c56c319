#ifndef cornermg_spectrum_eigensolver_h
#define cornermg_spectrum_eigensolver_h

#include <cornermg/multigrid/solver_settings.h>

#include "spectrum/pencil.h"

namespace CornerMG::internal
{
  /** What the Spectrum of a coarser level tells about this one. */
  struct Guesses
  {
    /** Arrays that are close to its vectors. They need not be solutions. */
    std::vector<Pencil::Vector> vectors;

    /** Its own values and clearance. */
    std::vector<double> values;
    double              clearance = 0;
  };

  /** What find_lowest() is to do. */
  struct Search
  {
    unsigned int count;

    /** The relative error of each eigenvalue. */
    double tolerance;

    /** How many vectors a like search has ended with. */
    std::size_t n_vectors = 0;

    Guesses guesses = {};
  };

  /** The low end of the positive spectrum of a Pencil. */
  struct Spectrum
  {
    /**
     * In ascending order. A few guards follow those that were asked for, to
     * show the gap above them. A small Pencil may have too few.
     */
    std::vector<double> values;

    /** The relative errors of those that were asked for. */
    std::vector<double> errors;

    /** One for each value, orthonormal in K. */
    std::vector<Pencil::Vector> vectors;

    /** All other eigenvalues lie above this. Zero if that is not known. */
    double clearance = 0;

    /** Its residuals are the largest error at each Rayleigh-Ritz step. */
    SolverReport report;

    unsigned int n_solves = 0;
  };

  /**
   * ARPACK finds the vectors, or guesses stand for them. Rayleigh-Ritz steps
   * with rough solves of the true residuals then bring them to the tolerance.
   * Last, ARPACK searches their complement for one that was skipped.
   * Collective.
   */
  Spectrum
  find_lowest(const Pencil &pencil, Search search);

  /** About how many vectors that holds at once, besides those of a solve. */
  unsigned int
  n_vectors_needed(unsigned int count, bool has_guesses);
} // namespace CornerMG::internal

#endif
