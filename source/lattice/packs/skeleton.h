#ifndef cornermg_lattice_packs_skeleton_h
#define cornermg_lattice_packs_skeleton_h

#include <cornermg/base/partition.h>

#include "lattice/packs/packing.h"

namespace CornerMG::internal
{
  /** Keep the part along a unit vector of the two components at @p first. */
  template <typename T>
  void
  project(const Vec2 direction, T *const first)
  {
    const double part = dot(direction, {first[0], first[n_lanes]});
    first[0]          = static_cast<T>(part * direction.x);
    first[n_lanes]    = static_cast<T>(part * direction.y);
  }

  /**
   * The points on the borders of this rank's patches that are not wholly
   * prescribed, each once, and their copies in a vector of all rings.
   *
   * An address counts the numbers in such a vector, and leads to the first
   * component; the next is n_lanes further. The vector has one more Value at
   * its end, which stays zero.
   */
  class Skeleton
  {
  public:
    Skeleton(const Packing &packing, const LinearForm &form);

    /** The nodes of a point of a ring, one in each lane, or no_index. */
    const unsigned int *
    nodes_at(const std::size_t ring_point) const
    {
      return &nodes[ring_point * n_lanes];
    }

    /** The address of a lane of the k-th Value of a vector. */
    unsigned int
    address(const std::size_t k, const int lane) const
    {
      return k * n_components * n_lanes + lane;
    }

    /** This rank's own nodes come first, and then those of other ranks. */
    unsigned int
    n_owned() const
    {
      return partition.n_owned() / n_components;
    }

    unsigned int
    n_nodes() const
    {
      return copies.size();
    }

    /** Move the parts of a sum to the two `copies` of each node. */
    template <typename T>
    void
    collect(T *parts) const;

    /** Move them on to the rank that owns the node. Collective. */
    template <typename T>
    void
    send_to_owners(T *parts) const;

    /**
     * Do both, move them to the first copy, and drop what is prescribed.
     * Collective.
     */
    void
    sum_up(double *parts) const;

    /**
     * Give the nodes of other ranks their owners' values, in a vector that has
     * the nodes at @p addresses. Collective.
     */
    template <typename T>
    void
    share(T *values, const std::vector<unsigned int> &addresses) const;

    const unsigned int n_components;

    /** It has an entry for each component of each node. */
    Partition partition;

    /** The addresses of the first two copies of each node. */
    std::vector<std::array<unsigned int, 2>> copies;

    /** The nodes that may only move along a unit vector. */
    std::vector<std::pair<unsigned int, Vec2>> sliding;

    /** This rank's own nodes that other ranks have too. */
    std::vector<unsigned int> shared;

  private:
    void
    find_shared_nodes();

    std::vector<unsigned int> nodes;

    /** Any further copy, and the second copy of its node. */
    std::vector<std::array<unsigned int, 2>> further_copies;

    std::vector<unsigned int> held_addresses;

    mutable std::vector<double> exchanged;
  };
} // namespace CornerMG::internal

#endif
