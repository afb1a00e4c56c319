#ifndef cornermg_lattice_packs_pack_solver_h
#define cornermg_lattice_packs_pack_solver_h

#include "lattice/linear_solver.h"
#include "lattice/packs/pack_matrix.h"

namespace CornerMG::internal
{
  /**
   * Multigrid for a LinearForm. Its vectors are those of the Packing of its
   * finest level, as plain numbers.
   */
  class PackSolver : public LinearSolverOnArrays
  {
  public:
    /**
     * With @p single_precision, the cycle and the search direction are float,
     * and an iteration does not keep its residual up to date.
     */
    static std::unique_ptr<PackSolver>
    create(std::shared_ptr<const LinearForm> form, bool single_precision);

    /**
     * Put a level on the others, or in their place if it @p is_coarsest. Only
     * one that @p is_finest can be solved on.
     */
    virtual void
    add_level(std::shared_ptr<const PatchMesh> mesh,
              bool                             is_coarsest,
              bool                             is_finest) = 0;

    virtual const Packing &
    packing() const = 0;

    /** The length of a vector. */
    virtual std::size_t
    size() const = 0;

    /** Of the coefficients that vary, on all levels. */
    virtual StiffnessRange
    stiffness_range() const = 0;

    virtual bool
    is_exact() const = 0;

    /**
     * PackLevel::cycle(), as the coarse part of another cycle. The arrays have
     * this solver's precision.
     */
    virtual void
    cycle(void                    *x,
          const void              *b,
          const MultigridSettings &settings,
          CycleType                type,
          unsigned int             step_factor,
          bool                     from_zero) const = 0;
  };
} // namespace CornerMG::internal

#endif
