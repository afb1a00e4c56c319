#ifndef cornermg_benchmarks_measure_h
#define cornermg_benchmarks_measure_h

#include <functional>
#include <string>
#include <vector>

namespace Benchmarks
{
  /** One solve, set-up included. */
  struct Measurement
  {
    std::string  name;
    double       seconds    = 0;
    unsigned int iterations = 0;

    /** The load times the solution, by which two answers are compared. */
    double energy = 0;

    /** How far the process's memory rose. */
    double bytes = 0;

    /** The time in multigrid cycles, where it is known. */
    double cycle_seconds = 0;

    double setup_seconds = 0;
    double n_unknowns    = 0;

    /** The norm of b - A x over that of b, computed anew from the solution. */
    double residual = 0;
  };

  /** The fastest of @p n_runs runs, with the memory of the first. */
  Measurement
  best_of(unsigned int n_runs, const std::function<Measurement()> &run);

  /**
   * The same for several solvers. They take turns, so that a slow minute of the
   * machine meets them all.
   */
  std::vector<Measurement>
  interleave(const std::vector<std::function<Measurement()>> &solvers,
             unsigned int                                     n_rounds = 3);

  /** `a = b + s c` on arrays far larger than the cache, with all threads. */
  Measurement
  triad();
} // namespace Benchmarks

#endif
