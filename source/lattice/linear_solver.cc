#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>

#include <utility>

#include "lattice/linear_solver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A step in float spoils the residual by a few 1e-7 of its norm. */
    constexpr double reach_of_float = 2e5;

    /** Whether the next step ends the iteration, if it gains as the last did. */
    bool
    seems_last(const SolverReport &report, const SolverSettings &settings)
    {
      const unsigned int         n         = report.iterations();
      const std::vector<double> &residuals = report.residuals;
      return n + 1 >= settings.max_iterations ||
             (settings.method == SolverMethod::fmg &&
              n + 1 >= settings.fmg_steps) ||
             (n > 0 && residuals[n] * residuals[n] <=
                         settings.tolerance * residuals[n - 1]);
    }
  } // namespace

  SolverReport
  LinearSolverOnArrays::iterate(double *const         x,
                                double *const         r,
                                double                norm,
                                const double          reference,
                                const SolverSettings &settings) const
  {
    SolverReport report;
    const auto   goes_on = [&]() {
      return report.record(reference > 0 ? norm / reference : norm, settings);
    };
    if (!goes_on())
      return report;
    const std::unique_ptr<IterationSteps> steps = begin(x, r, norm);
    const bool        is_plain     = settings.method == SolverMethod::multigrid;
    MultigridSettings cycle        = settings.multigrid;
    double            previous_rho = 0;
    double            curvature    = 0;
    steps->norm_for_float = reach_of_float * settings.tolerance * reference;
    bool is_opening       = norm == reference &&
                      settings.method == SolverMethod::cg &&
                      cycle.cycle == CycleType::v;
    for (;;)
      {
        Stopwatch                   watch;
        const std::optional<double> opening =
          is_opening ? steps->opening_cycle(cycle) : std::nullopt;
        is_opening       = opening.has_value();
        const double rho = is_opening ? *opening : steps->cycle(cycle);
        report.cycle_seconds += watch.lap();
        if (!is_plain && !(rho > 0) && cycle.is_symmetric())
          {
            require<ExcIndefinitePreconditioner>(
              cycle.cycle != CycleType::variable_v,
              "The preconditioner is not positive definite.");
            cycle        = cycle.always_positive();
            previous_rho = 0;
            is_opening   = false;
            continue;
          }

        // Without symmetry, only the new direction's conjugacy to the last can
        // be had.
        curvature = steps->turn(
          is_plain || previous_rho == 0 ? 0 :
          cycle.is_symmetric()          ? rho / previous_rho :
                                 -steps->product_with_direction() / curvature);
        require<ExcIndefiniteMatrix>(is_plain || !(curvature <= 0),
                                     "The matrix is not positive definite.");
        const double last_norm = norm;
        steps->seems_last      = seems_last(report, settings);
        norm =
          steps->advance(is_plain ? 1 / steps->scale : rho / curvature, norm);
        // After a nearly exact step, what is left is the round-off of its
        // length. A direction that is conjugate to it could not remove that.
        constexpr double nearly_exact = 1e-4;
        previous_rho = is_opening || norm < nearly_exact * last_norm ? 0 : rho;
        if (!goes_on())
          break;
      }
    steps->finish();
    return report;
  }
} // namespace CornerMG::internal
