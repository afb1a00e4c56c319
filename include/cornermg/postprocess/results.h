#ifndef cornermg_postprocess_results_h
#define cornermg_postprocess_results_h

#include <cornermg/discretization/level_solver.h>
#include <cornermg/postprocess/errors.h>
#include <cornermg/postprocess/extrapolation.h>
#include <cornermg/postprocess/functionals.h>

namespace CornerMG
{
  /** A corner with what was learned about it. */
  struct CornerResult : Corner
  {
    std::optional<Estimate> intensity_factor = {};

    /** Why there is no factor. */
    std::string note = {};

    /** From the singular function method. */
    std::vector<SingularTerm> terms = {};
  };

  /** The numbers of one level. */
  struct LevelResult
  {
    unsigned int          refinements = 0;
    std::size_t           n_unknowns  = 0;
    std::size_t           n_cells     = 0;
    std::string           backend;
    SolverReport          report;
    Seconds               seconds;
    double                postprocess_seconds = 0;
    double                energy              = 0;
    std::vector<double>   point_values;
    std::vector<Hessian>  point_moments;
    std::vector<Range>    extremes;
    std::optional<Errors> errors;
  };

  /** The contraction number of a cycle on a level. */
  struct Contraction
  {
    unsigned int level;
    unsigned int smoothing_steps;
    double       value;
  };

  /** All that a run reports. */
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
  };

  /** The text of `results.json`. */
  std::string
  to_json(const Results &results);
} // namespace CornerMG

#endif
