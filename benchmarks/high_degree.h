#ifndef cornermg_benchmarks_high_degree_h
#define cornermg_benchmarks_high_degree_h

#include <string>
#include <vector>

#include "measure.h"

namespace Benchmarks
{
  /** A whole run to an accuracy, from its parameters to its report. */
  struct AccuracyRun
  {
    Measurement measurement;
    double      accuracy;
    std::size_t n_unknowns;
  };

  /** The problems on which the manual times high degrees, on one thread. */
  std::vector<AccuracyRun>
  run_high_degrees();
} // namespace Benchmarks

#endif
