#ifndef cornermg_lattice_tops_halo_h
#define cornermg_lattice_tops_halo_h

#include "lattice/packs/packing.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /** The unknowns of discontinuous P1 in one cell of each patch of a pack. */
  template <typename T>
  using Triple = std::array<Lanes<T>, 3>;

  /** The place of a cell in its pack. The last of each row is not used. */
  CORNERMG_INLINE Slot
  cell_slot(const int n, const bool down, const int i, const int j)
  {
    return 2 * (row_start(n - 1, j) + i) + (down ? 1 : 0);
  }

  /** Fetches the values of the cells beyond the borders of the patches. */
  class Halo
  {
  public:
    /** Collective. */
    Halo(const Space &space, const Packing &packing);

    /**
     * Fill @p beyond, which has an entry for each edge of each ring. On the
     * boundary of the domain, a cell gets its own values. Collective.
     */
    template <typename T>
    void
    fetch(const Triple<T> *x, Triple<T> *beyond) const;

    /** Where each pack starts in a vector, and its length. */
    std::vector<std::size_t> starts = {0};

  private:
    /** A number in a vector of Triple objects, and its entry in a message. */
    struct Parcel
    {
      std::size_t  address;
      unsigned int entry;
    };

    const Packing           &packing;
    std::vector<std::size_t> addresses;
    Partition                partition;
    std::vector<Parcel>      sent, received;
    mutable Buffer<double>   exchanged;
  };
} // namespace CornerMG::internal

#endif
