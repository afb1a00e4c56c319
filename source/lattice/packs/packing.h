#ifndef cornermg_lattice_packs_packing_h
#define cornermg_lattice_packs_packing_h

#include <cornermg/base/threads.h>

#include "lattice/flush_subnormals.h"
#include "lattice/packs/linear_form.h"
#include "lattice/packs/small_matrix.h"
#include "lattice/patch_mesh.h"

namespace CornerMG::internal
{
  /** The place of a point among those of a patch, which lie row after row. */
  using Slot = std::ptrdiff_t;

  /** Where row j starts in a patch with n cells along a side. */
  CORNERMG_INLINE Slot
  row_start(const int n, const Slot j)
  {
    return j * (2 * n + 3 - j) / 2;
  }

  CORNERMG_INLINE Slot
  n_points(const int n)
  {
    return row_start(n, n + 1);
  }

  /**
   * Call `visit(t, slot)` for the ring of a patch: the 3n points around it,
   * face after face. Row j ends in the points 3n - j and n + j of the ring.
   */
  template <typename Visitor>
  CORNERMG_INLINE void
  for_each_on_ring(const int n, const Visitor &visit)
  {
    for (int t = 0; t < n; ++t)
      visit(t, Slot(t));
    Slot slot = n;
    for (int t = 0; t < n; slot += n - t++)
      visit(n + t, slot);
    for (int t = 0; t < n; slot -= 2 + t++)
      visit(2 * n + t, slot);
  }

  /**
   * Patches of one size that are worked on side by side, one in each lane of a
   * vector register. So kernels read like scalar code, and neither short rows
   * nor the recurrences along a row leave a lane idle.
   */
  struct Pack
  {
    int n;

    /** Lanes from `n_patches` on repeat the last matrix, and hold zeros. */
    int                               n_patches;
    std::array<unsigned int, n_lanes> patches;

    /** Whether each point has a stencil of its own. */
    bool varies;

    /** Whether any patch has terms on a face. */
    bool has_edge_terms;

    /** How many points at each end of a row the BandSmoother takes in. */
    int band_width;

    /** Where it starts in a vector, and in a vector of all rings. */
    std::size_t first;
    std::size_t first_on_ring;
  };

  /**
   * This rank's patches of a level, in packs. A pack that is not cut has the
   * same patches on the next level.
   *
   * A vector has a Value for each point of each pack, so a point of the
   * skeleton has several. They are equal in a solution. In a load or a residual
   * they are parts of a sum, so products and restrictions need no messages.
   */
  class Packing
  {
  public:
    Packing(std::shared_ptr<const PatchMesh> mesh, const LinearForm &form);

    const Patch &
    patch(const Pack &pack, const int lane) const
    {
      return mesh->patches[pack.patches[lane]];
    }

    /** The number of the pack that has one of this rank's patches; its lane. */
    std::pair<unsigned int, int>
    place_of(const unsigned int patch) const
    {
      return places[patch - mesh->first_owned];
    }

    /** The sum of `work(pack, number)`, which runs on all threads. */
    template <typename Work>
    double
    sum_over_packs(const Work &work) const
    {
      return parallel_sum(task_starts.size() - 1, [&](const std::size_t t) {
        [[maybe_unused]] const FlushSubnormals flush;
        double                                 sum = 0;
        for (unsigned int k = task_starts[t]; k < task_starts[t + 1]; ++k)
          sum += work(packs[k], k);
        return sum;
      });
    }

    template <typename Work>
    void
    for_each_pack(const Work &work) const
    {
      sum_over_packs([&](const Pack &pack, const unsigned int k) {
        work(pack, k);
        return 0.;
      });
    }

    const std::shared_ptr<const PatchMesh> mesh;

    /** Largest first. */
    std::vector<Pack> packs;

    /** The lengths of a vector, and of a vector of all rings. */
    std::size_t size      = 0;
    std::size_t ring_size = 0;

  private:
    std::vector<std::pair<unsigned int, int>> places;
    std::vector<unsigned int>                 task_starts = {0};
  };
} // namespace CornerMG::internal

#endif
