#ifndef cornermg_base_memory_h
#define cornermg_base_memory_h

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>

namespace CornerMG::internal
{
  /**
   * The bytes that this process may still allocate: the least of what the
   * machine has free, its control groups allow and its resource limits allow.
   * The first two are divided among @p n_processes.
   */
  std::size_t
  available_memory(unsigned int n_processes = 1);

  /** The most physical memory that this process has held, in bytes. */
  std::size_t
  peak_memory();

  /**
   * Zeroed memory that starts a cache line. Large blocks come from the kernel
   * in huge pages, which cost nothing until touched. Vector loads may run 512
   * bytes past either end.
   */
  std::shared_ptr<void>
  allocate_zeroed(std::size_t n_bytes);

  /** An array of numbers in memory from allocate_zeroed(). */
  template <typename Number>
  class Buffer
  {
  public:
    Buffer() = default;

    explicit Buffer(const std::size_t size)
      : memory(allocate_zeroed(size * sizeof(Number)))
      , n_entries(size)
    {
    }

    Buffer(const Buffer &other)
      : Buffer(other.size())
    {
      std::copy(other.begin(), other.end(), begin());
    }

    Buffer(Buffer &&other) noexcept
      : memory(std::move(other.memory))
      , n_entries(std::exchange(other.n_entries, 0))
    {
    }

    Buffer &
    operator=(Buffer other) noexcept
    {
      std::swap(memory, other.memory);
      std::swap(n_entries, other.n_entries);
      return *this;
    }

    ~Buffer() = default;

    std::size_t
    size() const
    {
      return n_entries;
    }

    Number *
    begin()
    {
      return static_cast<Number *>(memory.get());
    }

    const Number *
    begin() const
    {
      return static_cast<const Number *>(memory.get());
    }

    Number *
    end()
    {
      return begin() + n_entries;
    }

    const Number *
    end() const
    {
      return begin() + n_entries;
    }

    Number &
    operator[](const std::size_t i)
    {
      return begin()[i];
    }

    const Number &
    operator[](const std::size_t i) const
    {
      return begin()[i];
    }

  private:
    std::shared_ptr<void> memory;
    std::size_t           n_entries = 0;
  };
} // namespace CornerMG::internal

#endif
