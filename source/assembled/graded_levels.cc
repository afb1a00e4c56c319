#include <cornermg/base/stopwatch.h>
#include <cornermg/grid/graded_manifold.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/multigrid/multigrid_solver.h>

#include <deal.II/distributed/shared_tria.h>

#include "assembled/assembler.h"
#include "assembled/levels.h"

namespace CornerMG::internal
{
  namespace
  {
    std::unique_ptr<dealii::Triangulation<2>>
    make_triangulation(const Communicator &communicator)
    {
      if (communicator.size() == 1)
        return std::make_unique<dealii::Triangulation<2>>();
      using Shared = dealii::parallel::shared::Triangulation<2>;
      auto triangulation =
        std::make_unique<Shared>(communicator.get(), Shared::none, true,
                                 Shared::partition_custom_signal);

      // Equal shares in the order of the cells leave each parent with its first
      // child.
      const auto partition = [&mesh   = *triangulation,
                              n_ranks = communicator.size()]() {
        for (const auto &cell : mesh.active_cell_iterators())
          cell->set_subdomain_id(std::size_t(cell->active_cell_index()) *
                                 n_ranks / mesh.n_active_cells());
      };
      triangulation->signals.create.connect(partition);
      triangulation->signals.post_refinement.connect(partition);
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
        : triangulation(make_triangulation(communicator))
      {
        create_triangulation(method->problem().mesh, *triangulation);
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

      LinearSolver
      make_solver(const SolverSettings &settings) override
      {
        return [solver = std::make_shared<MultigridSolver<DistributedVector>>(
                  hierarchy, settings.multigrid)](auto &x, const auto &b,
                                                  const auto &how) {
          return solver->solve(x, b, how);
        };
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
