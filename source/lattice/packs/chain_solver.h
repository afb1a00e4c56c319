#ifndef cornermg_lattice_packs_chain_solver_h
#define cornermg_lattice_packs_chain_solver_h

#include <cornermg/base/memory.h>

#include "lattice/packs/chains.h"

namespace CornerMG::internal
{
  /**
   * An approximate inverse of a SkeletonMatrix: exact along the chains of its
   * strongest couplings, which lie side by side in the lanes.
   *
   * A branch is eliminated before the loads go to their owners, and solved
   * after the results have come back. So it costs no further message.
   */
  template <typename T, int C>
  class ChainSolver
  {
  public:
    /** Collective. */
    ChainSolver(const Packing    &packing,
                const Skeleton   &skeleton,
                SkeletonMatrix<C> matrix);

    /**
     * Solve for the sum of @p parts, a vector of all rings, which is spoiled.
     * Collective.
     */
    void
    solve(Value<T, C> *parts) const;

    /** The latest solution, as a function of the point of a pack's ring. */
    CORNERMG_INLINE auto
    on_ring(const Pack &pack) const
    {
      return
        [values = solution.begin(),
         first  = &ring_addresses[pack.first_on_ring * n_lanes]](
          const std::size_t t) { return gather(values, first + t * n_lanes); };
    }

  private:
    /** One node in each lane. */
    struct Step
    {
      /** The inverse pivot, and its product with the coupling to the next. */
      Block<T, C> pivot, upper;

      std::array<unsigned int, n_lanes> first_copies, second_copies;
    };

    CORNERMG_INLINE static Value<T, C>
    gather(const Value<T, C> *const vector, const unsigned int *const addresses)
    {
      const T *const numbers = reinterpret_cast<const T *>(vector);
      return make_matrix<C, 1>([&](const int c, int /*column*/) {
        return make_lanes<T>([&](const int lane) {
          return numbers[addresses[lane] + std::size_t(c) * n_lanes];
        });
      });
    }

    /** Give chains their steps, in stretches of their own. */
    void
    place(const std::vector<Link> &links);

    void
    factor(const std::vector<Link> &links, SkeletonMatrix<C> &matrix);

    /**
     * Go forward through stretches unless @p parts is null, then @p backward.
     */
    void
    substitute(std::size_t        first_stretch,
               std::size_t        end_stretch,
               const Value<T, C> *parts,
               bool               backward) const;

    const Skeleton &skeleton;
    Buffer<Step>    steps;

    /** No chain leads from one stretch of steps into the next. */
    std::vector<std::size_t> stretch_starts = {0};

    /** Those of the branches come first. */
    std::size_t n_branch_stretches = 0;

    /** The node that each branch hangs on, and the address of its last step. */
    std::vector<std::array<unsigned int, 2>> hooks;

    mutable Buffer<Value<T, C>> solution;

    /** The addresses in the solution of the nodes, and of the rings' points. */
    std::vector<unsigned int> addresses;
    std::vector<unsigned int> ring_addresses;
  };
} // namespace CornerMG::internal

#endif
