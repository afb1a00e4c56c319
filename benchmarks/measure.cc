#include <cornermg/base/memory.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/threads.h>

#include <malloc.h>

#include <array>
#include <fstream>

#include "measure.h"

namespace Benchmarks
{
  using namespace CornerMG::internal;

  Measurement
  best_of(const unsigned int n_runs, const std::function<Measurement()> &run)
  {
    // Return freed memory to the system, and restart the kernel's record of the
    // peak.
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";
    const std::size_t before = peak_memory();
    Measurement       best   = run();
    const auto        bytes  = static_cast<double>(peak_memory() - before);
    for (unsigned int i = 1; i < n_runs; ++i)
      if (const Measurement next = run(); next.seconds < best.seconds)
        best = next;
    best.bytes = bytes;
    return best;
  }

  double
  triad_bandwidth()
  {
    constexpr std::size_t n = 1 << 25;
    Buffer<double>        a(n), b(n), c(n);
    std::fill(b.begin(), b.end(), 1.);
    std::fill(c.begin(), c.end(), 2.);
    const Measurement triad = best_of(6, [&]() {
      Stopwatch watch;
      parallel_ranges(n, 1 << 20,
                      [&](const std::size_t first, const std::size_t end) {
                        const std::array<double, 3>         factors = {1, 3, 0};
                        const std::array<const double *, 3> rows = {&b[first],
                                                                    &c[first],
                                                                    &c[first]};
                        row_combine(end - first, 3, factors.data(), rows.data(),
                                    &a[first], false);
                        return 0.;
                      });
      return Measurement{"triad", watch.lap()};
    });
    // The processor also reads the array that it overwrites.
    return 32. * n / triad.seconds;
  }
} // namespace Benchmarks
