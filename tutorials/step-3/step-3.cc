// Step 3: Babuška's penalty method, as one of the library's own methods. See
// README.md.

#include <cornermg/discretization/assembled_backend.h>
#include <cornermg/discretization/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/mesh_description.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/postprocess/errors.h>

#include <iostream>

using namespace CornerMG;

int
main()
{
  // The unit square in four triangles. Nodes have any numbers, and cells any
  // orientation.
  MeshDescription square;
  square.nodes = {
    {1, {0, 0}}, {2, {1, 0}}, {3, {1, 1}}, {4, {0, 1}}, {5, {0.5, 0.5}}};
  square.elements = {{1, {1, 2, 5}},
                     {2, {2, 3, 5}},
                     {3, {3, 4, 5}},
                     {4, {4, 1, 5}}};

  Problem       problem(make_coarse_mesh(square));
  const Formula u         = Formula::parse("exp(x + y)");
  problem.exact_solution  = u;
  problem.right_hand_side = -u.laplacian();
  problem.set_boundary("all", EdgeCondition::dirichlet, u);
  const auto method = make_discretization(problem, "penalty");

  // The solver of the paper: a V-cycle that smooths with its diagonal
  // preconditioner. The assembled back end runs it on dealii::Multigrid.
  SolverSettings paper    = method->default_solver(SmootherType::richardson);
  paper.multigrid.cycle   = CycleType::v;
  paper.multigrid.damping = 0.2;
  AssembledBackend assembled(method, paper);
  assembled.refine_to(3);
  for (const unsigned int steps : {1, 3, 5})
    {
      paper.multigrid.pre_steps = paper.multigrid.post_steps = steps;
      std::cout << "contraction number with " << steps << " steps: "
                << contraction_number(assembled.hierarchy(), paper.multigrid)
                << '\n';
    }

  // For real work, take the default solver on the lattice.
  BackendSolver solver(std::make_shared<Lattice>(method));
  for (unsigned int level = 4; level <= 6; ++level)
    {
      const LevelSolution result = solver.solve(level);
      std::cout << "L2 error on level " << level << ": "
                << compute_errors(*result.solution, *method, level).l2
                << " after " << result.report.iterations() << " iterations\n";
    }
}
