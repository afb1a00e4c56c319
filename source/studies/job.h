#ifndef cornermg_studies_job_h
#define cornermg_studies_job_h

#include <cornermg/backend/backend.h>

#include <filesystem>

namespace CornerMG::internal
{
  /** What a parameter file asks for, checked and turned into objects. */
  struct Job
  {
    std::string                           method;
    std::shared_ptr<const Discretization> discretization;
    SolverSettings                        solver;

    /** `lattice`, `assembled`, `p4est` or `hp`. */
    std::string backend;

    /** For `hp`: the degree of all cells, or zero if each finds its own. */
    unsigned int fixed_degree = 0;

    /** Empty unless the domain comes from a file. */
    std::filesystem::path mesh_file;

    std::vector<Vec2>     points;
    std::optional<double> accuracy;

    /** The levels to go through. With an accuracy, there is no last one. */
    unsigned int first_level = 0;
    unsigned int last_level  = 0;

    /** Why the study needs the assembled back end on triangles; else empty. */
    std::string against_lattice;
    std::string against_quadrilaterals;

    std::vector<std::string> notices;

    /** Where Dirichlet data jumps or a point load acts on a membrane. */
    std::vector<Vec2> infinite_energy_at;

    /** For a body: the points at which its stress has no value. */
    std::vector<Vec2> undefined_stress_at;

    /** Discs around those at which it is infinite. */
    std::vector<Annulus> infinite_stress_at;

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

    /** The vectors of a level that the study keeps beyond those of a solve. */
    unsigned int n_extra_vectors = 0;

    /**
     * An estimate of the bytes that a level takes on each of @p n_ranks ranks.
     */
    double
    memory_needed(unsigned int level, unsigned int n_ranks) const;

    /** The back end that `backend` names. */
    std::shared_ptr<Backend>
    make_backend(const Communicator &communicator) const;
  };
} // namespace CornerMG::internal

#endif
