// Step 10: the stress intensity factor of a cracked square, by graded linear
// elements and multigrid. See README.md.

#include <cornermg/backend/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/output/vtu.h>
#include <cornermg/postprocess/stress_intensity.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>

#include <iomanip>
#include <iostream>

using namespace CornerMG;

class CrackProblem
{
public:
  explicit CrackProblem(const std::string &parameter_file);

  void
  run() const;

private:
  Problem
  make_problem() const;

  unsigned int n_refinements = 8;
  unsigned int degree        = 1;
};

CrackProblem::CrackProblem(const std::string &parameter_file)
{
  dealii::ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements, "The finest level.",
                           dealii::Patterns::Integer(3));
  parameters.add_parameter("Degree", degree, "That of the elements.",
                           dealii::Patterns::Integer(1, 2));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

// The unit square, slit from the left to its center, and pulled apart. The
// loads balance, so nothing needs to hold it.
Problem
CrackProblem::make_problem() const
{
  Problem problem(Domains::crack(), find_model("plane strain"));
  problem.set_data("Young modulus", "all", {1});
  problem.set_data("Poisson ratio", "all", {0.3});
  problem.add_traction("top", 0, 1);
  problem.add_traction("bottom", 0, -1);
  return problem;
}

void
CrackProblem::run() const
{
  // The discretization finds the corners, and grades the mesh toward them.
  const std::shared_ptr<const Discretization> method =
    make_discretization(make_problem(), "continuous", {degree});
  const Corner &corner =
    *std::min_element(method->corners().begin(), method->corners().end(),
                      [](const Corner &a, const Corner &b) {
                        return a.exponent < b.exponent;
                      });
  const StressIntensity tip(method, corner);

  BackendSolver       solver(std::make_shared<Lattice>(method));
  std::vector<double> factors;
  std::cout << std::fixed << std::setprecision(7);
  for (unsigned int level = 3; level <= n_refinements; ++level)
    {
      const LevelSolution result = solver.solve(level);
      const TipFactors    values = tip(*result.solution);
      factors.push_back(values.k_1->value);
      std::cout << "level " << level << ": " << result.n_unknowns
                << " unknowns, " << result.report.iterations()
                << " iterations, K_I " << values.k_1->value << ", T "
                << values.t_stress->value << '\n';
      if (level == std::min(n_refinements, 6U))
        write_vtu(result.solution->plot(), ".");
    }

  // The error of a factor falls like that of the energy.
  Convergence expected;
  expected.order       = 2 * degree;
  const Estimate limit = estimate_limit(factors, expected);
  std::cout << "limit " << limit.value << " +- " << limit.error << '\n';
}

int
main(int argc, char **argv)
try
  {
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    CrackProblem(argc > 1 ? argv[1] : "").run();
    return 0;
  }
catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
