#include <cornermg/mesh/domains.h>
#include <cornermg/models/manufactured.h>
#include <cornermg/postprocess/functionals.h>

#include "models/divided_square.h"

// The loads and the fluxes here are derived by hand.
namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    Formula
    parse(const std::string &text)
    {
      return Formula::parse_on_boundary(text);
    }

    const double e = std::exp(1.);
  } // namespace

  TEST(ScalarTerms, RobinAndNeumannWithTheNormal)
  {
    Problem problem(divided_square());
    problem.exact_solution = parse("exp(x) * sin(y)");
    const Formula flux     = parse("exp(x) * (nx * sin(y) + ny * cos(y))");
    problem.set_boundary("left", C::dirichlet, *problem.exact_solution);
    problem.set_boundary("bottom", C::neumann, flux);
    problem.set_robin("right", 3, *problem.exact_solution + flux / 3);
    problem.set_robin("top", parse("1 + x"),
                      *problem.exact_solution + flux / parse("1 + x"));
    expect_optimal_orders(problem, {{"left", std::cos(1) - 1},
                                    {"right", e * (1 - std::cos(1))},
                                    {"top", (e - 1) * std::cos(1)},
                                    {"bottom", 1 - e}});
  }

  TEST(ScalarTerms, AReactionByRegionHoldsAnInsulatedBody)
  {
    for (const char *const east : {"7", "7 + x * y"})
      {
        Problem       problem(divided_square());
        const Formula u        = parse("2 + cos(pi * x) * cos(pi * y)");
        problem.exact_solution = u;
        problem.set_data("Reaction", "east", {parse(east)});
        problem.set_data("Right hand side", "west", {2 * pi * pi * (u - 2)});
        problem.set_data("Right hand side", "east",
                         {2 * pi * pi * (u - 2) + parse(east) * u});
        problem.set_boundary("all", C::neumann);
        EXPECT_FALSE(problem.is_floating());
        expect_optimal_orders(problem);
      }
  }

  TEST(ScalarTerms, ATensorCoefficient)
  {
    Problem problem(divided_square());
    problem.exact_solution = parse("exp(x + y / 2)");
    problem.set_data("Coefficient", "all", {3, 1, 0.5});
    problem.right_hand_side = -3.75 * *problem.exact_solution;
    problem.set_boundary("left", C::dirichlet, *problem.exact_solution);
    problem.set_boundary("right", C::dirichlet, *problem.exact_solution);
    for (const char *const side : {"top", "bottom"})
      problem.set_boundary(side, C::neumann,
                           parse("ny") * *problem.exact_solution);
    expect_optimal_orders(problem, {{"right", 6.5 * e * (std::sqrt(e) - 1)}});
  }

  TEST(ScalarTerms, ATensorThatVaries)
  {
    Problem problem(divided_square());
    problem.exact_solution = parse("sin(x + 2 * y)");
    problem.set_data("Coefficient", "all", {parse("2 + x"), 1, parse("y / 2")});
    problem.right_hand_side =
      parse("(6 + x + 2 * y) * sin(x + 2 * y) - 1.5 * cos(x + 2 * y)");
    EXPECT_NEAR((Manufactured{problem, *problem.exact_solution}.load() -
                 problem.right_hand_side)({0.3, 0.8}),
                0, 1e-14);
    problem.set_boundary("all", C::dirichlet, *problem.exact_solution);
    expect_optimal_orders(problem);
  }

  TEST(ScalarTerms, AValueOnACurveInside)
  {
    // The curve feeds the kink.
    Problem problem(divided_square());
    problem.exact_solution  = parse("(1 + sinh(abs(x - 0.5))) * sin(y)");
    problem.right_hand_side = parse("sin(y)");
    for (const char *const part : {"left", "right", "middle"})
      problem.set_boundary(part, C::dirichlet, *problem.exact_solution);
    for (const char *const part : {"bottom", "top"})
      problem.set_boundary(part, C::neumann,
                           parse("ny * (1 + sinh(abs(x - 0.5))) * cos(y)"));
    expect_optimal_orders(problem, {{"middle", 2 * (std::cos(1) - 1)}});
  }

  TEST(ScalarTerms, FloatingPartsOnTheBoundaryAndInside)
  {
    // Its derivative across the sides x = 1/2 and x = 1 varies, and its value
    // there does not.
    Problem problem(divided_square());
    problem.exact_solution =
      parse("x + abs(x - 0.5) + sin(2 * pi * x) * (2 + cos(pi * y)) - 0.5");
    problem.right_hand_side =
      parse("pi^2 * sin(2 * pi * x) * (8 + 5 * cos(pi * y))");
    problem.set_boundary("left", C::dirichlet);
    problem.set_boundary({"middle"}, {C::floating, {0}, 0, -2});
    problem.set_boundary({"right"}, {C::floating, {0}, 0, 2 + 4 * pi});
    expect_optimal_orders(problem, {{"left", -4 * pi}, {"middle", -2}});
  }

  TEST(ScalarTerms, FloatingPartsAloneGiveTheMeanZero)
  {
    Problem problem(divided_square());
    problem.set_boundary({"left"}, {C::floating, {0}, 0, -3});
    problem.set_boundary({"right"}, {C::floating, {0}, 0, 3});
    for (const Route &route : routes_for(problem))
      {
        SCOPED_TRACE(route);
        Solved solved(problem, route);
        EXPECT_NEAR(solved.on_level(3).value({0.8, 0.3}), 0.9, 1e-8);
        EXPECT_NEAR(solved.result.solution->floating_values.at(1), 1.5,
                    route.method == "penalty" ? 0.01 : 1e-8);
      }
  }

  TEST(ScalarTerms, TheFluxesBalanceTheLoadOnAnyLevel)
  {
    Problem problem(divided_square());
    problem.set_data("Coefficient", "west", {2, 1, -0.3});
    problem.set_data("Coefficient", "east", {5});
    problem.set_data("Right hand side", "east", {parse("8 * x")});
    problem.point_loads = {{{0.2, 0.7}, 0.25}};
    problem.set_boundary("stub", C::dirichlet, 1);
    problem.set_boundary("right", C::dirichlet, parse("y"));
    problem.set_boundary("top", C::dirichlet, 1);
    problem.set_robin("left", 2, -1);
    for (const Route &route : routes_for(problem))
      {
        Solved solved(problem, route);
        solved.on_level(route.backend == "p4est" ? 1 : 4);
        EXPECT_NEAR(solved.flux("all") + solved.flux("stub"), -3.25, 1e-7)
          << route;
      }
  }

  TEST(ScalarTerms, FactorsTakeInAnisotropyReactionAndRobin)
  {
    // Behind the metric of (4, 1/4), x is halved and y doubled.
    const std::string r = "sqrt(x^2 / 4 + 4 * y^2)";
    const std::string theta =
      "(3 * pi / 4 + atan2(-x / 2 - 2 * y, 2 * y - x / 2))";
    for (const C condition : {C::dirichlet, C::robin})
      {
        Problem problem(Domains::l_shape());
        problem.set_data("Coefficient", "all", {8, 0.5});
        problem.set_data("Reaction", "all", {3});
        const Manufactured exact{problem,
                                 parse("1 + x - y + 1.5 * " + r + "^(2/3) * " +
                                       (condition == C::robin ? "cos" : "sin") +
                                       "(2/3 * " + theta + ")")};
        problem.right_hand_side = 3 * exact.u;
        for (const char *const side : {"left", "right", "bottom", "top"})
          problem.set_boundary(side, C::dirichlet, exact.u);
        if (condition == C::robin)
          problem.set_robin("notch", 2,
                            exact.u + parse("8 * nx - 0.5 * ny") / 2);
        else
          problem.set_boundary("notch", C::dirichlet, parse("1 + x - y"));
        for (const char *const name : {"continuous", "sip"})
          {
            Solved                solved(problem, {name, "lattice"});
            const IntensityFactor factor(solved.method,
                                         solved.method->corners().at(0));
            const SmoothGradient  gradient(solved.method, {-0.4, 0.45});
            const auto            misses = [&](const unsigned int level) {
              const Solution &solution =
                *solved.on_level(level).result.solution;
              return std::array{std::abs(factor(solution, level) - 1.5),
                                norm(
                                             gradient(solution, level) -
                                             Vec2{exact.u.derivative(0)({-0.4, 0.45}),
                                       exact.u.derivative(1)({-0.4, 0.45})})};
            };
            const std::array<double, 2> coarse = misses(6), fine = misses(7);
            // Beside Robin's condition the error of a factor falls by the
            // grading ratio.
            const double rate = condition == C::robin ?
                                  0.8 / solved.method->corners()[0].ratio :
                                  3;
            EXPECT_LT(fine[0], std::min(coarse[0] / rate, 1e-3))
              << name << ' ' << name_of(condition);
            EXPECT_LT(fine[1], std::min(coarse[1] / 3, 1e-3))
              << name << ' ' << name_of(condition);
          }
      }
  }

  TEST(ScalarTerms, ExponentsFollowTheMetricAndTheCurvesInside)
  {
    // With the inverse of this tensor, the sides (1, 0) and (0, -1) of the
    // notch have the cosine 1/2.
    Problem skew(Domains::l_shape());
    skew.set_data("Coefficient", "all", {2, 2, 1});
    EXPECT_NEAR(find_corners(skew.mesh, skew.corner_settings()).at(0).exponent,
                180. / 300, 1e-13);

    Problem blade(divided_square());
    blade.set_boundary("stub", C::dirichlet);
    blade.set_robin("top", 1, 1);
    EXPECT_THAT(find_corners(blade.mesh, blade.corner_settings()),
                testing::ElementsAre(testing::Field(
                  &Corner::exponent, testing::DoubleNear(0.5, 1e-13))));
  }

  TEST(ScalarTerms, TheSingularFunctionMethodHasFluxesAndTakesATensor)
  {
    Problem problem(Domains::l_shape());
    problem.set_data("Coefficient", "all", {2, 2, -1});
    problem.right_hand_side = 1;
    for (const char *const part : {"notch", "top"})
      problem.set_boundary(part, C::dirichlet);
    Solved singular(problem, {"singular-function", "lattice"}),
      graded(problem, {"p2", "lattice"});
    EXPECT_NEAR(singular.on_level(7).flux("notch"),
                graded.on_level(6).flux("notch"), 1e-3);
    EXPECT_NEAR(singular.flux("all"), -3, 1e-5);
  }

  TEST(ScalarTerms, TorsionOfTwoMaterialsAndOfATube)
  {
    // Saint-Venant's series for the square, times the modulus.
    Problem bar(divided_square(), find_model("torsion"));
    bar.set_data("Shear modulus", "west", {80});
    bar.set_data("Shear modulus", "east", {80});
    EXPECT_NEAR(
      Solved(bar, {"p2", "lattice"}).on_level(5).result.energy.value(),
      80 * 0.140577015, 1e-5);

    const auto constant = [](const CoarseMesh &mesh) {
      return Solved(Problem(mesh, find_model("torsion")), {"p2", "lattice"})
        .on_level(3)
        .result.energy.value();
    };
    std::vector<Vec2> outer, inner;
    for (int k = 0; k < 48; ++k)
      {
        outer.push_back({std::cos(k * pi / 24), std::sin(k * pi / 24)});
        inner.push_back(0.5 * outer.back());
      }
    // The hole of a round tube lies on a level line of the solid bar.
    EXPECT_NEAR(constant(Domains::polygon({outer, inner})) /
                  constant(Domains::polygon({outer})),
                15. / 16, 1e-4);
  }

  TEST(ScalarTerms, BadDataIsRefused)
  {
    const auto make = [](const std::function<void(Problem &)> &change) {
      Problem problem(divided_square());
      change(problem);
      make_discretization(problem);
    };
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_data("Coefficient", "all", {1, 1, 2});
                   }),
                   "xx yy > xy^2");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_data("Coefficient", "all", {-1, -2});
                   }),
                   "positive definite");
    EXPECT_REFUSED(make(
                     [](Problem &p) { p.set_data("Reaction", "all", {-1}); }),
                   "not negative");
    EXPECT_REFUSED(make(
                     [](Problem &p) { p.set_data("Thickness", "all", {1}); }),
                   "no parameter 'Thickness'");
    EXPECT_REFUSED(make([](Problem &p) { p.set_robin("top", -1, 0); }),
                   "must not be negative");
    EXPECT_REFUSED(make([](Problem &p) { p.set_robin("middle", 1, 0); }),
                   "inside the domain");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_boundary("middle", C::dirichlet, parse("nx"));
                   }),
                   "no outward normal");
    EXPECT_REFUSED(make([](Problem &p) { p.set_edge_force("top", 1); }),
                   "do not fit");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_boundary("top", C::floating);
                     p.set_boundary("left", C::dirichlet);
                   }),
                   "touches");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_boundary({"top"}, {C::floating, {0}, 0, 1});
                   }),
                   "must balance");
    EXPECT_REFUSED(Problem(divided_square(), find_model("torsion"))
                     .set_boundary("top", C::neumann),
                   "sets its own");
    EXPECT_REFUSED(Formula::parse("nx"), "only in boundary conditions");
  }
} // namespace Testing
