#include <cstring>

#include "lattice/packs/chain_solver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A stretch is a task, and its results stay in the first cache. */
    constexpr std::size_t steps_per_stretch = 128;

    /** Threads gain nothing on fewer steps. */
    constexpr std::size_t steps_for_threads = 384;

    template <int C>
    void
    leave_out(const typename SkeletonMatrix<C>::Coupling &coupling,
              std::vector<PlainBlock<C>>                 &diagonal)
    {
      diagonal[coupling.from] += compensation(coupling.block);
      diagonal[coupling.to] += compensation(transposed(coupling.block));
    }

    /**
     * Send all entries to the ranks that own their nodes. Chains end where the
     * owner changes.
     */
    template <int C>
    void
    send_to_owners(const Skeleton &skeleton, SkeletonMatrix<C> &matrix)
    {
      using Coupling = typename SkeletonMatrix<C>::Coupling;
      const Partition                   &partition = skeleton.partition;
      std::vector<std::vector<Coupling>> mail(partition.communicator().size());
      for (const Coupling &coupling : matrix.couplings)
        {
          const unsigned int from = partition.to_global(C * coupling.from);
          const unsigned int to   = partition.to_global(C * coupling.to);
          if (partition.owner(from) == partition.owner(to))
            mail[partition.owner(from)].push_back(
              {from, to, coupling.edge, coupling.block});
          else
            leave_out<C>(coupling, matrix.diagonal);
        }
      matrix.couplings.clear();
      std::fill(matrix.of_edge.begin(), matrix.of_edge.end(), no_index);
      for (const auto &[from, to, edge, block] :
           partition.communicator().deliver(mail))
        matrix.add({partition.to_local(from) / C, partition.to_local(to) / C,
                    edge, block});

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

    /** A node, and its coupling to the one before it; no_index at the start. */
    struct Link
    {
      unsigned int node, coupling;
    };

    /**
     * The two strongest couplings of a node. Each has the leading digits of its
     * strength above the complement of its number, so that the greatest is the
     * strongest, and of equal ones the first. Zero stands for none.
     */
    struct Choice
    {
      void
      offer(const double strength, const unsigned int coupling)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &strength, sizeof(bits));
        const std::uint64_t key =
          strength > 0 ? bits >> 32 << 32 | ~coupling : 0;
        keys = {std::max(keys[0], key),
                std::max(keys[1], std::min(keys[0], key))};
      }

      unsigned int
      operator[](const int rank) const
      {
        return ~static_cast<unsigned int>(keys[rank]);
      }

      std::array<std::uint64_t, 2> keys;
    };

    /**
     * All nodes, chain after chain. A coupling is in a chain if it is one of
     * the two strongest at both of its ends.
     */
    template <int C>
    std::vector<Link>
    find_chains(const unsigned int n_nodes, const SkeletonMatrix<C> &matrix)
    {
      Buffer<Choice> choices(n_nodes);
      for (unsigned int k = 0; k < matrix.couplings.size(); ++k)
        for (const unsigned int node :
             {matrix.couplings[k].from, matrix.couplings[k].to})
          choices[node].offer(-trace(matrix.couplings[k].block), k);

      std::vector<char> is_taken(n_nodes);
      const auto        next = [&](const unsigned int node) -> Link {
        for (const unsigned int k : {choices[node][0], choices[node][1]})
          if (k != no_index)
            if (const unsigned int other =
                  matrix.couplings[k].from + matrix.couplings[k].to - node;
                is_taken[other] == 0 &&
                (choices[other][0] == k || choices[other][1] == k))
              return {other, k};
        return {no_index, no_index};
      };
      std::vector<Link> links;
      links.reserve(n_nodes);
      const auto extend = [&](Link link) {
        for (; link.node != no_index; link = next(link.node))
          {
            is_taken[link.node] = 1;
            links.push_back(link);
          }
      };
      for (unsigned int seed = 0; seed < n_nodes; ++seed)
        if (is_taken[seed] == 0)
          {
            const std::size_t first = links.size();
            extend({seed, no_index});
            std::reverse(links.begin() + first, links.end());
            unsigned int before = no_index;
            for (std::size_t k = first; k < links.size(); ++k)
              std::swap(links[k].coupling, before);
            extend(next(seed));
          }
      return links;
    }

    /**
     * Long chains leave lanes and threads idle. Cut them where a coupling is so
     * far below half the diagonal that an error soon dies out along the chain.
     */
    template <int C>
    void
    cut_long_chains(const SkeletonMatrix<C> &matrix, std::vector<Link> &links)
    {
      constexpr double strongest = 0.45;
      std::size_t      length    = 0;
      for (auto &[node, k] : links)
        {
          if (k != no_index && length >= steps_per_stretch &&
              -trace(matrix.couplings[k].block) <
                strongest * trace(matrix.diagonal[node]))
            k = no_index;
          length = k == no_index ? 1 : length + 1;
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
    if (packing.mesh->communicator.size() > 1)
      send_to_owners(skeleton, matrix);
    std::vector<Link> links = find_chains(skeleton.n_owned(), matrix);
    cut_long_chains(matrix, links);
    std::vector<char> is_kept(matrix.couplings.size());

    // Each chain goes to the shortest lane.
    std::array<std::size_t, n_lanes> ends{};
    std::size_t                      longest = 0;
    int                              lane    = 0;
    for (const Link &link : links)
      {
        if (link.coupling == no_index)
          {
            lane = std::min_element(ends.begin(), ends.end()) - ends.begin();
            if (const std::size_t length = ends[lane] - stretch_starts.back();
                length >= steps_per_stretch &&
                8 * (longest - ends[lane]) <= length)
              {
                ends.fill(longest);
                stretch_starts.push_back(longest);
              }
          }
        else
          is_kept[link.coupling] = 1;
        addresses[link.node] = skeleton.address(ends[lane]++, lane);
        longest              = std::max(longest, ends[lane]);
      }
    stretch_starts.push_back(longest);
    for (unsigned int node = skeleton.n_owned(), k = 0; node < addresses.size();
         ++node, ++k)
      addresses[node] =
        skeleton.address(longest + 1 + k / n_lanes, k % n_lanes);
    solution = Buffer<Value<T, C>>(
      longest + 2 + (skeleton.n_nodes() - skeleton.n_owned()) / n_lanes);
    ring_addresses.resize(packing.ring_size * n_lanes);
    std::transform(skeleton.nodes_at(0),
                   skeleton.nodes_at(0) + ring_addresses.size(),
                   ring_addresses.begin(), [&](const unsigned int node) {
                     return node == no_index ? skeleton.address(longest, 0) :
                                               addresses[node];
                   });

    for (std::size_t k = 0; k < is_kept.size(); ++k)
      if (is_kept[k] == 0)
        leave_out<C>(matrix.couplings[k], matrix.diagonal);
    std::vector<const Vec2 *> directions(C == 1 ? 0 : skeleton.n_nodes());
    for (const auto &[node, direction] : skeleton.sliding)
      directions[node] = &direction;
    steps = Buffer<Step>(longest);
    for (Step &step : steps)
      {
        step.first_copies.fill(skeleton.address(packing.ring_size, 0));
        step.second_copies = step.first_copies;
      }
    PlainBlock<C> pivot{};
    for (const auto [node, k] : links)
      {
        Step *const step = &steps[addresses[node] / (C * n_lanes)];
        lane             = addresses[node] % n_lanes;
        PlainBlock<C> backward{};
        if (k != no_index)
          {
            const auto &coupling = matrix.couplings[k];
            backward             = coupling.from == node ? coupling.block :
                                                           transposed(coupling.block);
            add_to_lane(step[-1].upper, lane, pivot * transposed(backward));
          }
        pivot = invert_pivot<T>(matrix.diagonal[node] -
                                  backward * pivot * transposed(backward),
                                matrix.diagonal[node],
                                C == 1 ? nullptr : directions[node]);
        add_to_lane(step->pivot, lane, pivot);
        step->first_copies[lane]  = skeleton.copies[node][0];
        step->second_copies[lane] = skeleton.copies[node][1];
      }
  }

  template <typename T, int C>
  void
  ChainSolver<T, C>::solve(Value<T, C> *const parts) const
  {
    skeleton.collect(reinterpret_cast<T *>(parts));
    parallel_ranges(
      stretch_starts.size() - 1,
      steps.size() < steps_for_threads ? stretch_starts.size() : 1,
      [&](const std::size_t first_stretch, const std::size_t end_stretch) {
        [[maybe_unused]] const FlushSubnormals flush;
        vectorized([&]() {
          const Step *const  step = steps.begin();
          Value<T, C> *const y    = solution.begin();
          for (std::size_t s = first_stretch; s < end_stretch; ++s)
            {
              const std::size_t first = stretch_starts[s];
              const std::size_t end   = stretch_starts[s + 1];
              Value<T, C>       last{};
              for (std::size_t k = first; k < end; ++k)
                {
                  const Value<T, C> load =
                    gather(parts, step[k].first_copies.data()) +
                    gather(parts, step[k].second_copies.data()) - last;
                  y[k] = step[k].pivot * load;
                  last = transposed(step[k].upper) * load;
                }
              for (std::size_t k = end; k-- > first;)
                y[k] = last = y[k] - step[k].upper * last;
            }
        });
        return 0.;
      });
    // A large reaction leaves round-off in the direction that is held, and
    // would do work on it.
    T *const values = reinterpret_cast<T *>(solution.begin());
    for (const auto &[node, direction] : skeleton.sliding)
      project(direction, values + addresses[node]);
    skeleton.share(values, addresses);
  }

  template class ChainSolver<float, 1>;
  template class ChainSolver<float, 2>;
  template class ChainSolver<double, 1>;
  template class ChainSolver<double, 2>;
} // namespace CornerMG::internal
