// Step 7: quadrilaterals on p4est, refined locally toward the corner. See
// README.md.

#include <cornermg/discretization/quadrilateral_solver.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/postprocess/functionals.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include <iostream>

using namespace dealii;
using namespace CornerMG;

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(
                                            MPI_COMM_WORLD) == 0);

  // In a program of your own, two calls replace refine_global(). All else stays
  // as it is.
  parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  GridGenerator::hyper_L(triangulation);
  const CoarseMesh mesh = to_coarse_mesh(triangulation);
  refine_toward_corners(triangulation, find_corners(mesh), 4);
  out << triangulation.n_global_active_cells() << " cells on "
      << triangulation.n_global_levels() << " levels\n";

  // The library's own solver does the same, and adds hanging nodes, edge
  // matrices and a W-cycle.
  Problem problem(mesh);
  problem.right_hand_side  = 1;
  const auto     method    = make_discretization(problem);
  SolverSettings settings  = method->default_solver();
  settings.multigrid.cycle = CycleType::w;
  QuadrilateralSolver   solver(method, settings, MPI_COMM_WORLD);
  const IntensityFactor factor(method, method->corners().front());
  for (unsigned int level = 2; level <= 4; ++level)
    {
      const LevelSolution result = solver.solve(level);
      out << "level " << level << ": " << result.n_unknowns << " unknowns, "
          << result.report.iterations() << " iterations, energy "
          << energy(*result.solution, *method) << ", factor "
          << factor(*result.solution, level) << '\n';
    }
}
