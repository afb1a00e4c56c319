#include "lattice/packs/chain_solver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A stretch is a task, and its results stay in the first cache. */
    constexpr std::size_t steps_per_stretch = 128;

    /** Threads gain nothing on fewer steps. */
    constexpr std::size_t steps_for_threads = 384;

    /** Sum the parts of the diagonal on the ranks that own them. Collective. */
    template <int C>
    void
    sum_diagonal(const Partition &partition, SkeletonMatrix<C> &matrix)
    {
      if (partition.communicator().size() == 1)
        return;
      std::vector<double> column(partition.n_local());
      for (int j = 0; j < C; ++j)
        {
          for (std::size_t k = 0; k < column.size(); ++k)
            column[k] = matrix.diagonal[k / C](k % C, j);
          partition.compress(column.data());
          for (std::size_t k = 0; k < column.size(); ++k)
            matrix.diagonal[k / C](k % C, j) = column[k];
        }
    }

    /**
     * The inverse of a pivot on the directions in which its node may move. One
     * that round-off or obtuse angles have spoiled gives way to the diagonal.
     */
    template <typename T, int C>
    PlainBlock<C>
    invert_pivot(PlainBlock<C>        pivot,
                 const PlainBlock<C> &diagonal,
                 const Vec2 *const    direction)
    {
      const double least = 64 * std::numeric_limits<T>::epsilon();
      if constexpr (C == 2)
        if (direction != nullptr)
          {
            const SmallMatrix<double, 2, 1> t{{direction->x, direction->y}};
            const double                    size = dot(t, pivot * t);
            const double                    full = dot(t, diagonal * t);
            return scaled(1 / (size > least * full ? size : full),
                          t * transposed(t));
          }
      if (!(determinant(pivot) > least * determinant(diagonal) &&
            trace(pivot) > 0))
        pivot = diagonal;
      return inverse(pivot);
    }
  } // namespace

  template <typename T, int C>
  ChainSolver<T, C>::ChainSolver(const Packing    &packing,
                                 const Skeleton   &skeleton,
                                 SkeletonMatrix<C> matrix)
    : skeleton(skeleton)
    , addresses(skeleton.n_nodes())
  {
    const Chains chains = find_chains(skeleton, matrix);
    place(chains.branches);
    n_branch_stretches = stretch_starts.size() - 1;
    place(chains.others);

    const std::size_t n_steps = stretch_starts.back();
    for (unsigned int node = skeleton.n_owned(), k = 0; node < addresses.size();
         ++node, ++k)
      addresses[node] =
        skeleton.address(n_steps + 1 + k / n_lanes, k % n_lanes);
    solution = Buffer<Value<T, C>>(
      n_steps + 2 + (skeleton.n_nodes() - skeleton.n_owned()) / n_lanes);
    ring_addresses.resize(packing.ring_size * n_lanes);
    std::transform(skeleton.nodes_at(0),
                   skeleton.nodes_at(0) + ring_addresses.size(),
                   ring_addresses.begin(), [&](const unsigned int node) {
                     return node == no_index ? skeleton.address(n_steps, 0) :
                                               addresses[node];
                   });

    steps = Buffer<Step>(n_steps);
    for (Step &step : steps)
      {
        step.first_copies.fill(skeleton.address(packing.ring_size, 0));
        step.second_copies = step.first_copies;
      }
    factor(chains.branches, matrix);
    sum_diagonal(skeleton.partition, matrix);
    factor(chains.others, matrix);
  }

  template <typename T, int C>
  void
  ChainSolver<T, C>::place(const std::vector<Link> &links)
  {
    // Each chain goes to the shortest lane.
    std::size_t                      longest = stretch_starts.back();
    std::array<std::size_t, n_lanes> ends{};
    std::size_t                      shortest = longest;
    int                              lane     = -1;
    ends.fill(longest);
    for (const auto [node, coupling] : links)
      {
        if (coupling == no_index)
          {
            // Most chains have one node, and then the next lane is as short.
            if (lane = (lane + 1) % n_lanes; ends[lane] != shortest)
              lane = std::min_element(ends.begin(), ends.end()) - ends.begin();
            shortest = ends[lane];
            if (const std::size_t length = ends[lane] - stretch_starts.back();
                length >= steps_per_stretch &&
                8 * (longest - ends[lane]) <= length)
              {
                ends.fill(longest);
                stretch_starts.push_back(longest);
              }
          }
        const unsigned int address = skeleton.address(ends[lane]++, lane);
        longest                    = std::max(longest, ends[lane]);
        if (node < skeleton.n_owned())
          addresses[node] = address;
        else
          hooks.push_back({node, address});
      }
    if (!links.empty())
      stretch_starts.push_back(longest);
  }

  template <typename T, int C>
  void
  ChainSolver<T, C>::factor(const std::vector<Link> &links,
                            SkeletonMatrix<C>       &matrix)
  {
    std::vector<const Vec2 *> directions(C == 1 ? 0 : skeleton.n_nodes());
    for (const auto &[node, direction] : skeleton.sliding)
      directions[node] = &direction;
    PlainBlock<C> pivot{};
    Step         *step = nullptr;
    int           lane = 0;
    for (const auto [node, k] : links)
      {
        PlainBlock<C> backward{};
        if (k == no_index)
          {
            step = &steps[addresses[node] / (C * n_lanes)];
            lane = addresses[node] % n_lanes;
          }
        else
          {
            const auto &coupling = matrix.couplings[k];
            backward             = coupling.from == node ? coupling.block :
                                                           transposed(coupling.block);
            add_to_lane((step++)->upper, lane, pivot * transposed(backward));
          }
        const PlainBlock<C> rest =
          matrix.diagonal[node] - backward * pivot * transposed(backward);
        if (node >= skeleton.n_owned())
          {
            // The step of a hook passes on what the branch leaves of its load.
            matrix.diagonal[node] = rest;
            add_to_lane(step->pivot, lane, make_matrix<C, C>([](int i, int j) {
                          return i == j ? 1. : 0.;
                        }));
            continue;
          }
        pivot = invert_pivot<T>(rest, matrix.diagonal[node],
                                C == 1 ? nullptr : directions[node]);
        add_to_lane(step->pivot, lane, pivot);
        step->first_copies[lane]  = skeleton.copies[node][0];
        step->second_copies[lane] = skeleton.copies[node][1];
      }
  }

  template <typename T, int C>
  void
  ChainSolver<T, C>::substitute(const std::size_t        first_stretch,
                                const std::size_t        end_stretch,
                                const Value<T, C> *const parts,
                                const bool               backward) const
  {
    const std::size_t *const starts = &stretch_starts[first_stretch];
    const std::size_t        count  = end_stretch - first_stretch;
    if (count == 0)
      return;
    parallel_ranges(
      count, starts[count] - starts[0] < steps_for_threads ? count : 1,
      [&](const std::size_t first, const std::size_t end) {
        [[maybe_unused]] const FlushSubnormals flush;
        vectorized([=, step = steps.begin(), y = solution.begin()]() {
          for (std::size_t s = first; s < end; ++s)
            {
              const std::size_t low = starts[s], high = starts[s + 1];
              Value<T, C>       last{};
              for (std::size_t k = low; k < high && parts != nullptr; ++k)
                {
                  const Value<T, C> load =
                    gather(parts, step[k].first_copies.data()) +
                    gather(parts, step[k].second_copies.data()) - last;
                  y[k] = step[k].pivot * load;
                  last = transposed(step[k].upper) * load;
                }
              for (std::size_t k = high; k-- > low && backward;)
                y[k] = last = y[k] - step[k].upper * last;
            }
        });
        return 0.;
      });
  }

  template <typename T, int C>
  void
  ChainSolver<T, C>::solve(Value<T, C> *const parts) const
  {
    T *const loads  = reinterpret_cast<T *>(parts);
    T *const values = reinterpret_cast<T *>(solution.begin());
    skeleton.collect(loads);
    substitute(0, n_branch_stretches, parts, false);
    for (const auto [node, address] : hooks)
      for (std::size_t c = 0; c < C; ++c)
        loads[skeleton.copies[node][0] + c * n_lanes] +=
          values[address + c * n_lanes];
    skeleton.send_to_owners(loads);

    substitute(n_branch_stretches, stretch_starts.size() - 1, parts, true);
    skeleton.share(values, addresses);

    for (const auto [node, address] : hooks)
      for (std::size_t c = 0; c < C; ++c)
        values[address + c * n_lanes] = values[addresses[node] + c * n_lanes];
    substitute(0, n_branch_stretches, nullptr, true);
    // A large reaction leaves round-off in the direction that is held, and
    // would do work on it.
    for (const auto &[node, direction] : skeleton.sliding)
      project(direction, values + addresses[node]);
  }

  template class ChainSolver<float, 1>;
  template class ChainSolver<float, 2>;
  template class ChainSolver<double, 1>;
  template class ChainSolver<double, 2>;
} // namespace CornerMG::internal
