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
  };

  /**
   * The problems on which the manual times high degrees, on one thread. They
   * take turns with @p peers, whose best time goes to @p peer_seconds.
   */
  std::vector<AccuracyRun>
  run_high_degrees(const std::vector<std::function<Measurement()>> &peers,
                   double &peer_seconds);
} // namespace Benchmarks

#endif
