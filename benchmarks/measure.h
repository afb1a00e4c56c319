#ifndef cornermg_benchmarks_measure_h
#define cornermg_benchmarks_measure_h

#include <functional>
#include <string>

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
  };

  /** The fastest of @p n_runs runs, with the memory of the first. */
  Measurement
  best_of(unsigned int n_runs, const std::function<Measurement()> &run);

  /**
   * The bytes a second of `a = b + s c` on arrays far larger than the cache,
   * with the current threads.
   */
  double
  triad_bandwidth();
} // namespace Benchmarks

#endif
