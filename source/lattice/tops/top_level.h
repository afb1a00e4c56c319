#ifndef cornermg_lattice_tops_top_level_h
#define cornermg_lattice_tops_top_level_h

#include "lattice/linear_solver.h"
#include "lattice/packs/pack_level.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The finest level of an element other than continuous P1, in packs, with a
   * cycle in the precision T that goes on with P1 on the same mesh. All calls
   * but the copies are collective.
   */
  template <typename T>
  class TopLevel
  {
  public:
    virtual ~TopLevel() = default;

    /** The length of a vector. */
    virtual std::size_t
    size() const = 0;

    /** Copy a vector of the Space into one of zeros. */
    virtual void
    copy_to_packs(const double *from, Lanes<double> *to) const = 0;

    virtual void
    copy_from_packs(const Lanes<double> *from, double *to) const = 0;

    /**
     * Set @p x to a multiple of the answer of a cycle, and
     * return this rank's part of `b · x`. It may borrow @p b.
     */
    virtual double
    cycle(Lanes<T>                *x,
          Lanes<T>                *b,
          const MultigridSettings &settings) const = 0;

    /** See iterations.h. */
    std::unique_ptr<LinearSolverOnArrays> iteration;
  };

  /**
   * Copy between a vector of a Space and one in packs. `slots(pack, k, visit)`
   * calls `visit(slot in a patch, place in the packed vector)`.
   */
  template <typename Outer, typename Inner, typename Slots>
  void
  copy_slots(const Space   &space,
             const Packing &packing,
             Outer *const   outer,
             Inner *const   inner,
             const Slots   &slots)
  {
    packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
      vectorized([&]() {
        std::array<Outer *, n_lanes> firsts;
        for (int lane = 0; lane < n_lanes; ++lane)
          firsts[lane] = outer + space.first_slot(pack.patches[lane]);
        const Lanes<double> used = make_lanes<double>(
          [&](const int lane) { return lane < pack.n_patches; });
        slots(pack, k, [&](const Slot slot, const std::size_t place) {
          if constexpr (std::is_const_v<Outer>)
            inner[place] = used * make_lanes<double>([&](const int lane) {
                             return firsts[lane][slot];
                           });
          else
            // Empty lanes have the slots of the last patch.
            for (int lane = n_lanes - 1; lane >= 0; --lane)
              firsts[lane][slot] = inner[place][lane];
        });
      });
    });
  }

  /** Continuous P2 above @p linear, whose form is @p form. */
  template <typename T, int C>
  std::unique_ptr<TopLevel<T>>
  make_quadratic_level(const Space                            &space,
                       const LinearForm                       &form,
                       const std::shared_ptr<PackLevel<T, C>> &linear);

  /** Discontinuous P1 above it. */
  template <typename T>
  std::unique_ptr<TopLevel<T>>
  make_discontinuous_level(const Space                            &space,
                           const std::shared_ptr<PackLevel<T, 1>> &linear);
} // namespace CornerMG::internal

#endif
