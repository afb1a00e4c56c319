// Step 5: an intensity factor with an error bar, in two ways. See README.md.

#include <cornermg/discretization/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/postprocess/extrapolation.h>
#include <cornermg/postprocess/functionals.h>

#include <iostream>

using namespace CornerMG;

Estimate
intensity_factor(const std::string &method_name)
{
  Problem problem(Domains::l_shape());
  problem.right_hand_side = 1;

  // Extrapolation removes the error in h². The corner must not leave a larger
  // one behind, so it gets a stronger grading, or a second singular function.
  DiscretizationSettings settings;
  settings.for_extrapolation = true;
  const auto method = make_discretization(problem, method_name, settings);

  SolverSettings solver_settings = method->default_solver();
  solver_settings.tolerance      = 1e-11;
  const auto solver =
    method->make_solver(std::make_shared<Lattice>(method, solver_settings));

  // Green's formula with the dual singular function reads the factor off any
  // solution.
  const IntensityFactor factor(method, method->corners().front());
  std::vector<double>   values;
  for (unsigned int level = 4; level <= 8; ++level)
    {
      // Each level starts from the solution of the one before.
      const LevelSolution result = solver->solve(level, true);
      values.push_back(factor(*result.solution, level));
    }
  return extrapolate(values);
}

int
main()
{
  std::cout.precision(10);
  for (const char *const method : {"continuous", "singular-function"})
    {
      const Estimate factor = intensity_factor(method);
      std::cout << method << ": " << factor.value << " +- " << factor.error
                << '\n';
    }
}
