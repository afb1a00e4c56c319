#ifndef cornermg_benchmarks_own_code_h
#define cornermg_benchmarks_own_code_h

#include <string>
#include <vector>

namespace Benchmarks
{
  /** A job that both CornerMG and deal.II have code for. */
  struct Comparison
  {
    std::string job;
    std::string unit;
    double      ours;
    double      theirs;
  };

  /** The reasons for the code that the architecture page lists as ours. */
  std::vector<Comparison>
  compare_own_code();
} // namespace Benchmarks

#endif
