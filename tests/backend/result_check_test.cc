#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/backend_solution.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/mesh_description.h>

#include "lattice/irregular_problem.h"

namespace Testing
{
  namespace
  {
    /**
     * Unit squares in a row with the given coefficients, between the potentials
     * 0.1 and 1.1.
     */
    Problem
    resistors(const std::vector<double> &coefficients)
    {
      const auto      n = static_cast<long long>(coefficients.size());
      MeshDescription description;
      for (long long i = 0; i <= n; ++i)
        description.nodes.insert(description.nodes.end(),
                                 {{2 * i, {1. * i, 0}},
                                  {2 * i + 1, {1. * i, 1}}});
      for (long long i = 0; i < n; ++i)
        description.elements.push_back(
          {i, {2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1}, {i + 1}});
      description.elements.push_back({n, {0, 1}, {1}});
      description.elements.push_back({n + 1, {2 * n, 2 * n + 1}, {2}});
      Problem problem(make_coarse_mesh(description));
      for (long long i = 0; i < n; ++i)
        problem.set_coefficient(std::to_string(i + 1), coefficients[i]);
      problem.set_boundary("1", EdgeCondition::dirichlet, 0.1);
      problem.set_boundary("2", EdgeCondition::dirichlet, 1.1);
      return problem;
    }

    /** Compare with Ohm's law, which every method reproduces exactly. */
    void
    expect_series(const std::vector<double> &coefficients,
                  LevelSolver               &solver,
                  const Discretization      &method,
                  const unsigned int         level)
    {
      double resistance = 0;
      for (const double a : coefficients)
        resistance += 1 / a;
      const LevelSolution result = solver.solve(level);
      ASSERT_TRUE(result.report.converged) << result.failure;
      EXPECT_NEAR(energy(*result.solution, method) * resistance, 1, 1e-7);
      EXPECT_NEAR(result.solution->evaluate({1.5, 0.4}).value,
                  0.1 +
                    (1 / coefficients[0] + 0.5 / coefficients[1]) / resistance,
                  1e-7);
    }

    /**
     * Claims to have converged whatever it has reached, and is off by a random
     * amount.
     */
    class Unreliable : public Lattice
    {
    public:
      using Lattice::Lattice;

      SolverReport
      solve(Vector &x, Vector load, const BoundaryValues &values) override
      {
        SolverReport report = Lattice::solve(x, std::move(load), values);
        const double factor = random.uniform(0.9, 1.1);
        for (double &entry : x)
          entry *= factor;
        return report;
      }

    private:
      Random random{1};
    };
  } // namespace

  TEST(ResultCheck, StiffRegionsAreSolved)
  {
    for (const std::vector<double> &coefficients :
         std::vector<std::vector<double>>{{1, 1.3e8, 2},
                                          {1, 1.3e12, 2},
                                          {1, 1e13, 1},
                                          {1, 3e11, 0.5, 1.7e12, 1},
                                          {3, 1e-12, 1},
                                          {1, 2, 1.3e13},
                                          {6e7, 1e-12, 6e7}})
      for (const std::string name :
           {"continuous", "p2", "sip", "crouzeix-raviart"})
        {
          SCOPED_TRACE(name + testing::PrintToString(coefficients));
          const auto method = discretize(resistors(coefficients), name);
          for (const unsigned int level : {0, 7})
            expect_series(coefficients,
                          *method->make_solver(
                            std::make_shared<Lattice>(method)),
                          *method, level);
          for (const SolverMethod how :
               {SolverMethod::cg, SolverMethod::direct})
            {
              SolverSettings settings = method->default_solver();
              settings.method         = how;
              for (const unsigned int level : {0, 3})
                {
                  expect_series(coefficients,
                                *method->make_solver(
                                  std::make_shared<AssembledBackend>(method,
                                                                     settings)),
                                *method, level);
                  if (method->supports_quadrilaterals())
                    expect_series(coefficients,
                                  *method->make_solver(
                                    std::make_shared<AssembledBackend>(
                                      method, settings, Communicator(),
                                      CellShape::quadrilateral)),
                                  *method, level);
                }
            }
        }
  }

  TEST(ResultCheck, AnIslandPastTheLimitIsRefused)
  {
    const std::vector<double> limit  = {1, 1e14, 1};
    const auto                method = make_discretization(resistors(limit));
    expect_series(limit,
                  *method->make_solver(std::make_shared<Lattice>(method)),
                  *method, 8);
    for (const double contrast : {2e14, 1e20, 1e90})
      EXPECT_REFUSED(make_discretization(resistors({1, contrast, 1})),
                     "Bring the contrast down");
  }

  TEST(ResultCheck, FailsAResultThatDoesNotSettle)
  {
    Problem problem(Domains::l_shape());
    problem.right_hand_side = 1;
    BackendSolver solver(
      std::make_shared<Unreliable>(make_discretization(problem)));
    const LevelSolution result = solver.solve(5);
    EXPECT_FALSE(result.report.converged);
    EXPECT_THAT(result.failure, testing::HasSubstr("still changes"));
  }

  TEST(ResultCheck, BoundsTheErrorOfALooseTolerance)
  {
    const auto method = make_discretization(resistors({1, 5, 2}));
    for (const double tolerance : {1e-1, 1e-3, 1e-5})
      {
        SolverSettings settings;
        settings.tolerance = tolerance;
        BackendSolver       solver(std::make_shared<Lattice>(method, settings));
        const LevelSolution result = solver.solve(7);
        EXPECT_NEAR(result.energy.value(), 1 / 1.7, result.solver_error.energy);
        EXPECT_NEAR(result.solution->evaluate({1, 0.5}).value, 0.1 + 1 / 1.7,
                    result.solver_error.value);
      }
  }

  TEST(ResultCheck, FullMultigridWithoutAGuessSolvesToTheTolerance)
  {
    Problem problem(Domains::l_shape());
    problem.right_hand_side = 1;
    const auto     method   = make_discretization(problem);
    SolverSettings settings;
    settings.method       = SolverMethod::fmg;
    settings.check_result = false;
    for (const std::shared_ptr<Backend> &backend :
         std::vector<std::shared_ptr<Backend>>{
           std::make_shared<Lattice>(method, settings),
           std::make_shared<AssembledBackend>(method, settings)})
      {
        BackendSolver solver(backend);
        solver.solve(2, true);
        EXPECT_LE(solver.solve(5, true).report.residuals.back(),
                  settings.tolerance);
        Backend::Vector x;
        EXPECT_LE(
          backend->solve(x, assemble_load(*backend), {}).residuals.back(),
          settings.tolerance);
      }
  }
} // namespace Testing
