#ifndef cornermg_benchmarks_parts_h
#define cornermg_benchmarks_parts_h

#include "problems.h"

/** The parts of the benchmark. Each prints tables of docs/performance.md. */
namespace Benchmarks
{
  /**
   * Set-up and solution against the best peer of each family. Also draws the
   * ratios in speed.svg. If it @p is_quick, only the smaller size runs.
   */
  void
  compare_with_peers(const std::vector<Case> &cases, bool is_quick);

  /** The assembled back end against BoomerAMG. */
  void
  compare_assembled();

  /** Full multigrid against peers that also stop at the discrete error. */
  void
  compare_full_multigrid();

  /** Ten eigenvalues against one solve on the same level. */
  void
  measure_eigenvalues();

  void
  measure_size(bool is_quick);

  void
  measure_threads();

  /**
   * Rows for the ranks of this run. Times are given only with a core for each.
   */
  void
  measure_ranks(const CornerMG::Communicator &world);
} // namespace Benchmarks

#endif
