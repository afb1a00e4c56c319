#include <cornermg/base/stopwatch.h>
#include <cornermg/grid/graded_manifold.h>
#include <cornermg/grid/triangulation.h>

#include "assembled/assembler.h"
#include "assembled/levels.h"
#include "grid/partial_triangulation.h"

namespace CornerMG::internal
{
  namespace
  {
    std::unique_ptr<dealii::Triangulation<2>>
    make_triangulation(const CoarseMesh &mesh, const Communicator &communicator)
    {
      if (communicator.size() > 1)
        return std::make_unique<PartialTriangulation>(mesh, communicator);
      auto triangulation = std::make_unique<dealii::Triangulation<2>>();
      create_triangulation(mesh, *triangulation);
      return triangulation;
    }

    /**
     * Assemble a system, and put it on top of @p levels, whose finest cells are
     * @p below.
     */
    Hierarchy
    stack(ActiveSystem            &system,
          Hierarchy                levels,
          const LevelCells *const  below,
          const MultigridSettings &settings,
          Seconds                 &seconds)
    {
      seconds.finest_matrix = system.assemble();
      levels.is_floating    = system.method->is_singular();
      levels.add_level(below, system.space->triangles, system.matrix,
                       system.fixed, settings,
                       settings.smoother == SmootherType::richardson ?
                         richardson_weights(*system.space) :
                         std::vector<double>());
      return levels;
    }

    class GradedLevels : public Levels
    {
    public:
      GradedLevels(std::shared_ptr<const Discretization> method,
                   const SolverSettings                 &settings,
                   const Communicator                   &communicator)
        : triangulation(
            make_triangulation(method->problem().mesh, communicator))
      {
        attach_grading(*triangulation, method->corners());
        if (settings.uses_multigrid() &&
            settings.multigrid.continuous_coarse_levels)
          continuous.emplace(method->continuous_linear(), *triangulation);
        own.emplace(std::move(method), *triangulation);
      }

      std::string
      refine_to(const unsigned int    target,
                const SolverSettings &settings,
                Seconds              &seconds) override
      {
        const Problem &problem = own->method->problem();
        // deal.II numbers the faces of all cells of a level with an unsigned
        // int.
        require(4 * std::ldexp(static_cast<double>(
                                 problem.mesh.triangles.size()),
                               2 * static_cast<int>(std::min(target, 100U))) <
                  no_index,
                "Level ", target,
                " has more than a billion cells, the most that a Triangulation "
                "can count. Refine less, or use the lattice back end.");
        do
          add_level(target, settings, seconds);
        while (triangulation->n_global_levels() <= target);

        for (const Corner &corner : own->method->corners())
          if (const CellPart at = problem.topology.vertex_cells[corner.vertex];
              corner.ratio < 0.5 && target > 0 &&
              std::pow(corner.ratio, target - 1) *
                  norm(problem.mesh.triangle(at.cell).face(at.number)) <
                GradedManifold::smallest_graded_edge(corner.point))
            return "Grading has stopped at some corners, where the coordinates "
                   "run out of digits. The lattice back end has no such limit.";
        return {};
      }


      const ActiveSystem &
      system() const override
      {
        return *own;
      }

    private:
      void
      add_level(const unsigned int    target,
                const SolverSettings &settings,
                Seconds              &seconds)
      {
        Stopwatch watch;
        if (own->space)
          triangulation->refine_global();
        own->distribute_dofs();
        if (continuous)
          continuous->distribute_dofs();
        seconds.mesh += watch.lap();

        const MultigridSettings &multigrid = settings.multigrid;
        const LevelCells        &cells     = own->space->triangles;
        const bool               is_coarsest =
          !settings.uses_multigrid() ||
          multigrid.solves_exactly(cells.level, cells.n_global_cells);
        // A level on top of others is of no use to the next.
        const bool is_on_top = !settings.uses_multigrid() || continuous;
        if (continuous)
          continuous_levels =
            stack(*continuous, continuous_levels,
                  is_coarsest ? nullptr : &continuous->previous, multigrid,
                  seconds);
        if (!is_on_top)
          hierarchy =
            stack(*own, hierarchy, is_coarsest ? nullptr : &own->previous,
                  multigrid, seconds);
        seconds.setup = (shared_setup += watch.lap());
        if (is_on_top && cells.level == target)
          hierarchy =
            stack(*own, is_coarsest ? Hierarchy() : continuous_levels,
                  is_coarsest ? nullptr : &continuous->space->triangles,
                  multigrid, seconds);
        seconds.setup += watch.lap();
      }

      std::unique_ptr<dealii::Triangulation<2>> triangulation;
      std::optional<ActiveSystem>               own;

      /** Continuous P1, if it serves on the coarse levels. */
      std::optional<ActiveSystem> continuous;
      Hierarchy                   continuous_levels;

      double shared_setup = 0;
    };
  } // namespace

  std::unique_ptr<Levels>
  make_graded_levels(std::shared_ptr<const Discretization> method,
                     const SolverSettings                 &settings,
                     const Communicator                   &communicator)
  {
    return std::make_unique<GradedLevels>(std::move(method), settings,
                                          communicator);
  }
} // namespace CornerMG::internal
