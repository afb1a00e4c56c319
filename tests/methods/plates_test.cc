#include <cornermg/backend/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/postprocess/errors.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    Problem
    plate(const CoarseMesh &mesh, const std::map<std::string, C> &edges = {})
    {
      Problem problem(mesh, Equation::plate);
      problem.right_hand_side = 1;
      for (const auto &[part, condition] : edges)
        problem.set_boundary(part, condition);
      return problem;
    }

    /** The deflection at a point on three levels. */
    std::array<double, 3>
    deflections(const Problem     &problem,
                const Vec2         point,
                const unsigned int first = 5)
    {
      BackendSolver solver(
        std::make_shared<Lattice>(make_discretization(problem)));
      std::array<double, 3> values{};
      for (unsigned int k = 0; k < 3; ++k)
        values[k] = solver.solve(first + k).solution->evaluate(point).value;
      return values;
    }

    void
    expect_second_order(const std::array<double, 3> &u,
                        const double                 limit,
                        const double                 tolerance)
    {
      EXPECT_NEAR(std::log2((u[0] - u[1]) / (u[1] - u[2])), 2, 0.02);
      EXPECT_NEAR(u[2] + (u[2] - u[1]) / 3, limit, tolerance);
    }

    /** Navier's series for the simply supported square under a unit force. */
    double
    navier(const Vec2 load, const Vec2 point)
    {
      double sum = 0;
      for (int m = 1; m < 400; ++m)
        for (int n = 1; n < 400; ++n)
          sum += std::sin(m * pi * load.x) * std::sin(n * pi * load.y) *
                 std::sin(m * pi * point.x) * std::sin(n * pi * point.y) /
                 std::pow(m * m + n * n, 2);
      return 4 * sum / std::pow(pi, 4);
    }
  } // namespace

  TEST(Plates, MatchTheTextbookAtSecondOrder)
  {
    const CoarseMesh square = Domains::square();
    expect_second_order(deflections(plate(square), {0.5, 0.5}), 0.00126532,
                        1e-8);
    expect_second_order(
      deflections(plate(square, {{"all", C::simply_supported}}), {0.5, 0.5}),
      0.00406235, 1e-8);
    expect_second_order(deflections(plate(square,
                                          {{"left", C::simply_supported},
                                           {"right", C::simply_supported}}),
                                    {0.5, 0.5}),
                        0.01309, 5e-6);
  }

  TEST(Plates, CarryPointLoadsAnywhere)
  {
    Problem problem = plate(Domains::square(), {{"all", C::simply_supported}});
    problem.right_hand_side = 0;
    problem.point_loads     = {{{0.5, 0.5}, 1}};
    // Under the load itself the error is h² log h, whose second differences
    // fall fourfold.
    const std::array<double, 3> u = deflections(problem, {0.5, 0.5}, 6);
    EXPECT_NEAR((16 * u[2] - 8 * u[1] + u[0]) / 9, 0.01160084, 1e-8);
    EXPECT_GT(std::log2((u[1] - 0.01160084) / (u[2] - 0.01160084)), 1.8);
    problem.point_loads = {{{0.31, 0.57}, 1}};
    EXPECT_NEAR(deflections(problem, {0.75, 0.25})[2],
                navier({0.31, 0.57}, {0.75, 0.25}), 2e-6);
  }

  TEST(Plates, ClampedLShapeHasFirstOrderOnlyWhenGraded)
  {
    // The leading singular function of the clamped corner.
    const double l     = 0.544483736782464;
    const double w     = 1.5 * pi;
    const auto   sines = [&](const Formula &t) {
      return Formula::call("sin", {(l - 1) * t}) / (l - 1) -
             Formula::call("sin", {(l + 1) * t}) / (l + 1);
    };
    const auto cosines = [&](const Formula &t) {
      return Formula::call("cos", {(l - 1) * t}) -
             Formula::call("cos", {(l + 1) * t});
    };
    const Formula theta = Formula::parse("theta");
    Problem       problem(Domains::l_shape(), Equation::plate);
    problem.exact_solution =
      Formula::call("pow", {Formula::parse("r"), 1 + l}) *
      (sines(w) * cosines(theta) - cosines(w) * sines(theta));
    problem.set_boundary("notch", C::clamped);
    for (const char *const side : {"left", "right", "bottom", "top"})
      problem.set_boundary(side, C::clamped, *problem.exact_solution);
    for (const auto &[grading, order] : {std::pair(0., 1.), std::pair(0.5, l)})
      {
        DiscretizationSettings settings;
        settings.grading  = grading;
        const auto method = make_discretization(problem, "morley", settings);
        EXPECT_NEAR(method->corners().at(0).exponent, l, 1e-13);
        BackendSolver solver(std::make_shared<Lattice>(method));
        const double  coarse =
          compute_errors(*solver.solve(7).solution, *method, 7).energy;
        EXPECT_NEAR(std::log2(coarse / compute_errors(*solver.solve(8).solution,
                                                      *method, 8)
                                         .energy),
                    order, 0.07);
      }
  }

  TEST(Plates, NeedFewIterations)
  {
    const unsigned int last =
      std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 9 : 6;
    const CoarseMesh mesh = Motion{0.6, 1, {3, -2}}(Domains::l_shape());
    for (const auto &[problem, grading, most] :
         {std::tuple(plate(mesh), 0.5, 15U), std::tuple(plate(mesh), 0., 25U),
          std::tuple(plate(mesh, {{"left", C::clamped}}), 0., 25U),
          std::tuple(plate(mesh, {{"notch", C::simply_supported}}), 0., 25U),
          std::tuple(plate(Domains::crack(), {{"right", C::clamped}}), 0.,
                     25U)})
      {
        DiscretizationSettings settings;
        settings.grading     = grading;
        settings.refinements = last;
        BackendSolver solver(std::make_shared<Lattice>(
          make_discretization(problem, "morley", settings)));
        for (unsigned int level = 3; level <= last; ++level)
          {
            const SolverReport report = solver.solve(level).report;
            EXPECT_TRUE(report.converged);
            EXPECT_LE(report.iterations(), most) << "level " << level;
          }
      }
  }

  TEST(Plates, RotationLeavesLittleRoundOff)
  {
    const unsigned int first =
      std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 8 : 6;
    const Motion                   motion{0.6, 1, {3, -2}};
    const std::map<std::string, C> edges = {{"left", C::simply_supported},
                                            {"right", C::simply_supported}};
    EXPECT_NEAR(deflections(plate(motion(Domains::square()), edges),
                            motion(Vec2{0.5, 0.5}), first)[2] /
                  deflections(plate(Domains::square(), edges), {0.5, 0.5},
                              first)[2],
                1, 1e-7);
  }

  TEST(Plates, ThatCanMoveAreRefused)
  {
    Problem hinged = plate(Domains::square(), {{"left", C::simply_supported}});
    EXPECT_REFUSED(hinged.validate(), "rigid body");
    hinged.point_supports = {2};
    EXPECT_NO_THROW(hinged.validate());
  }
} // namespace Testing
