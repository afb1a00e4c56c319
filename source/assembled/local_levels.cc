#include <cornermg/base/stopwatch.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/multigrid/level_operators.h>

#include <deal.II/distributed/tria.h>

#include "assembled/levels.h"
#include "assembled/local_multigrid.h"
#include "base/mpi_starter.h"
#include "multigrid/krylov.h"

namespace CornerMG::internal
{
  namespace
  {
    /** From the free unknowns of continuous Q1 to discontinuous Q1. */
    LevelMatrix
    embedding(const AssembledSpace &continuous, const AssembledSpace &broken)
    {
      MatrixBuilder                   builder(broken.partition.communicator(),
                                              broken.partition.n_owned(), 2);
      const dealii::FiniteElement<2> &from = continuous.dof_handler.get_fe();
      for (unsigned int k = 0; k < broken.n_cells(); ++k)
        for (unsigned int i = 0;
             i < broken.n_dofs_per_cell && broken.is_owned(k); ++i)
          {
            // Both order their vertices alike.
            const auto [component, vertex] =
              broken.dof_handler.get_fe().system_to_component_index(i);
            continuous.resolve(
              continuous.dofs(
                k)[from.component_to_system_index(component, vertex)],
              [&](const unsigned int column, const double weight) {
                if (!continuous.is_held[continuous.partition.to_local(column)])
                  builder.add(broken.dofs(k)[i], column, weight);
              });
          }
      return {builder.finish(), continuous.partition.n_owned(),
              broken.partition.communicator()};
    }

    /** Smooth on the active cells, around a cycle for a space inside theirs. */
    Preconditioner
    smooth_around(const Preconditioner    &cycle,
                  const LevelMatrix       &matrix,
                  const LevelMatrix       &embed,
                  const MultigridSettings &settings)
    {
      return {[=, smoother = Relaxation::gauss_seidel(
                    matrix)](DistributedVector &x, const DistributedVector &b) {
        x = 0.;
        smoother->smooth(x.begin(), b.begin(), settings.pre_steps, false);
        DistributedVector residual(b);
        matrix.vmult(residual, x);
        residual.sadd(-1., 1., b);
        DistributedVector coarse_b(embed.column_partition().partitioner());
        DistributedVector coarse_x(coarse_b);
        embed.add_transposed_product(coarse_b.begin(), residual.begin());
        cycle.vmult(coarse_x, coarse_b);
        embed.multiply(x.begin(), coarse_x.begin(), true);
        smoother->smooth(x.begin(), b.begin(), settings.post_steps, true);
      }};
    }

    class LocalLevels : public Levels
    {
    public:
      LocalLevels(const std::shared_ptr<const Discretization> &method,
                  const Communicator                          &communicator)
        : triangulation(communicator.get(),
                        Mesh::limit_level_difference_at_vertices,
                        Mesh::construct_multigrid_hierarchy)
        , own(method, triangulation)
        , continuous(method->continuous_linear(), triangulation)
      {
        create_quadrilateral_triangulation(method->problem().mesh,
                                           triangulation);
        for (const auto &cell : triangulation.cell_iterators_on_level(0))
          cell->set_material_id(2 * cell->index());
      }

      std::string
      refine_to(const unsigned int level,
                const SolverSettings & /*settings*/,
                Seconds &seconds) override
      {
        Stopwatch  watch;
        const bool is_complete =
          refine_toward_corners(triangulation, own.method->corners(), level);
        own.distribute_dofs();
        seconds.mesh += watch.lap();
        seconds.setup = seconds.finest_matrix = own.assemble();
        return is_complete ? "" :
                             "Refinement has stopped at some corners, at the "
                             "depth that p4est or the coordinates allow.";
      }

      LinearSolver
      make_solver(const SolverSettings &settings) override
      {
        return [matrix = own.matrix, preconditioner = make_preconditioner(
                                       settings)](auto &x, const auto &b,
                                                  const auto &how) {
          SolverReport report;
          iterate(matrix, x, b, preconditioner, how, report);
          return report;
        };
      }

      const ActiveSystem &
      system() const override
      {
        return own;
      }

    private:
      using Mesh = dealii::parallel::distributed::Triangulation<2>;

      Preconditioner
      make_preconditioner(const SolverSettings &settings)
      {
        if (settings.method == SolverMethod::direct)
          return {
            [solver = std::make_shared<MGCoarseGridDirect<DistributedVector>>(
               own.matrix, own.method->is_singular())](auto       &dst,
                                                       const auto &src) {
              (*solver)(0, dst, src);
            }};
        // Gauss-Seidel stands in for the line smoother, with twice its steps.
        MultigridSettings cycle = settings.multigrid;
        for (unsigned int *const steps : {&cycle.pre_steps, &cycle.post_steps})
          *steps *= cycle.smoother == SmootherType::line ? 2 : 1;
        if (!own.method->element().is_discontinuous)
          return make_local_multigrid(*own.method, own.dof_handler, cycle);
        continuous.distribute_dofs();
        return smooth_around(make_local_multigrid(*continuous.method,
                                                  continuous.dof_handler,
                                                  cycle),
                             own.matrix,
                             embedding(*continuous.space, *own.space), cycle);
      }

      Mesh         triangulation;
      ActiveSystem own;

      /** Serves below a discontinuous method. */
      ActiveSystem continuous;
    };
  } // namespace

  std::unique_ptr<Levels>
  make_local_levels(const std::shared_ptr<const Discretization> &method,
                    const Communicator                          &communicator)
  {
    require_mpi("p4est");
    return std::make_unique<LocalLevels>(method, communicator);
  }
} // namespace CornerMG::internal
