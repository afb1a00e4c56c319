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

    /** Start again without levels. */
    void
    make_solver(const Lattice &lattice);

    /** Add the levels up to @p target. */
    void
    add_levels(Lattice &lattice, unsigned int target);

    /** The prolongation from `previous`, or its transpose. */
    void
    transfer(double *coarse, double *fine, bool transposed) const;

    std::shared_ptr<const internal::PatchMesh> mesh;
    std::shared_ptr<const internal::Layout>    layout;
    std::shared_ptr<const internal::Space>     space;

    /** The method's own space on the level below, if that was visited. */
    std::shared_ptr<const internal::Space> previous;


    std::unique_ptr<internal::LatticeSolver> solver;
    bool                                     single_precision = false;

    /** Whether the finest level is in packs. */
    bool has_packs = false;

    /** The first patch of each coarse cell, found on demand. */
    mutable std::vector<unsigned int> first_patches;
  };
} // namespace CornerMG

#endif
