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

  namespace
  {
    /**
     * A virtual machine hands idle memory back to its host, and the next to
     * touch it waits for longer than a short run takes. So each solver finds as
     * much memory in use lately as it needs. It still gets fresh pages.
     */
    void
    wake_memory(const double n_bytes)
    {
      Buffer<char> block(static_cast<std::size_t>(1.3 * n_bytes));
      for (std::size_t k = 0; k < block.size(); k += 4096)
        *static_cast<volatile char *>(&block[k]) = 1;
    }
  } // namespace

  Measurement
  best_of(const unsigned int n_runs, const std::function<Measurement()> &run)
  {
    return interleave({run}, n_runs)[0];
  }

  std::vector<Measurement>
  interleave(const std::vector<std::function<Measurement()>> &solvers,
             const unsigned int                               n_rounds)
  {
    std::vector<Measurement> best;
    for (const auto &run : solvers)
      {
        // Return freed memory to the system, and restart the kernel's record of
        // the peak.
        malloc_trim(0);
        std::ofstream("/proc/self/clear_refs") << "5";
        const std::size_t before = peak_memory();
        best.push_back(run());
        best.back().bytes = static_cast<double>(peak_memory() - before);
      }
    for (unsigned int round = 1; round < n_rounds; ++round)
      for (std::size_t k = 0; k < solvers.size(); ++k)
        {
          wake_memory(best[k].bytes);
          if (Measurement next = solvers[k](); next.seconds < best[k].seconds)
            {
              next.bytes = best[k].bytes;
              best[k]    = next;
            }
        }
    return best;
  }

  Measurement
  triad()
  {
    constexpr std::size_t n = 1 << 25;
    Buffer<double>        a(n), b(n), c(n);
    for (Buffer<double> *const array : {&a, &b, &c})
      std::fill(array->begin(), array->end(), 1.);
    Stopwatch watch;
    parallel_ranges(n, 1 << 20,
                    [&](const std::size_t first, const std::size_t end) {
                      const std::array<double, 3>         factors = {1, 3, 0};
                      const std::array<const double *, 3> rows    = {&b[first],
                                                                     &c[first],
                                                                     &c[first]};
                      row_combine(end - first, 3, factors.data(), rows.data(),
                                  &a[first], false);
                      return 0.;
                    });
    return {"triad", watch.lap()};
  }
} // namespace Benchmarks
