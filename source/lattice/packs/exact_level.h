#ifndef cornermg_lattice_packs_exact_level_h
#define cornermg_lattice_packs_exact_level_h

#include <cornermg/multigrid/direct_solver.h>

#include "lattice/packs/pack_matrix.h"
#include "lattice/packs/skeleton.h"

namespace CornerMG::internal
{
  /** The direct solver of the coarsest level, for the vectors of a Packing. */
  template <int C>
  class ExactLevel
  {
  public:
    /** Collective. */
    ExactLevel(const Packing               &packing,
               const Skeleton              &skeleton,
               const PackMatrix<double, C> &matrix,
               const LinearForm            &form);

    /** Returns this rank's part of the product of x and b. Collective. */
    template <typename T>
    double
    solve(Value<T, C> *x, const Value<T, C> *b) const;

  private:
    /** An entry of a vector is the sum of its shares of the unknowns. */
    struct Share
    {
      std::size_t  address;
      unsigned int unknown;
      double       weight;
    };

    std::size_t                   size;
    std::vector<Share>            shares;
    std::unique_ptr<DirectSolver> direct;
    mutable std::vector<double>   load, solution;
  };
} // namespace CornerMG::internal

#endif
