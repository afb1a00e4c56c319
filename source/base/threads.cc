#include <cornermg/base/threads.h>

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <numeric>
#include <vector>

namespace CornerMG
{
  namespace
  {
    std::atomic<unsigned int> thread_limit{0};
  }

  void
  set_thread_limit(const unsigned int n)
  {
    thread_limit = n;
  }

  unsigned int
  n_threads()
  {
    // dealii::MultithreadInfo::set_thread_limit() acts through this control.
    const auto allowed = static_cast<unsigned int>(
      std::min<std::size_t>(tbb::this_task_arena::max_concurrency(),
                            tbb::global_control::active_value(
                              tbb::global_control::max_allowed_parallelism)));
    return thread_limit == 0 ? allowed : std::min(thread_limit.load(), allowed);
  }

  namespace internal
  {
    void
    parallel_for(const std::size_t                       n,
                 const std::function<void(std::size_t)> &task)
    {
      std::atomic<std::size_t> next{0};
      const auto               work = [&](std::size_t /*thread*/) {
        for (std::size_t i = next++; i < n; i = next++)
          task(i);
      };
      if (const std::size_t n_workers =
            n < 2 ? 1 : std::min<std::size_t>(n, n_threads());
          n_workers == 1)
        work(0);
      else
        tbb::parallel_for(std::size_t(0), n_workers, work,
                          tbb::simple_partitioner());
    }

    double
    parallel_sum(const std::size_t                         n,
                 const std::function<double(std::size_t)> &task)
    {
      if (n == 1)
        return task(0);
      std::vector<double> results(n);
      parallel_for(n, [&](const std::size_t i) { results[i] = task(i); });
      return std::accumulate(results.begin(), results.end(), 0.);
    }

    double
    parallel_ranges(const std::size_t n,
                    const std::size_t grain,
                    const std::function<double(std::size_t, std::size_t)> &task)
    {
      if (n <= grain)
        return task(0, n);
      return parallel_sum((n + grain - 1) / grain, [&](const std::size_t i) {
        return task(i * grain, std::min(n, (i + 1) * grain));
      });
    }
  } // namespace internal
} // namespace CornerMG
