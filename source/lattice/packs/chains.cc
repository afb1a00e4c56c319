#include <cornermg/base/memory.h>

#include <cstring>

#include "lattice/packs/chains.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Send each coupling to the rank that owns both of its nodes. One between
     * two owners stays if it may carry a branch, and is left out if not.
     */
    template <int C>
    void
    send_to_owners(const Partition         &partition,
                   const std::vector<bool> &is_private,
                   SkeletonMatrix<C>       &matrix)
    {
      using Coupling = typename SkeletonMatrix<C>::Coupling;
      std::vector<std::vector<Coupling>> mail(partition.communicator().size());
      std::vector<Coupling> all = std::exchange(matrix.couplings, {});
      std::fill(matrix.of_edge.begin(), matrix.of_edge.end(), no_index);
      matrix.couplings.reserve(all.size());
      for (const Coupling &coupling : all)
        if (is_private[coupling.from] || is_private[coupling.to])
          matrix.couplings.push_back(coupling);
        else if (const unsigned int from =
                   partition.to_global(C * coupling.from),
                 to = partition.to_global(C * coupling.to);
                 partition.owner(from) == partition.owner(to))
          mail[partition.owner(from)].push_back(
            {from, to, coupling.edge, coupling.block});
        else
          matrix.leave_out(coupling);
      for (const auto &[from, to, edge, block] :
           partition.communicator().deliver(mail))
        matrix.add({partition.to_local(from) / C, partition.to_local(to) / C,
                    edge, block});
    }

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

    /** Turn the chain around that is the end of @p links from @p first on. */
    void
    turn_around(std::vector<Link> &links, const std::size_t first)
    {
      std::reverse(links.begin() + first, links.end());
      unsigned int before = no_index;
      for (std::size_t k = first; k < links.size(); ++k)
        std::swap(links[k].coupling, before);
    }

    /** The chains among the first @p n_nodes. */
    template <int C>
    std::vector<Link>
    follow_choices(const unsigned int       n_nodes,
                   const Buffer<Choice>    &choices,
                   const SkeletonMatrix<C> &matrix)
    {
      std::vector<char> is_taken(n_nodes);
      const auto        next = [&](const unsigned int node) -> Link {
        for (const unsigned int k : {choices[node][0], choices[node][1]})
          if (k != no_index)
            if (const unsigned int other =
                  matrix.couplings[k].from + matrix.couplings[k].to - node;
                other < n_nodes && is_taken[other] == 0 &&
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
        if (choices[seed].keys[0] == 0)
          links.push_back({seed, no_index});
        else if (is_taken[seed] == 0)
          {
            const std::size_t first = links.size();
            extend({seed, no_index});
            turn_around(links, first);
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
      constexpr double      strongest = 0.45;
      constexpr std::size_t longest   = 128;
      std::size_t           length    = 0;
      for (auto &[node, k] : links)
        {
          if (k != no_index && length >= longest &&
              -trace(matrix.couplings[k].block) <
                strongest * trace(matrix.diagonal[node]))
            k = no_index;
          length = k == no_index ? 1 : length + 1;
        }
    }

    /**
     * Hang a chain of private nodes on a node of another rank, if one of its
     * ends has chosen that.
     */
    template <int C>
    Chains
    sort_out_branches(const std::vector<Link> &links,
                      const unsigned int       n_owned,
                      const std::vector<bool> &is_private,
                      const Buffer<Choice>    &choices,
                      const SkeletonMatrix<C> &matrix)
    {
      const auto hook_of = [&](const unsigned int node) -> Link {
        for (const unsigned int k : {choices[node][0], choices[node][1]})
          if (k != no_index)
            if (const unsigned int other =
                  matrix.couplings[k].from + matrix.couplings[k].to - node;
                other >= n_owned)
              return {other, k};
        return {no_index, no_index};
      };
      Chains chains;
      for (auto first = links.begin(), end = first; first != links.end();
           first = end)
        {
          end = std::find_if(first + 1, links.end(), [](const Link &link) {
            return link.coupling == no_index;
          });
          const Link front = hook_of(first->node), back = hook_of(end[-1].node);
          if ((front.node == no_index && back.node == no_index) ||
              !std::all_of(first, end, [&](const Link &link) {
                return is_private[link.node];
              }))
            {
              chains.others.insert(chains.others.end(), first, end);
              continue;
            }
          const std::size_t start = chains.branches.size();
          chains.branches.insert(chains.branches.end(), first, end);
          if (back.node == no_index)
            turn_around(chains.branches, start);
          chains.branches.push_back(back.node == no_index ? front : back);
        }
      return chains;
    }
  } // namespace

  template <int C>
  Chains
  find_chains(const Skeleton &skeleton, SkeletonMatrix<C> &matrix)
  {
    const bool is_parallel = skeleton.partition.communicator().size() > 1;
    std::vector<bool> is_private(skeleton.n_owned(), true);
    is_private.resize(skeleton.n_nodes(), false);
    for (const unsigned int node : skeleton.shared)
      is_private[node] = false;
    if (is_parallel)
      send_to_owners(skeleton.partition, is_private, matrix);

    Buffer<Choice> choices(skeleton.n_nodes());
    for (unsigned int k = 0; k < matrix.couplings.size(); ++k)
      for (const unsigned int node :
           {matrix.couplings[k].from, matrix.couplings[k].to})
        choices[node].offer(-trace(matrix.couplings[k].block), k);
    Chains chains{{}, follow_choices(skeleton.n_owned(), choices, matrix)};
    cut_long_chains(matrix, chains.others);
    if (is_parallel)
      chains = sort_out_branches(chains.others, skeleton.n_owned(), is_private,
                                 choices, matrix);

    std::vector<char> is_kept(matrix.couplings.size());
    for (const std::vector<Link> *const links :
         {&chains.branches, &chains.others})
      for (const Link &link : *links)
        if (link.coupling != no_index)
          is_kept[link.coupling] = 1;
    for (std::size_t k = 0; k < is_kept.size(); ++k)
      if (is_kept[k] == 0)
        matrix.leave_out(matrix.couplings[k]);
    return chains;
  }

  template Chains
  find_chains(const Skeleton &, SkeletonMatrix<1> &);
  template Chains
  find_chains(const Skeleton &, SkeletonMatrix<2> &);
} // namespace CornerMG::internal
