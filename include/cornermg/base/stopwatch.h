#ifndef cornermg_base_stopwatch_h
#define cornermg_base_stopwatch_h

#include <chrono>

namespace CornerMG::internal
{
  /** Measures wall time. */
  class Stopwatch
  {
  public:
    /** The seconds since construction or the previous call. */
    double
    lap()
    {
      const auto previous = start;
      start               = std::chrono::steady_clock::now();
      return std::chrono::duration<double>(start - previous).count();
    }

  private:
    std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
  };
} // namespace CornerMG::internal

#endif
