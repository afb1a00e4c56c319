#ifndef cornermg_discretization_quadrilateral_solver_h
#define cornermg_discretization_quadrilateral_solver_h

#include <cornermg/discretization/level_solver.h>

namespace CornerMG
{
  /**
   * Solves on a mesh of quadrilaterals that p4est refines toward the corners,
   * with continuous Q1 or Q2, or with SIP on Q1.
   *
   * The cycle is deal.II's local smoothing, with its transfer and with edge
   * matrices, and Gauss-Seidel as the smoother. SIP is smoothed on the active
   * cells over that cycle for Q1. MPI must be initialized.
   */
  class QuadrilateralSolver : public LevelSolver
  {
  public:
    /** Without @p settings, the method's default solver. */
    explicit QuadrilateralSolver(
      const std::shared_ptr<const Discretization> &discretization,
      const std::optional<SolverSettings>         &settings     = {},
      const Communicator                          &communicator = {});

    ~QuadrilateralSolver() override;

    /** Why quadrilaterals cannot serve a case; empty if they can. */
    static std::string
    obstacle(const Discretization &discretization,
             const SolverSettings &settings);

    /** Every level starts from zero. */
    LevelSolution
    solve(unsigned int level, bool nested = false) override;

  private:
    struct Data;

    std::unique_ptr<Data> data;
  };
} // namespace CornerMG

#endif
