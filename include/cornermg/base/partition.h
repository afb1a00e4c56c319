#ifndef cornermg_base_partition_h
#define cornermg_base_partition_h

#include <cornermg/base/communicator.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

namespace dealii::Utilities::MPI
{
  class Partitioner;
}

namespace CornerMG::internal
{
  /** The messages that this rank has sent to exchange ghost entries. */
  struct MessageCount
  {
    std::size_t n_exchanges = 0;
    std::size_t n_messages  = 0;
    std::size_t n_bytes     = 0;
  };

  /** The running totals of all partitions, for benchmarks to read and reset. */
  MessageCount &
  message_count();

  /**
   * Which entries of a vector this rank holds: a range that it owns, followed
   * by ghosts. A thin layer over deal.II's Partitioner for raw arrays.
   */
  class Partition
  {
  public:
    Partition() = default;

    /**
     * The ranks own consecutive ranges of the given sizes. @p ghosts may repeat
     * indices and contain owned ones. Collective.
     */
    Partition(const Communicator       &communicator,
              unsigned int              n_owned,
              std::vector<unsigned int> ghosts = {});

    const Communicator &
    communicator() const
    {
      return ranks;
    }

    unsigned int
    n_global() const
    {
      return starts.back();
    }

    unsigned int
    first_owned() const
    {
      return starts[ranks.rank()];
    }

    unsigned int
    n_owned() const
    {
      return starts[ranks.rank() + 1] - first_owned();
    }

    /** The length of an array with the owned entries and the ghosts. */
    unsigned int
    n_local() const
    {
      return n_owned() + ghost_indices.size();
    }

    bool
    owns(const unsigned int global) const
    {
      return global - first_owned() < n_owned();
    }

    /** The rank that owns an entry. */
    unsigned int
    owner(const unsigned int global) const
    {
      return std::upper_bound(starts.begin(), starts.end(), global) -
             starts.begin() - 1;
    }

    /** The position of an owned or ghost entry in an array. */
    unsigned int
    to_local(const unsigned int global) const
    {
      return owns(global) ? global - first_owned() : ghost_position(global);
    }

    unsigned int
    to_global(const unsigned int local) const
    {
      return local < n_owned() ? first_owned() + local :
                                 ghost_indices[local - n_owned()];
    }

    const std::vector<unsigned int> &
    ghosts() const
    {
      return ghost_indices;
    }

    /** Copy the owners' values to the ghosts. Collective. */
    template <typename Number>
    void
    update_ghosts(Number *array) const;

    /** Add the ghosts to their owners and zero them. Collective. */
    template <typename Number>
    void
    compress(Number *array) const;

    /** deal.II's form of this partition. */
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner>
    partitioner() const;

  private:
    unsigned int
    ghost_position(unsigned int global) const;

    Communicator              ranks;
    std::vector<unsigned int> starts = {0, 0};
    std::vector<unsigned int> ghost_indices;
    mutable std::shared_ptr<const dealii::Utilities::MPI::Partitioner> exchange;
  };
} // namespace CornerMG::internal

#endif
