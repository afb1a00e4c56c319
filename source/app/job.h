#ifndef cornermg_app_job_h
#define cornermg_app_job_h

#include <cornermg/discretization/discretization.h>

#include "app/entries.h"

namespace CornerMG::internal
{
  /** What a parameter file asks for, checked and turned into objects. */
  struct Job
  {
    /**
     * Throws ExcInvalidInput, with the place in the file, for all that can be
     * known beforehand.
     */
    explicit Job(const Entries &parameters);

    std::string                           method;
    std::shared_ptr<const Discretization> discretization;
    SolverSettings                        solver;

    /** `lattice`, `assembled` or `p4est`. */
    std::string backend;

    /** Empty unless the domain comes from a file. */
    std::filesystem::path mesh_file;

    std::vector<Vec2>     points;
    std::optional<double> accuracy;

    /** For a study of contraction numbers; otherwise empty. */
    std::vector<unsigned int> smoothing_steps;

    std::vector<std::string> notices;

    /** Where Dirichlet data jumps or a point load acts on a membrane. */
    std::vector<Vec2> infinite_energy_at;

    /**
     * Whether boundary data jumps inside a coarse edge, which makes the error
     * irregular and of first order.
     */
    bool has_jump_inside_edge = false;

    /**
     * Whether the coefficient or the load jumps inside a coarse cell, which
     * leaves no order to rely on.
     */
    bool has_jump_inside_cell = false;

    /** Whether the load or some boundary data is not constant. */
    bool has_varying_data = false;

    /**
     * An estimate of the bytes that a level takes on each of @p n_ranks ranks.
     */
    double
    memory_needed(unsigned int level, unsigned int n_ranks) const;
  };
} // namespace CornerMG::internal

#endif
