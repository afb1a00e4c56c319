#ifndef cornermg_assembled_levels_h
#define cornermg_assembled_levels_h

#include <cornermg/backend/backend.h>
#include <cornermg/multigrid/hierarchy.h>
#include <cornermg/multigrid/level_vector.h>

#include "assembled/assembled_space.h"

namespace CornerMG::internal
{


  /** A method on the active cells of a mesh that is refined step by step. */
  struct ActiveSystem
  {
    ActiveSystem(std::shared_ptr<const Discretization> method,
                 const dealii::Triangulation<2>       &triangulation);

    /** Make the space of the present mesh. Collective. */
    void
    distribute_dofs();

    /** Make its matrices, and return the seconds that took. Collective. */
    double
    assemble();

    std::shared_ptr<const Discretization> method;
    dealii::DoFHandler<2>                 dof_handler;
    std::unique_ptr<AssembledSpace>       space;

    /** The triangles of the mesh before. */
    LevelCells previous;

    /** For each owned unknown, whether it is prescribed or hangs. */
    std::vector<bool> fixed;

    /** It has only the diagonal in the rows and columns of those. */
    LevelMatrix matrix;

    /** The columns of the prescribed unknowns. */
    LevelMatrix lifting;
  };

  /**
   * The meshes of the assembled back end, and the multigrid levels that go
   * with their kind of refinement. All else is the same for both kinds.
   */
  class Levels
  {
  public:
    virtual ~Levels() = default;

    /**
     * Refine, assemble, and add the times to @p seconds. Return what the user
     * should know of the mesh, or nothing. Collective.
     */
    virtual std::string
    refine_to(unsigned int          level,
              const SolverSettings &settings,
              Seconds              &seconds) = 0;

    /** The cycle that stands for the user's on these levels. */
    virtual MultigridSettings
    cycle_for(const MultigridSettings &wanted) const
    {
      return wanted;
    }

    virtual const ActiveSystem &
    system() const = 0;

    /** Only the finest, if the solver is not multigrid. */
    Hierarchy hierarchy;
  };

  /** Triangles, refined globally and graded. */
  std::unique_ptr<Levels>
  make_graded_levels(std::shared_ptr<const Discretization> method,
                     const SolverSettings                 &settings,
                     const Communicator                   &communicator);

  /** Quadrilaterals on p4est, refined toward the corners. */
  std::unique_ptr<Levels>
  make_local_levels(const std::shared_ptr<const Discretization> &method,
                    const Communicator                          &communicator);
} // namespace CornerMG::internal

#endif
