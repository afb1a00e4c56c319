#ifndef cornermg_base_communicator_h
#define cornermg_base_communicator_h

#include <mpi.h>

#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace CornerMG
{
  /**
   * The ranks that share a computation. With a single rank no MPI function is
   * called, so serial programs need not initialize MPI.
   */
  class Communicator
  {
  public:
    /** Only this process. */
    Communicator() = default;

    /** The ranks of @p communicator, which must outlive this object. */
    Communicator(MPI_Comm communicator);

    MPI_Comm
    get() const
    {
      return handle;
    }

    unsigned int
    rank() const
    {
      return this_rank;
    }

    unsigned int
    size() const
    {
      return n_ranks;
    }

    /** How many of the ranks run on this machine. Collective. */
    unsigned int
    n_ranks_on_machine() const;

    /** Replace each value by its sum over the ranks. */
    void
    sum(std::vector<double> &values) const;

    /** The sum of @p value over the ranks. */
    double
    sum(double value) const;

    /** The largest @p value of any rank. */
    double
    max(double value) const;

    /** The items of all ranks, in the order of the ranks. */
    template <typename Item>
    std::vector<Item>
    gather(const std::vector<Item> &items) const
    {
      return n_ranks == 1 ? items :
                            from_bytes<Item>(gather_bytes(to_bytes(items)));
    }

    /** Send `items[r]` to rank r; return all that this rank was sent. */
    template <typename Item>
    std::vector<Item>
    deliver(const std::vector<std::vector<Item>> &items) const
    {
      std::vector<std::string> messages;
      messages.reserve(items.size());
      for (const std::vector<Item> &list : items)
        messages.push_back(to_bytes(list));
      return from_bytes<Item>(deliver_bytes(messages));
    }

  private:
    template <typename Item>
    static std::string
    to_bytes(const std::vector<Item> &items)
    {
      static_assert(std::is_trivially_copyable_v<Item>);
      return {reinterpret_cast<const char *>(items.data()),
              items.size() * sizeof(Item)};
    }

    template <typename Item>
    static std::vector<Item>
    from_bytes(const std::string &bytes)
    {
      std::vector<Item> items(bytes.size() / sizeof(Item));
      bytes.copy(reinterpret_cast<char *>(items.data()), bytes.size());
      return items;
    }

    std::string
    gather_bytes(const std::string &bytes) const;

    std::string
    deliver_bytes(const std::vector<std::string> &messages) const;

    MPI_Comm     handle    = MPI_COMM_SELF;
    unsigned int this_rank = 0;
    unsigned int n_ranks   = 1;
  };
} // namespace CornerMG

#endif
