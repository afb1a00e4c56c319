#include <cornermg/backend/level_solver.h>
#include <cornermg/mesh/domains.h>

#include "lattice/comparison.h"
#include "lattice/patch_mesh.h"

namespace Testing
{
  namespace
  {
    using Domains::circle;

    /** The ring between the radii @p inner and 1, under a unit load. */
    Problem
    ring(const double inner)
    {
      Problem problem(Domains::curved_polygon(
        {{circle({0, 0}, 1)}, {circle({0, 0}, inner)}}));
      problem.right_hand_side = 1;
      return problem;
    }

    double
    ring_solution(const double inner, const double r)
    {
      return (1 - r * r - (1 - inner * inner) * std::log(r) / std::log(inner)) /
             4;
    }

    /** The integral of that. */
    double
    ring_energy(const double inner)
    {
      const double rest = 1 - inner * inner;
      return pi / 8 * (1 - std::pow(inner, 4) + rest * rest / std::log(inner));
    }
  } // namespace

  TEST(Parallel, TheLatticeFollowsCurvesAtTheOptimalOrder)
  {
    for (const double inner : {0.05, 0.5, 0.95})
      for (const char *const name : {"continuous", "sip"})
        {
          SCOPED_TRACE(internal::concatenate(name, " ", inner));
          const auto    method = make_discretization(ring(inner), name);
          BackendSolver solver(
            std::make_shared<Lattice>(method, std::nullopt, MPI_COMM_WORLD));
          std::vector<double> errors;
          for (const unsigned int level : {3, 4})
            {
              const LevelSolution result = solver.solve(level);
              EXPECT_LE(result.report.iterations(), 16U);
              errors.push_back(result.energy.value() / ring_energy(inner) - 1);
            }
          EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.1);
        }
  }

  TEST(CurvedLattice, FindsPointsBetweenACurveAndItsChords)
  {
    BackendSolver solver(
      std::make_shared<Lattice>(make_discretization(ring(0.5))));
    const LevelSolution result = solver.solve(5);
    for (const double r : {0.5, 0.5 + 1e-7, 0.51, 0.75, 0.999, 1 - 1e-7, 1.})
      for (const double angle : {0., 0.1234, pi / 2, 4.})
        EXPECT_NEAR(result.solution
                      ->evaluate(r * Vec2{std::cos(angle), std::sin(angle)})
                      .value,
                    ring_solution(0.5, r), 1e-4)
          << r << " " << angle;
  }

  TEST(CurvedLattice, HasTwiceThePatchesOnEachLevelAndFillsTheDomain)
  {
    const auto method = make_discretization(ring(0.5));
    auto       mesh =
      std::make_shared<internal::PatchMesh>(*method, Communicator(), 0);
    while (mesh->level < 7)
      mesh = std::make_shared<internal::PatchMesh>(mesh.get());
    const internal::PatchMesh next(mesh.get());
    EXPECT_LT(next.patches.size(), 2.05 * mesh->patches.size());
    const auto missing = [](const internal::PatchMesh &level) {
      double area = 0.75 * pi;
      for (const internal::Patch &patch : level.patches)
        area -= patch.triangle.area();
      return area;
    };
    EXPECT_NEAR(missing(*mesh), 4 * missing(next), 1e-11);
    EXPECT_NEAR(missing(next), 0, 1e-6);
  }

  TEST(CurvedLattice, SolvesABodyThatHardlyChangesItsArea)
  {
    // All points of the first levels lie on the skeleton, and its smoother must
    // stay positive.
    Problem problem(ring(0.5).mesh, find_model("plane strain"));
    problem.set_data("Poisson ratio", "all", {0.499});
    problem.set_displacement("all", Formula::y(), Formula::x());
    BackendSolver solver(
      std::make_shared<Lattice>(make_discretization(problem)));
    for (const unsigned int level : {1, 2, 3})
      EXPECT_NEAR(solver.solve(level)
                    .solution->evaluate_components({0.3, 0.6})
                    .at(0)
                    .value,
                  0.6, 1e-5);
  }

  TEST(Parallel, TheLatticeBendsCellsOfDegreeTwo)
  {
    for (const double inner : {0.05, 0.5, 0.95})
      {
        SCOPED_TRACE(inner);
        const auto method = make_discretization(ring(inner), "continuous", {2});
        BackendSolver solver(
          std::make_shared<Lattice>(method, std::nullopt, MPI_COMM_WORLD));
        std::vector<double> errors;
        for (const unsigned int level : {0, 3, 4})
          {
            const LevelSolution result = solver.solve(level);
            EXPECT_LE(result.report.iterations(), 20U);
            errors.push_back(result.energy.value() / ring_energy(inner) - 1);
          }
        // On level zero, the assembled back end has nearly the same parabolas.
        BackendSolver assembled(std::make_shared<AssembledBackend>(method));
        const double  theirs =
          assembled.solve(0).energy.value() / ring_energy(inner) - 1;
        EXPECT_NEAR(errors[0], theirs, 0.1 * std::abs(theirs));
        EXPECT_GT(std::log2(std::abs(errors[1] / errors[2])), 3.8);
      }
  }

  TEST(CurvedLattice, TakesFluxesAndPointsOnBentFaces)
  {
    // The solution is x y + 1 / r² cos 2θ, with a flux on the hole.
    const Formula u = Formula::parse("x * y + (x^2 - y^2) / (x^2 + y^2)^2");
    Problem       problem(ring(0.5).mesh);
    problem.set_boundary("outer", EdgeCondition::dirichlet, u);
    problem.set_boundary("hole 1", EdgeCondition::neumann,
                         -2 * (Formula::x() * u.derivative(0) +
                               Formula::y() * u.derivative(1)));
    BackendSolver       solver(std::make_shared<Lattice>(
      make_discretization(problem, "continuous", {2})));
    std::vector<double> errors;
    for (const unsigned int level : {2, 5})
      {
        const LevelSolution result = solver.solve(level);
        double             &most   = errors.emplace_back();
        for (const double r : {0.5, 0.5 + 1e-7, 0.51, 0.75, 1 - 1e-7, 1.})
          for (const double angle : {0., 0.1234, 1., pi / 2, 4.})
            {
              const Vec2 point = r * Vec2{std::cos(angle), std::sin(angle)};
              most =
                std::max(most, std::abs(result.solution->evaluate(point).value -
                                        u(point)));
            }
      }
    EXPECT_GT(std::log2(errors[0] / errors[1]) / 3, 2.7);
    EXPECT_LT(errors[1], 1e-5);
  }

  TEST(CurvedLattice, SolvesLamesCylinderWithDegreeTwo)
  {
    Problem problem(ring(0.5).mesh, find_model("plane stress"));
    problem.set_data("Poisson ratio", "all", {0.25});
    problem.set_data("Young modulus", "all", {1});
    problem.add_pressure("hole 1", 3);
    BackendSolver solver(std::make_shared<Lattice>(
      make_discretization(problem, "continuous", {2})));
    // u = ((1 - ν) r + (1 + ν) / r) p a² / (E (1 - a²)), and the work 2 π a p u.
    EXPECT_NEAR(solver.solve(4).energy.value(), 3 * pi * 2.875, 1e-5);
  }

  TEST(CurvedLattice, LeavesOtherSolversOfDegreeTwoToTheAssembledBackEnd)
  {
    const auto     method   = make_discretization(ring(0.5), "continuous", {2});
    SolverSettings settings = method->default_solver();
    settings.method         = SolverMethod::multigrid;
    EXPECT_REFUSED(Lattice(method, settings), "only with the default solver");
  }
} // namespace Testing
