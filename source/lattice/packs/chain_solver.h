#ifndef cornermg_lattice_packs_chain_solver_h
#define cornermg_lattice_packs_chain_solver_h

#include <cornermg/base/memory.h>

#include "lattice/packs/skeleton.h"

namespace CornerMG::internal
{
  /**
   * What a smoother adds to the diagonal for a coupling that it leaves out, at
   * the coupling's first point. A third of the magnitude makes Jacobi's
   * iteration halve the roughest error, and hardly slows it on the others. The
   * couplings across obtuse angles have the other sign, and take all of it to
   * keep the matrix positive.
   */
  template <typename S, int C>
  CORNERMG_INLINE SmallMatrix<S, C, C>
                  compensation(const SmallMatrix<S, C, C> &coupling)
  {
    return scaled(lanewise(trace(coupling),
                           [](auto t) { return t > 0 ? 1.F : 1.F / 3; }),
                  magnitude(coupling));
  }

  /** A rank's part of a symmetric matrix on the nodes of a Skeleton. */
  template <int C>
  struct SkeletonMatrix
  {
    struct Coupling
    {
      unsigned int from, to;

      /** The edge of the skeleton, if several couplings may lie along it. */
      unsigned int  edge;
      PlainBlock<C> block;
    };

    SkeletonMatrix(const unsigned int n_nodes, const unsigned int n_edges)
      : diagonal(n_nodes)
      , of_edge(n_edges, no_index)
    {
    }

    /** Those along one edge are summed. */
    void
    add(const Coupling &coupling)
    {
      if (coupling.edge != no_index)
        {
          if (const unsigned int k = of_edge[coupling.edge]; k != no_index)
            {
              couplings[k].block += couplings[k].from == coupling.from ?
                                      coupling.block :
                                      transposed(coupling.block);
              return;
            }
          of_edge[coupling.edge] = couplings.size();
        }
      couplings.push_back(coupling);
    }

    std::vector<PlainBlock<C>> diagonal;
    std::vector<Coupling>      couplings;
    std::vector<unsigned int>  of_edge;
  };

  /**
   * An approximate inverse of a SkeletonMatrix: exact along the chains of its
   * strongest couplings, which lie side by side in the lanes.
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

    const Skeleton &skeleton;
    Buffer<Step>    steps;

    /** No chain leads from one stretch of steps into the next. */
    std::vector<std::size_t> stretch_starts = {0};

    mutable Buffer<Value<T, C>> solution;

    /** The addresses in the solution of the nodes, and of the rings' points. */
    std::vector<unsigned int> addresses;
    std::vector<unsigned int> ring_addresses;
  };
} // namespace CornerMG::internal

#endif
