#ifndef cornermg_backend_result_check_h
#define cornermg_backend_result_check_h

#include <cornermg/backend/level_solver.h>

namespace CornerMG::internal
{
  /**
   * A solved linear system, as check_result() needs it. All calls are
   * collective.
   */
  class SolvedSystem
  {
  public:
    /** The owned entries of a solution, and its energy. */
    struct State
    {
      const double *values;
      std::size_t   size;
      double        energy;
    };

    virtual ~SolvedSystem() = default;

    virtual State
    result() const = 0;

    /** Iterate on a copy of the result, from its true residual. */
    virtual std::pair<State, SolverReport>
    restart(const SolverSettings &settings) = 0;

    /** Make that copy the result. */
    virtual void
    accept() = 0;
  };

  /**
   * Find out how wrong a result is by restarting its iteration. Keep the
   * restarts for as long as they change it by more than the tolerance explains,
   * and fail @p outcome if they do not settle. Sets the energy and the solver's
   * error of @p outcome.
   */
  void
  check_result(SolvedSystem         &system,
               const Discretization &discretization,
               const SolverSettings &settings,
               const Communicator   &communicator,
               LevelSolution        &outcome);
} // namespace CornerMG::internal

#endif
