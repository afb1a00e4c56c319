#ifndef cornermg_lattice_plates_split_parts_h
#define cornermg_lattice_plates_split_parts_h

#include "base/dense_matrix.h"
#include "lattice/packs/pack_solver.h"
#include "lattice/plates/holes.h"
#include "lattice/plates/plate_cells.h"

namespace CornerMG::internal
{
  /** The three problems of make_split_plate(), with their levels. */
  class SplitParts
  {
  public:
    using Vector = Backend::Vector;

    explicit SplitParts(const Problem &problem);

    /** As LatticeSolver::add_level(). */
    void
    add_level(const std::shared_ptr<const PatchMesh> &mesh,
              const Space                            *space,
              bool                                    is_coarsest);

    /**
     * Set @p solution for a load and for the prescribed unknowns in @p lifted,
     * unless that is null. Each step of the report has the largest residual of
     * the three parts, times @p share. Collective.
     */
    void
    solve(const Vector         &load,
          const Vector         *lifted,
          double                share,
          const SolverSettings &settings,
          Vector               &solution,
          SolverReport         &report) const;

    /** Of the formulas for the rigidity, on this rank. */
    StiffnessRange
    rigidity_range() const
    {
      return stress_function->stiffness_range();
    }

    /** Those of the finest level. */
    std::optional<PlateCells> cells;

  private:
    /**
     * Solve one part from @p x, to @p factor times the tolerance, and leave its
     * residual in @p r.
     */
    SolverReport
    solve_part(const PackSolver     &solver,
               Vector               &x,
               Vector               &r,
               double                factor,
               const SolverSettings &settings) const;

    /**
     * Add the harmonic function with a motion of the Holes to @p x, and note in
     * @p report whether it was found.
     */
    void
    add_harmonic(const std::vector<double> &motion,
                 Vector                    &x,
                 SolverReport              &report) const;

    /** The motion whose harmonic function removes an imbalance of the Holes. */
    std::vector<double>
    motion_for(const std::vector<double> &imbalance,
               SolverReport              &report) const;

    PlateRims                   rims;
    std::unique_ptr<PackSolver> membrane, stress_function;

    /** Whether the held rim has edges that deflect. */
    bool has_free_values;

    /** As a share of the plate's width. */
    double smallest_cell = 1;

    std::optional<Rim>       rim;
    std::optional<RimPoints> rim_points;
    std::optional<Holes>     holes;

    /** The matrix of motion_for(), negated. It is found on demand. */
    mutable std::optional<DenseMatrix> hole_response;
  };
} // namespace CornerMG::internal

#endif
