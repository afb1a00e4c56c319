#ifndef cornermg_backend_level_solver_h
#define cornermg_backend_level_solver_h

#include <cornermg/backend/fluxes.h>
#include <cornermg/backend/solution.h>

namespace CornerMG
{
  /** The coefficient of one singular function in a solution. */
  struct SingularTerm
  {
    unsigned int vertex;
    double       exponent;
    double       coefficient;

    /** The estimated error of the coefficient, if there is one. */
    double error = std::numeric_limits<double>::infinity();

    /**
     * A complex exponent has two terms in a row, for the real and the imaginary
     * part of its coefficient.
     */
    double imaginary_exponent = 0;
  };

  /** How far a result may be from the exact solution of its linear system. */
  struct SolverError
  {
    /** In any one unknown. */
    double value = 0;

    double energy = 0;
  };

  /** The outcome of solving one level. */
  struct LevelSolution
  {
    std::size_t  n_unknowns = 0;
    std::size_t  n_cells    = 0;
    std::string  backend;
    SolverReport report;

    /** `mesh` and `setup` include the coarser levels that the solver needs. */
    Seconds seconds;

    /**
     * A view into the solver: valid while that lives, until it solves the next
     * level.
     */
    std::shared_ptr<const Solution> solution;

    /** From methods that compute these on the way. */
    std::optional<double>     energy;
    std::vector<SingularTerm> singular_terms;

    std::vector<std::string> notices;

    /**
     * A small residual does not prove a small error: a stiff region hides the
     * rest. So the iteration is restarted from the true residual of its result,
     * and this is how far that moves the result.
     */
    SolverError solver_error = {};

    /**
     * Why `report.converged` is false, if it is the result that failed its
     * check.
     */
    std::string failure = {};
  };

  /** Solves a problem on finer and finer levels. */
  class LevelSolver
  {
  public:
    virtual ~LevelSolver() = default;

    /**
     * Solve a level. Test `report.converged` of the result. Collective.
     *
     * @param level The number of refinements; more than in the call before.
     * @param nested Whether to start from that call's solution, if it is of the
     * level just below.
     */
    virtual LevelSolution
    solve(unsigned int level, bool nested = false) = 0;

    /**
     * Those of the latest solution; empty if the solver has none. Collective.
     */
    virtual Fluxes
    fluxes() const
    {
      return {};
    }
  };

  /**
   * One linear system on each level of a Backend. Floating parts are found by
   * superposition, which takes two solves and one more for each of them.
   *
   * @code
   * const auto discretization = make_discretization(problem, "sip");
   * BackendSolver solver(std::make_shared<Lattice>(discretization));
   * const LevelSolution result = solver.solve(9);
   * @endcode
   */
  class BackendSolver : public LevelSolver
  {
  public:
    /**
     * @param backend A Lattice or an AssembledBackend, which this object
     * refines.
     */
    explicit BackendSolver(std::shared_ptr<Backend> backend);

    LevelSolution
    solve(unsigned int level, bool nested = false) override;

    Fluxes
    fluxes() const override;

    /** The latest solution. */
    const Backend::Vector &
    vector() const
    {
      return solution;
    }

  protected:
    /** Refine the back end, and describe the new level. */
    LevelSolution
    begin_level(unsigned int level);

    /**
     * Replace @p x, a solution of the level below, by this level's. A floating
     * problem has its load balanced and its mean removed. Times and the slowest
     * course of iteration go to @p result.
     */
    void
    solve_system(Backend::Vector               &x,
                 Backend::Vector                load,
                 const Backend::BoundaryValues &values,
                 bool                           nested,
                 LevelSolution                 &result) const;

    /**
     * Measure the error of @p x, and mend it or fail @p result if that is too
     * large. @p make_load is called for each restart, as keeping the load would
     * take a fifth more memory. Sets the energy of @p result to that of @p x.
     */
    void
    check_system(Backend::Vector                        &x,
                 const std::function<Backend::Vector()> &make_load,
                 const Backend::BoundaryValues          &values,
                 LevelSolution                          &result) const;

    std::shared_ptr<Backend> backend;
    Backend::Vector          solution;

  private:
    /**
     * Solve with the values on the floating parts that give them their fluxes.
     */
    void
    solve_with_floating_parts(bool nested, LevelSolution &result);

    /** As Solution::floating_values. */
    std::vector<double> floating_values;

    /** The solution of a free body, less its rigid motions. */
    Backend::Vector deformation;
  };
} // namespace CornerMG

#endif
