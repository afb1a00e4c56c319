#ifndef cornermg_lattice_lattice_data_h
#define cornermg_lattice_lattice_data_h

#include <cornermg/lattice/lattice.h>

#include "lattice/solver.h"

namespace CornerMG
{
  struct Lattice::Data
  {
    /** The current space; throws before the first level. */
    const internal::Space &
    current() const;

    std::shared_ptr<const internal::PatchMesh> mesh;
    std::shared_ptr<const internal::Layout>    layout;
    std::shared_ptr<const internal::Space>     space;

    /** The method's own space on the level below, if that was visited. */
    std::shared_ptr<const internal::Space> previous;

    /** For coarse levels that are continuous P1; otherwise null. */
    std::shared_ptr<const Discretization>   continuous;
    std::shared_ptr<const internal::Layout> continuous_layout;

    std::unique_ptr<internal::LatticeSolver> solver;
    bool                                     single_precision = false;

    /** The first patch of each coarse cell, found on demand. */
    mutable std::vector<unsigned int> first_patches;
  };
} // namespace CornerMG

#endif
