#include <cornermg/base/threads.h>

#include <deal.II/base/multithread_info.h>

#ifdef DEAL_II_WITH_TBB
#  include <tbb/parallel_for.h>
#  include <tbb/task_arena.h>
#else
#  include <deal.II/base/thread_management.h>
#endif

#include <sched.h>

#include <atomic>
#include <numeric>
#include <vector>

namespace CornerMG
{
  namespace
  {
    std::atomic<unsigned int> thread_limit{0};

    /**
     * The cores that this process may run on, which mpirun may have limited.
     */
    unsigned int
    n_own_cores()
    {
#ifdef __linux__
      if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0)
        return CPU_COUNT(&cores);
#endif
      return dealii::MultithreadInfo::n_cores();
    }

    /**
     * Run @p work on so many threads at once, and pass on what it throws. Its
     * argument is a number that a thread mostly keeps from call to call.
     */
    void
    run_workers(const std::size_t                       n_workers,
                const std::function<void(std::size_t)> &work)
    {
#ifdef DEAL_II_WITH_TBB
      // deal.II's own tasks take several times as long to start.
      tbb::parallel_for(
        std::size_t(0), n_workers,
        [&](std::size_t /*worker*/) {
          work(tbb::this_task_arena::current_thread_index());
        },
        tbb::simple_partitioner());
#else
      std::vector<std::exception_ptr> errors(n_workers);
      const auto                      guarded = [&](const std::size_t worker) {
        try
          {
            work(worker);
          }
        catch (...)
          {
            errors[worker] = std::current_exception();
          }
      };
      dealii::Threads::TaskGroup<void> others;
      for (std::size_t worker = 1; worker < n_workers; ++worker)
        others += dealii::Threads::new_task([&, worker]() { guarded(worker); });
      guarded(0);
      others.join_all();
      for (const std::exception_ptr &error : errors)
        if (error)
          std::rethrow_exception(error);
#endif
    }
  } // namespace

  void
  set_thread_limit(const unsigned int n)
  {
    thread_limit = n;
  }

  unsigned int
  n_threads()
  {
    static const unsigned int n_cores = n_own_cores();
    const unsigned int        allowed =
      std::min(n_cores, dealii::MultithreadInfo::n_threads());
    return thread_limit == 0 ? allowed : std::min(thread_limit.load(), allowed);
  }

  namespace internal
  {
    void
    parallel_for(const std::size_t                       n,
                 const std::function<void(std::size_t)> &task)
    {
      const std::size_t n_workers =
        n < 2 ? 1 : std::min<std::size_t>(n, n_threads());
      if (n_workers == 1)
        {
          for (std::size_t i = 0; i < n; ++i)
            task(i);
          return;
        }
      // The tasks are dealt out in turn, and a thread takes its own before it
      // helps the others. So the next pass finds its data in the same cache.
      struct alignas(64) Hand
      {
        std::atomic<std::size_t> n_taken{0};
      };
      std::vector<Hand> hands(n_workers);
      run_workers(n_workers, [&](const std::size_t thread) {
        for (std::size_t k = 0; k < n_workers; ++k)
          {
            const std::size_t hand = (thread + k) % n_workers;
            const auto        next = [&]() {
              return hand + n_workers * hands[hand].n_taken++;
            };
            for (std::size_t i = next(); i < n; i = next())
              task(i);
          }
      });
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
