#ifndef cornermg_lattice_packs_chains_h
#define cornermg_lattice_packs_chains_h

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

    /** Put the compensation() for a coupling on the diagonal. */
    void
    leave_out(const Coupling &coupling)
    {
      diagonal[coupling.from] += compensation(coupling.block);
      diagonal[coupling.to] += compensation(transposed(coupling.block));
    }

    std::vector<PlainBlock<C>> diagonal;
    std::vector<Coupling>      couplings;
    std::vector<unsigned int>  of_edge;
  };

  /** A node, and its coupling to the one before it; no_index at the start. */
  struct Link
  {
    unsigned int node, coupling;
  };

  /**
   * The nodes of a rank, chain after chain. A coupling is in a chain if it is
   * one of the two strongest at both of its ends.
   */
  struct Chains
  {
    /**
     * Chains that hang on a node of another rank, which is their last link. No
     * other rank has any of their other nodes.
     */
    std::vector<Link> branches;

    std::vector<Link> others;
  };

  /**
   * It moves couplings to the ranks that own them, and leaves out those that
   * are in no chain. The diagonal stays in its parts. Collective.
   */
  template <int C>
  Chains
  find_chains(const Skeleton &skeleton, SkeletonMatrix<C> &matrix);
} // namespace CornerMG::internal

#endif
