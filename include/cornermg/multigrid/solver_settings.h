#ifndef cornermg_multigrid_solver_settings_h
#define cornermg_multigrid_solver_settings_h

#include <cornermg/multigrid/settings.h>

#include <functional>
#include <vector>

namespace CornerMG
{
  enum class SolverMethod
  {
    /** Conjugate gradients with one cycle as the preconditioner. */
    cg,
    /** Cycles alone. */
    multigrid,
    /**
     * A fixed number of steps of `cg`, from the solution of the coarser level.
     */
    fmg,
    /** Conjugate gradients with the algebraic multigrid of Trilinos ML. */
    amg,
    /** CHOLMOD. */
    direct
  };

  /** How a linear system is solved. */
  struct SolverSettings
  {
    SolverMethod      method = SolverMethod::cg;
    MultigridSettings multigrid;

    /**
     * The reduction of the residual's Euclidean norm from that of a zero guess.
     */
    double tolerance = 1e-8;

    unsigned int max_iterations = 500;

    /** The steps on each level of `fmg`. */
    unsigned int fmg_steps = 2;

    /** Called with the number of each step and the reduction so far. */
    std::function<void(unsigned int, double)> on_step;

    /**
     * Whether a LevelSolver measures the error of its result, and mends or
     * refuses one that is wrong; see LevelSolution::solver_error. It costs one
     * more step and one more vector.
     */
    bool check_result = true;

    /**
     * Whether the Lattice may solve a plate as three problems of second order.
     * It does so only while the cycle is the method's default.
     */
    bool splits_plates = true;

    bool
    uses_multigrid() const
    {
      return method != SolverMethod::amg && method != SolverMethod::direct;
    }
  };

  /** The course of an iteration. */
  struct SolverReport
  {
    /**
     * The residual's norm before each step and after the last, over that of a
     * zero guess.
     */
    std::vector<double> residuals;

    bool converged = false;

    /** The wall time spent in cycles, where the solver measures it. */
    double cycle_seconds = 0;

    unsigned int
    iterations() const
    {
      return residuals.empty() ? 0 : residuals.size() - 1;
    }

    /** Note a residual, and return whether the iteration goes on. */
    bool
    record(const double residual, const SolverSettings &settings)
    {
      residuals.push_back(residual);
      if (settings.on_step)
        settings.on_step(iterations(), residual);
      const bool is_sane            = residual < 1e20;
      const bool has_done_its_steps = settings.method == SolverMethod::fmg &&
                                      iterations() >= settings.fmg_steps;
      // Steps that achieve little do not reach the error of the discretization.
      converged = residual <= settings.tolerance ||
                  (has_done_its_steps && residual <= residuals.front() / 10);
      return is_sane && !converged && iterations() < settings.max_iterations;
    }
  };
} // namespace CornerMG

#endif
