#include <cornermg/base/memory.h>
#include <cornermg/base/threads.h>

#include <sys/mman.h>
#include <sys/resource.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <string>

#include "base/huge_pages.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The number after the word @p key in a file, or the first if no key. */
    std::optional<std::size_t>
    read_value(const std::filesystem::path &path, const std::string &key = "")
    {
      std::ifstream file(path);
      for (std::string word; word != key && file >> word;)
        {
        }
      std::size_t value = 0;
      return file >> value ? std::optional(value) : std::nullopt;
    }

    std::size_t
    remainder(const std::size_t limit, const std::size_t used)
    {
      return limit - std::min(limit, used);
    }

    /** What the control groups of this process leave, in version 1 or 2. */
    std::size_t
    free_in_control_groups()
    {
      std::size_t   least = std::numeric_limits<std::size_t>::max();
      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        {
          const bool version_1 = line.find(":memory:") != std::string::npos;
          if (!version_1 && line.rfind("0::", 0) != 0)
            continue;
          const std::filesystem::path root =
            version_1 ? "/sys/fs/cgroup/memory" : "/sys/fs/cgroup";
          std::filesystem::path group =
            line.substr(line.find(':', line.find(':') + 1) + 1);
          for (bool done = false; !done; group = group.parent_path())
            {
              done                               = !group.has_relative_path();
              const std::filesystem::path folder = root / group.relative_path();
              if (const auto limit =
                    read_value(folder / (version_1 ? "memory.limit_in_bytes" :
                                                     "memory.max")))
                least = std::min(
                  least,
                  remainder(*limit, read_value(folder / "memory.stat",
                                               version_1 ? "total_rss" : "anon")
                                      .value_or(0)));
            }
        }
      return least;
    }
  } // namespace

  std::size_t
  available_memory(const unsigned int n_processes)
  {
    std::size_t least = free_in_control_groups();
    if (const auto kilobytes = read_value("/proc/meminfo", "MemAvailable:"))
      least = std::min(least, *kilobytes * 1024);
    least /= n_processes;
    for (const auto &[resource, key] :
         {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")})
      if (rlimit limit{};
          getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        {
          // These limits also count what BLAS and the threads map but hardly
          // touch.
          const std::size_t left =
            remainder(limit.rlim_cur,
                      1024 * read_value("/proc/self/status", key).value_or(0));
          least =
            std::min(least, left - std::min<std::size_t>(left / 2, 256 << 20));
        }
    return least;
  }

  std::size_t
  peak_memory()
  {
    return 1024 * read_value("/proc/self/status", "VmHWM:").value_or(0);
  }

  void
  prefer_huge_pages(void *block, std::size_t n_bytes)
  {
    constexpr std::size_t page = std::size_t(2) << 20;
    if (std::align(page, page, block, n_bytes) != nullptr)
      madvise(block, n_bytes / page * page, MADV_HUGEPAGE);
  }

  std::shared_ptr<void>
  allocate_zeroed(const std::size_t n_bytes)
  {
    constexpr std::size_t padding   = 512;
    constexpr std::size_t huge_page = 2 << 20;
    if (n_bytes < huge_page / 2)
      {
        constexpr std::size_t       line = 64;
        const std::shared_ptr<void> block(
          std::calloc(n_bytes + 2 * padding + line, 1), std::free);
        if (!block)
          throw std::bad_alloc();
        return {block, static_cast<char *>(block.get()) + padding + line -
                         reinterpret_cast<std::uintptr_t>(block.get()) % line};
      }

    const std::size_t length = n_bytes + 3 * huge_page;
    void *const       start  = mmap(nullptr, length, PROT_READ | PROT_WRITE,
                                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
      throw std::bad_alloc();
    const std::shared_ptr<void> block(start, [length](void *const address) {
      munmap(address, length);
    });

    // Arrays that start at one offset in their pages evict each other from
    // cache.
    static std::atomic<unsigned int> counter{0};
    const std::size_t stagger = padding + std::size_t(counter++ % 16) * 8512;
    char *const       first =
      static_cast<char *>(start) +
      (huge_page - reinterpret_cast<std::uintptr_t>(start) % huge_page);
    // A shorter tail is cleared sooner in small pages. But each of those that is
    // read before it is written interrupts all other threads.
    const std::size_t least_tail = n_threads() == 1 ? huge_page / 4 : 1;
    prefer_huge_pages(first, stagger + n_bytes + huge_page - least_tail);
    return {block, first + stagger};
  }
} // namespace CornerMG::internal
