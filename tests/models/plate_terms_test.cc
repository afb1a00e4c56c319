#include <cornermg/postprocess/functionals.h>

#include "models/divided_square.h"

// With Poisson's ratio zero and two free sides, a plate bends like a beam.
namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    Problem
    beam(const std::string &deflection)
    {
      Problem problem(divided_square(), Equation::plate);
      problem.poisson_ratio  = 0;
      problem.exact_solution = Formula::parse(deflection);
      return problem;
    }
  } // namespace

  TEST(PlateTerms, ACantileverUnderAnEdgeForceAndMoment)
  {
    // The moment -u'' is 3 at the tip, and the shear force -u(3) is 2.
    Problem problem = beam("x^2 - x^3 / 3 - 1.5 * x^2");
    problem.set_boundary("left", C::clamped);
    problem.set_edge_force("right", 2);
    problem.set_edge_moment("right", 3);
    EXPECT_THAT(problem.model->notices(problem), testing::IsEmpty());
    expect_optimal_orders(problem, {{"left", -2}});
  }

  TEST(PlateTerms, AForceAlongACurveInside)
  {
    Problem problem = beam("min(x, 1 - x) * (3 - 4 * min(x, 1 - x)^2) / 48");
    for (const char *const end : {"left", "right"})
      problem.set_boundary(end, C::simply_supported);
    problem.set_edge_force("middle", 1);
    expect_optimal_orders(problem, {{"left", -0.5}});
  }

  TEST(PlateTerms, GuidedEdgesOnAFoundation)
  {
    Problem       problem(divided_square(), Equation::plate);
    const Formula u        = Formula::parse("1 + cos(pi * x) * cos(pi * y)");
    problem.exact_solution = u;
    problem.set_data("Reaction", "all", {50});
    problem.right_hand_side = 4 * std::pow(pi, 4) * (u - 1) + 50 * u;
    problem.set_boundary("all", C::guided);
    expect_optimal_orders(problem);
  }

  TEST(PlateTerms, AGuidedEdgeTakesItsOutwardSlope)
  {
    Problem problem = beam("x^3 / 6 - x^2 / 2 - 0.1 * x + 13 / 30");
    problem.set_boundary("left", C::guided, 0.1);
    problem.set_edge_force("left", 1);
    problem.set_boundary("right", C::simply_supported);
    expect_optimal_orders(problem, {{"right", -1}});
  }

  TEST(PlateTerms, AWallUnderTwoSpans)
  {
    // Each span of length 1/2 is a propped cantilever.
    Problem problem = beam("min(x, 1 - x) * (1/8 - 1.5 * min(x, 1 - x)^2 + 2 * "
                           "min(x, 1 - x)^3) / 48");
    problem.right_hand_side = 1;
    for (const char *const line : {"left", "middle", "right"})
      problem.set_boundary(line, C::simply_supported);
    expect_optimal_orders(problem, {{"middle", -5. / 8}, {"left", -3. / 16}});
  }

  TEST(PlateTerms, AThicknessByRegion)
  {
    // The rigidities are 8 and 1, and D u'' = 8 (1 + x).
    Problem problem = beam("x^2 / 2 + 3.5 * max(x - 0.5, 0)^2 + x^3 / 6 + 7 * "
                           "(max(x - 0.5, 0)^3 / 6 + max(x - 0.5, 0)^2 / 4)");
    problem.set_data("Young modulus", "all", {12});
    problem.set_data("Thickness", "west", {2});
    problem.set_data("Thickness", "east", {1});
    problem.set_boundary("left", C::clamped);
    problem.set_edge_moment("right", -16);
    problem.set_edge_force("right", -8);
    expect_optimal_orders(problem, {{"left", 8}});
    // The curvature jumps between the regions, and the moment does not.
    Solved solved(problem, {"morley", "lattice"});
    EXPECT_NEAR(stress_at(*solved.on_level(6).result.solution, problem,
                          {0.5, 0.3})[0],
                -12, 0.1);
  }

  TEST(PlateTerms, PointSupportsCarryWhatStaticsGives)
  {
    Problem problem(divided_square(), Equation::plate);
    problem.set_boundary("all", C::free);
    problem.point_loads = {{{0.3, 0.2}, 1}};
    for (const Vec2 point : {Vec2{0, 0}, Vec2{1, 0}, Vec2{0.5, 1}})
      for (unsigned int v = 0; v < problem.mesh.vertices.size(); ++v)
        if (norm(problem.mesh.vertices[v] - point) == 0)
          problem.point_supports.push_back(v);
    for (const Route &route : routes_for(problem))
      EXPECT_THAT(
        Solved(problem, route).on_level(3).solver->fluxes().of_support,
        testing::Pointwise(testing::DoubleNear(1e-7), {-0.6, -0.2, -0.2}))
        << route;
  }

  TEST(PlateTerms, BadDataIsRefused)
  {
    const auto make = [](const std::function<void(Problem &)> &change) {
      Problem problem(divided_square(), Equation::plate);
      change(problem);
      make_discretization(problem);
    };
    EXPECT_REFUSED(make([](Problem &p) { p.set_boundary("all", C::guided); }),
                   "rigid body");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_boundary("middle", C::simply_supported);
                   }),
                   "rigid body");
    EXPECT_REFUSED(make([](Problem &p) {
                     p.set_boundary("left", C::simply_supported);
                     p.set_boundary("top", C::guided);
                   }),
                   "rigid body");
    EXPECT_NO_THROW(make([](Problem &p) {
      p.set_boundary("left", C::simply_supported);
      p.set_boundary("right", C::guided);
    }));
    EXPECT_REFUSED(make([](Problem &p) { p.set_edge_moment("top", 1); }),
                   "does nothing");
    EXPECT_REFUSED(make([](Problem &p) { p.set_edge_moment("middle", 1); }),
                   "only on its boundary");
    EXPECT_REFUSED(make(
                     [](Problem &p) { p.set_data("Thickness", "all", {1}); }),
                   "go together");
  }
} // namespace Testing
