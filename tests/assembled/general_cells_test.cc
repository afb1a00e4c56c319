#include <cornermg/base/compatibility.h>
#include <cornermg/postprocess/functionals.h>

#include "models/divided_square.h"

// A system of the user's own, and degrees above two.
namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    struct PlaneStress : Model
    {
      Strain
      strain() const override
      {
        return Strain::symmetric_gradient;
      }

      std::vector<ModelParameter>
      parameters() const override
      {
        return {};
      }

      Material
      material(const RegionData & /*data*/) const override
      {
        Material material;
        material.set_poisson_ratio(0.25);
        return material;
      }
    };
  } // namespace

  TEST(GeneralCells, ASystemConvergesAtTheOptimalOrder)
  {
    // The gradient of the harmonic exp(x) sin(y) has no divergence, and its
    // stress is 3/4 of its Hessian.
    const Formula s = Formula::parse("exp(x) * sin(y)"),
                  c = Formula::parse("exp(x) * cos(y)");
    Problem problem(divided_square(), std::make_shared<PlaneStress>());
    problem.set_boundary({"left", "bottom", "top"}, {C::dirichlet, {s, c}});
    problem.set_boundary({"right"}, {C::neumann, {0.75 * s, 0.75 * c}});
    const double             true_energy = 0.75 * (std::exp(2.) - 1);
    const std::vector<Route> routes      = {{"continuous", "lattice"},
                                            {"continuous", "assembled"},
                                            {"p2", "assembled"},
                                            {"sip", "assembled"},
                                            {"continuous", "p4est"},
                                            {"sip", "p4est"}};
    for (const Route &route : routes)
      {
        SCOPED_TRACE(route);
        Solved       solved(problem, route);
        const double coarse =
          solved.on_level(3).result.energy.value() - true_energy;
        const double fine =
          solved.on_level(4).result.energy.value() - true_energy;
        EXPECT_GT(std::log2(std::abs(coarse / fine)), 2 * route.order() - 0.4);
        EXPECT_NEAR(
          solved.result.solution->evaluate_components({0.3, 0.6}).at(1).value,
          c({0.3, 0.6}), 1e-3);
        EXPECT_NEAR(solved.solver->fluxes().through(problem.edges_of("all"), 1),
                    0, 1e-7);
        EXPECT_NEAR(stress_at(*solved.result.solution, problem, {0.3, 0.6})[2],
                    0.75 * c({0.3, 0.6}), 0.05);
        EXPECT_EQ(
          solved.result.solution->plot().point_fields.at(0).n_components, 3U);
      }
  }

  TEST(GeneralCells, HigherDegreesConvergeAtTheirOrders)
  {
    Problem problem(divided_square());
    problem.exact_solution = Formula::parse("exp(2 * x) * sin(2 * y)");
    problem.set_boundary("all", C::dirichlet, *problem.exact_solution);
    for (const unsigned int degree : {3, 4})
      for (const CellShape shape :
           {CellShape::triangle, CellShape::quadrilateral})
        {
          const auto method =
            make_discretization(problem, "continuous", {degree});
          const auto error = [&](const unsigned int level) {
            SolverSettings settings = method->default_solver();
            settings.tolerance      = 1e-13;
            BackendSolver solver(
              std::make_shared<AssembledBackend>(method, settings,
                                                 MPI_COMM_SELF, shape));
            return compute_errors(*solver.solve(level).solution, *method, level)
              .energy;
          };
          if (shape == CellShape::triangle &&
              degree > internal::Compatibility::highest_simplex_degree)
            EXPECT_REFUSED(error(1), "use quadrilaterals");
          else
            EXPECT_NEAR(std::log2(error(2) / error(3)), degree, 0.1);
        }
  }

} // namespace Testing
