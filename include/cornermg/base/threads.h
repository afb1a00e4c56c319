#ifndef cornermg_base_threads_h
#define cornermg_base_threads_h

#include <cstddef>
#include <functional>

/**
 * Compile a function with plain loops once for each width of vector
 * instructions, and choose among them when the program starts.
 */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#  define CORNERMG_VECTORIZED \
    __attribute__((           \
      target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#  define CORNERMG_VECTORIZED
#endif

namespace CornerMG
{
  /** Use at most @p n threads from now on; zero means one for each core. */
  void
  set_thread_limit(unsigned int n);

  /** The number of threads in use. */
  unsigned int
  n_threads();

  namespace internal
  {
    /** Call @p task for 0 to n - 1, roughly in that order. */
    void
    parallel_for(std::size_t n, const std::function<void(std::size_t)> &task);

    /**
     * The sum of the tasks' results, in an order that no thread count changes.
     */
    double
    parallel_sum(std::size_t n, const std::function<double(std::size_t)> &task);

    /**
     * Like parallel_sum(), for pieces of @p grain entries of the range [0, n).
     */
    double
    parallel_ranges(
      std::size_t                                            n,
      std::size_t                                            grain,
      const std::function<double(std::size_t, std::size_t)> &task);
  } // namespace internal
} // namespace CornerMG

#endif
