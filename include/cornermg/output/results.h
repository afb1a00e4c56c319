#ifndef cornermg_output_results_h
#define cornermg_output_results_h

#include <cornermg/backend/level_solver.h>
#include <cornermg/postprocess/errors.h>
#include <cornermg/postprocess/extrapolation.h>
#include <cornermg/postprocess/functionals.h>
#include <cornermg/postprocess/stress_intensity.h>

namespace CornerMG
{
  /** A corner with what was learned about it. */
  struct CornerResult : Corner
  {
    std::optional<Estimate> intensity_factor = {};

    /** Why there is no factor. */
    std::string note = {};

    /** Its singular terms, where the method gives more than the first. */
    std::vector<SingularTerm> terms = {};

    /** In an elastic body. */
    TipFactors tip = {};
  };

  /** An eigenvalue, or a load factor at which a plate buckles. */
  struct Eigenvalue : Estimate
  {
    /** Bounds on that of the continuous problem, where a theorem gives them. */
    std::optional<double> lower_bound = {};
    std::optional<double> upper_bound = {};

    /** Its root over 2π, if Model::has_frequencies(). */
    std::optional<Estimate> frequency = {};
  };

  /** The numbers of one level. */
  struct LevelResult
  {
    unsigned int        refinements = 0;
    std::size_t         n_unknowns  = 0;
    std::size_t         n_cells     = 0;
    std::string         backend;
    SolverReport        report;
    Seconds             seconds;
    double              postprocess_seconds = 0;
    double              energy              = 0;
    std::vector<double> point_values;
    /** Model::reported_stress() at the points, if it is a tensor. */
    std::vector<Hessian>  point_moments;
    std::vector<Range>    extremes;
    std::optional<Errors> errors;

    /** That of the shape functions; the highest, if it varies. */
    unsigned int degree = 1;

    /** The solution's own gradient at each point. */
    std::vector<Vec2> point_gradients = {};

    /** One for each of Results::parts; empty if the level has not converged. */
    std::vector<double> fluxes = {};

    /** Likewise. Only those of the floating parts have a meaning. */
    std::vector<double> floating_values = {};

    /**
     * The largest estimated relative error of the energy, the point values and
     * the factors; infinite if it is not known.
     */
    double estimated_error = std::numeric_limits<double>::infinity();

    /** A body has these in place of the values and gradients at the points. */
    std::vector<Vec2> point_displacements = {};

    /** And these in place of the fluxes. */
    std::vector<Vec2> forces = {};

    /**
     * Those of the discrete problem, with the errors that the solver has left.
     * A level that has them has no energy, and nothing at points or parts.
     */
    std::vector<Eigenvalue> eigenvalues = {};
  };

  /** A part of the boundary, a held curve or a point support. */
  struct PartResult
  {
    std::string name;

    /** Whether the problem has named it, and not only the mesh. */
    bool is_named = false;

    /** The limit of its Fluxes; NaN if that is infinite. */
    Estimate flux = {};

    /** The limit of its value, if it floats. */
    std::optional<Estimate> floating_value = {};

    /**
     * For a body: the force that acts on it there. `flux` is its first
     * component.
     */
    std::optional<std::array<Estimate, 2>> force = {};
  };

  /** The contraction number of a cycle on a level. */
  struct Contraction
  {
    unsigned int level;
    unsigned int smoothing_steps;
    double       value;
  };

  /**
   * All that a run reports. `results.json` has the same numbers, and the
   * manual's page on output explains them.
   *
   * @code
   * const Results results = run(parameters, std::cout);
   * for (const PartResult &part : results.parts)
   *   std::cout << part.name << ": " << part.flux.value << '\n';
   * @endcode
   */
  struct Results
  {
    std::string title;

    /** `solved`, `incomplete`, `not converged` or `accuracy not reached`. */
    std::string status = "incomplete";

    /** Why the run ended without a solution; otherwise empty. */
    std::string failure;

    std::string method;

    /**
     * The order of the error in the energy norm that the method should reach.
     */
    unsigned int order = 1;

    std::vector<Vec2>         points;
    std::vector<CornerResult> corners;
    std::vector<LevelResult>  levels;

    /**
     * The limits of the levels' values. Their errors are infinite where they
     * cannot be estimated yet. There is no energy if it is infinite.
     */
    std::optional<Estimate> extrapolated_energy;
    std::vector<Estimate>   extrapolated_point_values;

    std::vector<Contraction> contraction_numbers;
    std::vector<std::string> notices;

    /**
     * The points at which the energy is infinite, as where Dirichlet data
     * jumps.
     */
    std::vector<Vec2> infinite_energy_at = {};

    /** Those that the problem names come first. */
    std::vector<PartResult> parts = {};

    /**
     * For each point, the two derivatives; NaN at a corner where they are
     * infinite.
     */
    std::vector<std::array<Estimate, 2>> extrapolated_point_gradients = {};

    /** Likewise the entries xx, yy and xy of the stress, if it is a tensor. */
    std::vector<std::array<Estimate, 3>> extrapolated_point_moments = {};

    /** What the model calls these. */
    Model::Names names = {};

    /**
     * Whether the solution is a displacement. The members below are empty if
     * not.
     */
    bool is_body = false;

    std::vector<std::array<Estimate, 2>> extrapolated_point_displacements = {};
    std::vector<Estimate>                extrapolated_point_von_mises     = {};

    /**
     * Discs around the points of infinite stress. The extremes of stresses lie
     * outside.
     */
    std::vector<Annulus> infinite_stress_at = {};

    /**
     * For `eigenvalues` and `buckling`: the limits of the levels' values in
     * ascending order, with the best bounds of any level.
     */
    std::vector<Eigenvalue> eigenvalues = {};

    /** What the tables call them. */
    std::string name_of_eigenvalue = "eigenvalue";
  };

  /** The text of `results.json`. */
  std::string
  to_json(const Results &results);
} // namespace CornerMG

#endif
