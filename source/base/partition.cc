#include <cornermg/base/exceptions.h>
#include <cornermg/base/partition.h>

#include <deal.II/base/partitioner.h>

#include <cstdint>
#include <limits>
#include <numeric>

namespace CornerMG::internal
{
  namespace
  {
    void
    count(const std::size_t n_messages, const std::size_t n_bytes)
    {
      ++message_count().n_exchanges;
      message_count().n_messages += n_messages;
      message_count().n_bytes += n_bytes;
    }
  } // namespace

  MessageCount &
  message_count()
  {
    static MessageCount totals;
    return totals;
  }

  Partition::Partition(const Communicator       &communicator,
                       const unsigned int        n_owned,
                       std::vector<unsigned int> ghosts)
    : ranks(communicator)
    , starts(communicator.size() + 1)
    , ghost_indices(std::move(ghosts))
  {
    const std::vector<unsigned int> sizes = ranks.gather(std::vector{n_owned});
    // The largest unsigned int is not an index, but stands for none.
    const std::uint64_t n_entries =
      std::accumulate(sizes.begin(), sizes.end(), std::uint64_t(0));
    require(n_entries < std::numeric_limits<unsigned int>::max(),
            "A vector would have ", n_entries,
            " entries, more than the 4.29 billion that 32-bit indices can "
            "count. Refine less.");
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
    ghost_indices.erase(
      std::remove_if(ghost_indices.begin(), ghost_indices.end(),
                     [&](const unsigned int i) { return owns(i); }),
      ghost_indices.end());
    std::sort(ghost_indices.begin(), ghost_indices.end());
    ghost_indices.erase(std::unique(ghost_indices.begin(), ghost_indices.end()),
                        ghost_indices.end());
    ghost_indices.shrink_to_fit();
    // deal.II divides by the number of entries.
    if (ranks.size() == 1 || n_global() == 0)
      return;

    // Each message of an exchange is part of some rank's ghosts, and deal.II
    // counts its bytes in an int.
    require(ranks.max(
              static_cast<double>(ghost_indices.size() * sizeof(double))) <
              std::numeric_limits<int>::max(),
            "One rank would have to receive more than 2 GB at once. Use more "
            "ranks, or refine less.");

    dealii::IndexSet owned(n_global());
    dealii::IndexSet read(n_global());
    owned.add_range(first_owned(), first_owned() + n_owned);
    read.add_indices(ghost_indices.begin(), ghost_indices.end());
    exchange =
      std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, read,
                                                            ranks.get());
  }

  std::shared_ptr<const dealii::Utilities::MPI::Partitioner>
  Partition::partitioner() const
  {
    if (!exchange)
      exchange =
        std::make_shared<dealii::Utilities::MPI::Partitioner>(n_global());
    return exchange;
  }

  unsigned int
  Partition::ghost_position(const unsigned int global) const
  {
    const auto found =
      std::lower_bound(ghost_indices.begin(), ghost_indices.end(), global);
    require<Exception>(found != ghost_indices.end() && *found == global,
                       "Entry ", global, " is neither owned by rank ",
                       ranks.rank(), " nor one of its ghosts.");
    return n_owned() + (found - ghost_indices.begin());
  }

  template <typename Number>
  void
  Partition::update_ghosts(Number *const array) const
  {
    if (ranks.size() == 1 || n_global() == 0)
      return;
    std::vector<Number>             storage(exchange->n_import_indices());
    std::vector<MPI_Request>        requests;
    const dealii::ArrayView<Number> ghost_part(array + n_owned(),
                                               ghost_indices.size());
    exchange->export_to_ghosted_array_start<Number>(
      0, dealii::ArrayView<const Number>(array, n_owned()),
      dealii::make_array_view(storage), ghost_part, requests);
    exchange->export_to_ghosted_array_finish<Number>(ghost_part, requests);
    count(exchange->import_targets().size(), storage.size() * sizeof(Number));
  }

  template <typename Number>
  void
  Partition::compress(Number *const array) const
  {
    if (ranks.size() == 1 || n_global() == 0)
      return;
    std::vector<Number>             storage(exchange->n_import_indices());
    std::vector<MPI_Request>        requests;
    const dealii::ArrayView<Number> ghost_part(array + n_owned(),
                                               ghost_indices.size());
    exchange->import_from_ghosted_array_start<Number>(
      dealii::VectorOperation::add, 0, ghost_part,
      dealii::make_array_view(storage), requests);
    exchange->import_from_ghosted_array_finish<Number>(
      dealii::VectorOperation::add,
      dealii::ArrayView<const Number>(storage.data(), storage.size()),
      dealii::ArrayView<Number>(array, n_owned()), ghost_part, requests);
    std::fill(ghost_part.begin(), ghost_part.end(), Number(0));
    count(exchange->ghost_targets().size(), ghost_part.size() * sizeof(Number));
  }

  template void
  Partition::update_ghosts(float *) const;
  template void
  Partition::update_ghosts(double *) const;
  template void
  Partition::compress(float *) const;
  template void
  Partition::compress(double *) const;
} // namespace CornerMG::internal
