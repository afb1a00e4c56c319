#include <cornermg/base/exceptions.h>
#include <cornermg/base/geometry.h>
#include <cornermg/base/threads.h>

#include <set>

#include "multigrid/banded_factor.h"
#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A color for each rank such that no rank has ghosts of one of its color.
     */
    std::vector<unsigned int>
    color_ranks(const Partition &partition)
    {
      const Communicator &communicator = partition.communicator();
      std::set<std::array<unsigned int, 2>> own_links;
      for (const unsigned int ghost : partition.ghosts())
        own_links.insert(
          {std::max(communicator.rank(), partition.owner(ghost)),
           std::min(communicator.rank(), partition.owner(ghost))});
      std::vector<std::vector<unsigned int>> earlier(communicator.size());
      for (const auto &[high, low] :
           communicator.gather(std::vector(own_links.begin(), own_links.end())))
        earlier[high].push_back(low);
      std::vector<unsigned int> colors(communicator.size());
      for (unsigned int rank = 0; rank < colors.size(); ++rank)
        while (std::any_of(earlier[rank].begin(), earlier[rank].end(),
                           [&](const unsigned int other) {
                             return colors[other] == colors[rank];
                           }))
          ++colors[rank];
      return colors;
    }

    /** Call @p visit with every column of every row of a block. */
    template <typename Visitor>
    void
    for_each_column(const SparseRows<double> &matrix,
                    const IndexLists         &blocks,
                    const unsigned int        block,
                    const Visitor            &visit)
    {
      for (unsigned int e = blocks.start[block]; e < blocks.start[block + 1];
           ++e)
        for (unsigned int k = matrix.start[blocks.indices[e]];
             k < matrix.start[blocks.indices[e] + 1]; ++k)
          visit(matrix.columns[k]);
    }
  } // namespace

  template <typename Number>
  BlockGaussSeidel<Number>::Group::Group(
    const SparseRows<double>        &matrix,
    const std::vector<unsigned int> &positions,
    const IndexLists                &blocks,
    const std::vector<unsigned int> &members,
    std::vector<unsigned int>       &place_in_block)
  {
    std::size_t n_rows    = 0;
    std::size_t n_entries = 0;
    for (const unsigned int block : members)
      for (unsigned int e = blocks.start[block]; e < blocks.start[block + 1];
           ++e, ++n_rows)
        n_entries +=
          matrix.start[blocks.indices[e] + 1] - matrix.start[blocks.indices[e]];
    rows.reserve(n_rows, n_entries);
    row_positions.reserve(n_rows);

    BandedFactor band;
    for (const unsigned int block : members)
      {
        const unsigned int *const block_rows =
          &blocks.indices[blocks.start[block]];
        const unsigned int size = blocks.start[block + 1] - blocks.start[block];
        for (unsigned int i = 0; i < size; ++i)
          {
            const unsigned int row = block_rows[i];
            place_in_block[row]    = i;
            for (unsigned int k = matrix.start[row]; k < matrix.start[row + 1];
                 ++k)
              {
                rows.append(positions[matrix.columns[k]], matrix.values[k]);
                if (const unsigned int j = place_in_block[matrix.columns[k]];
                    j <= i)
                  band.add(i - j, matrix.values[k]);
              }
            rows.close();
            row_positions.push_back(positions[row]);
            band.close_row();
          }
        for (unsigned int i = 0; i < size; ++i)
          place_in_block[block_rows[i]] = no_index;
        block_start.push_back(row_positions.size());
        largest_block = std::max(largest_block, size);
      }
    factor_start = std::move(band.start);
    factor.assign(band.lower.begin(), band.lower.end());
    inverse_pivots.assign(band.inverse_pivots.begin(),
                          band.inverse_pivots.end());
  }

  template <typename Number>
  void
  BlockGaussSeidel<Number>::Group::sweep(Number *const       x,
                                         const Number *const b,
                                         const bool          backward) const
  {
    thread_local std::vector<Number> scratch;
    scratch.resize(std::max<std::size_t>(scratch.size(), largest_block));
    Number *const      y        = scratch.data();
    const unsigned int n_blocks = block_start.size() - 1;
    for (unsigned int step = 0; step < n_blocks; ++step)
      {
        const unsigned int block = backward ? n_blocks - 1 - step : step;
        const unsigned int first = block_start[block];
        const unsigned int size  = block_start[block + 1] - first;
        for (unsigned int i = 0, row = first; i < size; ++i, ++row)
          {
            Number sum = b[row_positions[row]] - rows.times(row, x);
            for (unsigned int k   = factor_start[row],
                              end = factor_start[row + 1];
                 k < end; ++k)
              sum -= factor[k] * y[i + k - end];
            y[i] = sum;
          }
        for (unsigned int i = 0; i < size; ++i)
          y[i] *= inverse_pivots[first + i];
        for (unsigned int i = size; i-- > 0;)
          {
            const Number value = y[i];
            x[row_positions[first + i]] += value;
            for (unsigned int k   = factor_start[first + i],
                              end = factor_start[first + i + 1];
                 k < end; ++k)
              y[i + k - end] -= factor[k] * value;
          }
      }
  }

  template <typename Number>
  BlockGaussSeidel<Number>::BlockGaussSeidel(
    const SparseRows<double>        &matrix,
    const std::vector<unsigned int> &positions,
    const IndexLists                &blocks,
    const Partition                 &partition,
    const bool                       keep_order)
    : partition(partition)
  {
    constexpr unsigned int                 group_size = 4096;
    const unsigned int                     n_owned    = partition.n_owned();
    std::vector<std::vector<unsigned int>> groups(1);
    std::vector<unsigned int>              shared_blocks;
    for (unsigned int block = 0, size = 0; block < blocks.size(); ++block)
      {
        bool is_shared = false;
        if (partition.n_local() > n_owned)
          for_each_column(matrix, blocks, block,
                          [&](const unsigned int column) {
                            is_shared |= positions[column] >= n_owned;
                          });
        if (size >= group_size && !keep_order)
          {
            groups.emplace_back();
            size = 0;
          }
        (is_shared ? shared_blocks : groups.back()).push_back(block);
        size += blocks.start[block + 1] - blocks.start[block];
      }

    // A group takes the first color that writes nothing which it reads. Groups
    // that find none get a color each.
    std::vector<std::uint64_t> writing_colors(positions.size());
    std::vector<unsigned int>  place_in_block(positions.size(), no_index);
    colors.resize(64);
    for (const std::vector<unsigned int> &group : groups)
      {
        std::uint64_t taken = 0;
        for (const unsigned int block : group)
          for_each_column(matrix, blocks, block,
                          [&](const unsigned int column) {
                            taken |= writing_colors[column];
                          });
        const std::uint64_t bit = ~taken & (taken + 1);
        for (const unsigned int block : group)
          for (unsigned int e = blocks.start[block];
               e < blocks.start[block + 1]; ++e)
            writing_colors[blocks.indices[e]] |= bit;
        (bit == 0 ? colors.emplace_back() : colors[__builtin_ctzll(bit)])
          .emplace_back(matrix, positions, blocks, group, place_in_block);
      }
    colors.erase(std::remove_if(colors.begin(), colors.end(),
                                [](const std::vector<Group> &color) {
                                  return color.empty();
                                }),
                 colors.end());

    if (partition.communicator().size() == 1)
      return;
    shared.emplace_back(matrix, positions, blocks, shared_blocks,
                        place_in_block);
    const std::vector<unsigned int> turns = color_ranks(partition);
    turn    = turns[partition.communicator().rank()];
    n_turns = 1 + *std::max_element(turns.begin(), turns.end());
  }

  template <typename Number>
  void
  BlockGaussSeidel<Number>::take_turns(Number *const       x,
                                       const Number *const b,
                                       const bool          backward) const
  {
    Number *const ghosts = x + partition.n_owned();
    for (unsigned int step = 0; step < n_turns; ++step)
      {
        partition.update_ghosts(x);
        const std::vector<Number> before(ghosts, x + partition.n_local());
        if (turn == (backward ? n_turns - 1 - step : step))
          shared[0].sweep(x, b, backward);
        for (std::size_t i = 0; i < before.size(); ++i)
          ghosts[i] -= before[i];
        partition.compress(x);
      }
  }

  template <typename Number>
  void
  BlockGaussSeidel<Number>::sweep(Number *const       x,
                                  const Number *const b,
                                  const bool          backward) const
  {
    if (backward)
      take_turns(x, b, true);
    for (std::size_t step = 0; step < colors.size(); ++step)
      {
        const std::vector<Group> &color =
          colors[backward ? colors.size() - 1 - step : step];
        parallel_for(color.size(), [&](const std::size_t i) {
          color[i].sweep(x, b, backward);
        });
      }
    if (!backward)
      take_turns(x, b, false);
  }

  template class BlockGaussSeidel<float>;
  template class BlockGaussSeidel<double>;
} // namespace CornerMG::internal
