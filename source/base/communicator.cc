#include <cornermg/base/communicator.h>
#include <cornermg/base/exceptions.h>

#include <deal.II/base/mpi.h>

#include <limits>
#include <numeric>

namespace CornerMG
{
  namespace Ranks = dealii::Utilities::MPI;

  namespace
  {
    /** MPI's counts and displacements are of the type int. */
    constexpr std::size_t largest_count = std::numeric_limits<int>::max();

    /**
     * deal.II sends vectors of plain numbers as they are, with a short header.
     */
    using Bytes                       = std::vector<char>;
    constexpr std::size_t header_size = 64;
  } // namespace

  Communicator::Communicator(MPI_Comm communicator)
    : handle(communicator)
  {
    if (!Ranks::job_supports_mpi())
      return;
    this_rank = Ranks::this_mpi_process(handle);
    n_ranks   = Ranks::n_mpi_processes(handle);
  }

  unsigned int
  Communicator::n_ranks_on_machine() const
  {
    if (n_ranks == 1)
      return 1;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                        &machine);
    const unsigned int count = Communicator(machine).size();
    MPI_Comm_free(&machine);
    return count;
  }

  void
  Communicator::sum(std::vector<double> &values) const
  {
    for (std::size_t first = 0; first < values.size() && n_ranks > 1;
         first += largest_count)
      {
        const dealii::ArrayView<double> part(&values[first],
                                             std::min(largest_count,
                                                      values.size() - first));
        Ranks::sum(dealii::ArrayView<const double>(part), handle, part);
      }
  }

  double
  Communicator::sum(const double value) const
  {
    return n_ranks > 1 ? Ranks::sum(value, handle) : value;
  }

  double
  Communicator::max(const double value) const
  {
    return n_ranks > 1 ? Ranks::max(value, handle) : value;
  }

  std::string
  Communicator::gather_bytes(const std::string &bytes) const
  {
    internal::require(sum(static_cast<double>(bytes.size())) <= largest_count,
                      "More than 2 GB would have to be gathered on one rank. "
                      "Use a multigrid solver, or refine less.");
    // Utilities::MPI::all_gather() would compress them, which takes far longer.
    const int              size  = static_cast<int>(bytes.size());
    const std::vector<int> sizes = Ranks::all_gather(handle, size);
    std::vector<int>       offsets(n_ranks + 1);
    std::partial_sum(sizes.begin(), sizes.end(), offsets.begin() + 1);
    std::string all(offsets.back(), '\0');
    MPI_Allgatherv(bytes.data(), size, MPI_BYTE, all.data(), sizes.data(),
                   offsets.data(), MPI_BYTE, handle);
    return all;
  }

  std::string
  Communicator::deliver_bytes(const std::vector<std::string> &messages) const
  {
    if (n_ranks == 1)
      return messages.front();
    std::map<unsigned int, Bytes> outgoing;
    std::size_t                   longest = 0;
    for (unsigned int rank = 0; rank < n_ranks; ++rank)
      if (!messages[rank].empty())
        {
          outgoing[rank].assign(messages[rank].begin(), messages[rank].end());
          longest = std::max(longest, messages[rank].size());
        }
    internal::require(max(static_cast<double>(longest + header_size)) <=
                        largest_count,
                      "One rank would have to send another more than 2 GB at "
                      "once. Use more ranks, or refine less.");
    std::string received;
    for (const auto &[rank, part] : Ranks::some_to_some(handle, outgoing))
      received.append(part.begin(), part.end());
    return received;
  }
} // namespace CornerMG
