#include <cornermg/base/exceptions.h>
#include <cornermg/base/geometry.h>
#include <cornermg/base/threads.h>

#include <set>

#include "base/huge_pages.h"
#include "multigrid/banded_factor.h"
#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * A color for each rank such that no rank has ghosts of one of its color.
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

    /**
     * Solve L D Lᵀ y = y in place. A width known at compile time keeps the last
     * values in registers; the one that arrives last is subtracted last. @p y
     * has @p width zeros before it.
     */
    template <unsigned int fixed_width, typename Number>
    __attribute__((always_inline)) inline void
    substitute(const unsigned int  size,
               const unsigned int  any_width,
               const Number *const factor,
               Number *const       y)
    {
      const std::ptrdiff_t width = fixed_width > 0 ? fixed_width : any_width;
      Number               last  = 0;
      for (std::ptrdiff_t i = 0; i < size; ++i)
        {
          const Number *const row = factor + i * (width + 1);
          Number              sum = y[i];
#pragma GCC unroll 12
          for (std::ptrdiff_t d = width; d > 1; --d)
            sum -= row[d] * y[i - d];
          y[i] = last = sum - row[1] * last;
        }
      std::fill_n(y + size, width, Number(0));
      last = 0;
      for (std::ptrdiff_t i = size; i-- > 0;)
        {
          // Past the block, the next one's factor meets zeros.
          const Number *const row = factor + i * (width + 1);
          Number              sum = y[i] * row[0];
#pragma GCC unroll 12
          for (std::ptrdiff_t d = width; d > 1; --d)
            sum -= row[d * (width + 2)] * y[i + d];
          y[i] = last = sum - row[width + 2] * last;
        }
    }

    /**
     * The processor cannot guess where the next blocks lie in the vectors. A
     * line reads those beside it, so a sweep fetches about two lines ahead.
     */
    constexpr unsigned int rows_ahead = 512;

    /** The next width that has code of its own. */
    unsigned int
    rounded_width(const unsigned int width)
    {
      return width <= 1 ? 1 : width <= 6 ? 6 : width <= 9 ? 9 : width;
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
    reserve_in_huge_pages(rows, n_rows, n_entries);
    row_positions.reserve(n_rows);

    has_points = n_rows == members.size();
    factor.reserve(has_points ? n_rows : 2 * n_rows + 6);
    if (has_points)
      {
        for (const unsigned int block : members)
          add_point(matrix, positions, blocks.indices[blocks.start[block]]);
        return;
      }

    BandedFactor band;
    for (const unsigned int block : members)
      {
        const unsigned int *const block_rows =
          &blocks.indices[blocks.start[block]];
        const unsigned int size = blocks.start[block + 1] - blocks.start[block];
        for (unsigned int i = 0; i < size; ++i)
          {
            place_in_block[block_rows[i]] = i;
            row_positions.push_back(positions[block_rows[i]]);
          }
        if (!add_line(matrix, positions, block_rows, size, place_in_block))
          add_band(matrix, positions, block_rows, size, place_in_block, band);
        for (unsigned int i = 0; i < size; ++i)
          place_in_block[block_rows[i]] = no_index;
        block_start.push_back(row_positions.size());
        factor_start.push_back(to_index(factor.size()));
        largest_block = std::max(largest_block, size);
        largest_width = std::max(largest_width, bandwidths.back());
      }
    factor.resize(factor.size() +
                  std::size_t(largest_width + 1) * (largest_width + 2));
  }

  template <typename Number>
  bool
  BlockGaussSeidel<Number>::Group::add_line(
    const SparseRows<double>        &matrix,
    const std::vector<unsigned int> &positions,
    const unsigned int *const        block_rows,
    const unsigned int               size,
    const std::vector<unsigned int> &place_in_block)
  {
    double inverse_pivot = 0;
    for (unsigned int i = 0; i < size; ++i)
      {
        double diagonal = 0, lower = 0;
        bool   is_wide = false;
        for (unsigned int k   = matrix.start[block_rows[i]],
                          end = matrix.start[block_rows[i] + 1];
             k < end; ++k)
          if (const unsigned int j = place_in_block[matrix.columns[k]];
              j == no_index)
            rows.append(positions[matrix.columns[k]], matrix.values[k]);
          else
            {
              diagonal += j == i ? matrix.values[k] : 0;
              lower += j + 1 == i ? matrix.values[k] : 0;
              is_wide |= j + 1 < i;
            }
        const double multiplier = lower * inverse_pivot;
        const double pivot      = diagonal - lower * multiplier;
        if (is_wide || !(pivot > BandedFactor::least_pivot * diagonal))
          {
            rows.start.resize(block_start.back() + 1);
            rows.columns.resize(rows.start.back());
            rows.values.resize(rows.start.back());
            factor.resize(factor_start.back());
            return false;
          }
        rows.close();
        factor.push_back(static_cast<Number>(inverse_pivot = 1 / pivot));
        factor.push_back(static_cast<Number>(multiplier));
      }
    bandwidths.push_back(1);
    is_singular.push_back(false);
    return true;
  }

  template <typename Number>
  void
  BlockGaussSeidel<Number>::Group::add_band(
    const SparseRows<double>        &matrix,
    const std::vector<unsigned int> &positions,
    const unsigned int *const        block_rows,
    const unsigned int               size,
    const std::vector<unsigned int> &place_in_block,
    BandedFactor                    &band)
  {
    band.clear();
    for (unsigned int i = 0; i < size; ++i)
      {
        for (unsigned int k = matrix.start[block_rows[i]];
             k < matrix.start[block_rows[i] + 1]; ++k)
          if (const unsigned int j = place_in_block[matrix.columns[k]]; j <= i)
            band.add(i - j, matrix.values[k]);
        band.close_row();
      }
    const bool         keeps_all = std::count(band.inverse_pivots.begin(),
                                              band.inverse_pivots.end(), 0.) > 0;
    const unsigned int width     = rounded_width(band.bandwidth());
    is_singular.push_back(keeps_all);
    bandwidths.push_back(width);
    factor.resize(factor.size() + std::size_t(size) * (width + 1));
    for (unsigned int i = 0; i < size; ++i)
      {
        for (unsigned int k = matrix.start[block_rows[i]];
             k < matrix.start[block_rows[i] + 1]; ++k)
          if (keeps_all || place_in_block[matrix.columns[k]] == no_index)
            rows.append(positions[matrix.columns[k]], matrix.values[k]);
        rows.close();
        Number *const row = &factor[factor_start.back() + i * (width + 1)];
        row[0]            = static_cast<Number>(band.inverse_pivots[i]);
        std::reverse_copy(band.lower.begin() + band.start[i],
                          band.lower.begin() + band.start[i + 1], row + 1);
      }
  }

  template <typename Number>
  void
  BlockGaussSeidel<Number>::Group::add_point(
    const SparseRows<double>        &matrix,
    const std::vector<unsigned int> &positions,
    const unsigned int               row)
  {
    double diagonal = 0;
    for (unsigned int k = matrix.start[row]; k < matrix.start[row + 1]; ++k)
      if (matrix.columns[k] == row)
        diagonal += matrix.values[k];
      else
        rows.append(positions[matrix.columns[k]], matrix.values[k]);
    require<ExcIndefiniteMatrix>(diagonal >= 0,
                                 "The matrix is not positive definite.");
    // An unknown without an equation rests.
    if (diagonal == 0)
      {
        rows.columns.resize(rows.start.back());
        rows.values.resize(rows.start.back());
        return;
      }
    rows.close();
    row_positions.push_back(positions[row]);
    factor.push_back(static_cast<Number>(1 / diagonal));
  }

  template <typename Number>
  CORNERMG_VECTORIZED void
  BlockGaussSeidel<Number>::Group::sweep_points(Number *const       x,
                                                const Number *const b,
                                                const bool backward) const
  {
    for (unsigned int step = 0, n = rows.n_rows(); step < n; ++step)
      {
        const unsigned int i = backward ? n - 1 - step : step;
        x[row_positions[i]] =
          factor[i] * (b[row_positions[i]] - rows.times(i, x));
      }
  }

  template <typename Number>
  CORNERMG_VECTORIZED void
  BlockGaussSeidel<Number>::Group::sweep(Number *const       x,
                                         const Number *const b,
                                         const bool          backward) const
  {
    if (has_points)
      return sweep_points(x, b, backward);
    thread_local std::vector<Number> scratch;
    scratch.resize(
      std::max<std::size_t>(scratch.size(), largest_block + 2 * largest_width));
    std::fill_n(scratch.begin(), largest_width, Number(0));
    Number *const      y        = scratch.data() + largest_width;
    const unsigned int n_blocks = block_start.size() - 1;
    const unsigned int n_rows   = rows.n_rows();
    const unsigned int lead     = backward ? 0U - rows_ahead : rows_ahead;
    for (unsigned int step = 0; step < n_blocks; ++step)
      {
        const unsigned int block = backward ? n_blocks - 1 - step : step;
        const unsigned int first = block_start[block];
        const unsigned int size  = block_start[block + 1] - first;
        const auto         load  = [&](const unsigned int i) {
          const unsigned int ahead = std::min(first + i + lead, n_rows - 1);
          __builtin_prefetch(x + row_positions[ahead]);
          __builtin_prefetch(b + row_positions[ahead]);
          return b[row_positions[first + i]] - rows.times(first + i, x);
        };
        const Number *const entries = &factor[factor_start[block]];
        if (bandwidths[block] == 1 && !is_singular[block])
          {
            // The wait for each recurrence hides the loads and the stores.
            Number last = 0;
            for (unsigned int i = 0; i < size; ++i)
              {
                last = load(i) - entries[2 * std::size_t(i) + 1] * last;
                y[i] = last * entries[2 * std::size_t(i)];
              }
            last = 0;
            for (std::size_t i = size; i-- > 0;)
              x[row_positions[first + i]] = last =
                y[i] - entries[2 * i + 3] * last;
            continue;
          }
        for (unsigned int i = 0; i < size; ++i)
          y[i] = load(i);
        if (const unsigned int width = bandwidths[block]; width == 6)
          substitute<6>(size, width, entries, y);
        else if (width == 9)
          substitute<9>(size, width, entries, y);
        else
          substitute<0>(size, width, entries, y);
        for (unsigned int i = 0; i < size && is_singular[block]; ++i)
          y[i] += x[row_positions[first + i]];
        for (unsigned int i = 0; i < size; ++i)
          x[row_positions[first + i]] = y[i];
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
