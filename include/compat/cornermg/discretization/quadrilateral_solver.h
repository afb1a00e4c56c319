#ifndef cornermg_discretization_quadrilateral_solver_h
#define cornermg_discretization_quadrilateral_solver_h

#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>

namespace CornerMG
{
  /** A BackendSolver on an AssembledBackend with CellShape::quadrilateral. */
  class QuadrilateralSolver : public BackendSolver
  {
  public:
    /** The arguments are those of AssembledBackend. */
    explicit QuadrilateralSolver(
      const std::shared_ptr<const Discretization> &discretization,
      const std::optional<SolverSettings>         &settings     = {},
      const Communicator                          &communicator = {})
      : BackendSolver(std::make_shared<AssembledBackend>(
          discretization, settings, communicator, CellShape::quadrilateral))
    {
    }

    /** AssembledBackend::obstacle_to_quadrilaterals(). */
    static std::string
    obstacle(const Discretization &discretization,
             const SolverSettings &settings)
    {
      return AssembledBackend::obstacle_to_quadrilaterals(discretization,
                                                          settings);
    }
  };
} // namespace CornerMG

#endif
