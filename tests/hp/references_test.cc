#include "hp/problems.h"

namespace Testing
{
  TEST(HighDegree, TheLShapeHasTenDigits)
  {
    const Results results = solve_to("1e-10", {});
    expect_digits(*results.extrapolated_energy, 0.214075802686, 1e-10, 1e-12);
    // P1 with extrapolation shares no code with the layers.
    const Estimate other =
      *solve_to("1e-6", {{"Discretization/Method", "continuous"}})
         .corners.at(0)
         .intensity_factor;
    expect_digits(*results.corners.at(0).intensity_factor, other.value, 1e-10,
                  other.error);
    EXPECT_LT(results.levels.back().n_unknowns, 20000);
  }

  TEST(HighDegree, MotzHasThreeCoefficients)
  {
    const Results results =
      solve_to("1e-10", {{"Mesh/Polygon", "-1,0; 0,0; 1,0; 1,1; -1,1"},
                         {"Problem/Right hand side", "0"},
                         {"Boundary/Dirichlet", "1: 0; 3: 500"}});
    // From the Dirichlet side, sin(3θ/2) is minus the literature's cosine.
    const std::array<double, 3> truth = {401.162453745234, -87.6559201950879,
                                         17.2379150794467};
    for (unsigned int k = 0; k < 3; ++k)
      {
        const SingularTerm &term = results.corners.at(0).terms.at(k);
        EXPECT_NEAR(term.exponent, k + 0.5, 1e-14);
        expect_digits({term.coefficient, term.error}, truth[k], 1e-10);
      }
  }

  TEST(HighDegree, ConcentricSquares)
  {
    expect_digits(
      *solve_to("1e-10",
                {{"Mesh/Polygon",
                  "-1,-1; 1,-1; 1,1; -1,1 | -.5,-.5; .5,-.5; .5,.5; -.5,.5"},
                 {"Problem/Right hand side", "0"},
                 {"Boundary/Dirichlet", "outer: 0; hole 1: 1"}})
         .extrapolated_energy,
      10.23409256936805, 1e-10);
  }

  TEST(HighDegree, GopalAndTrefethensValueBesideACorner)
  {
    expect_digits(solve_to("1e-10",
                           {{"Mesh/Polygon", "0,0; 2,0; 2,1; 1,1; 1,2; 0,2"},
                            {"Problem/Right hand side", "0"},
                            {"Boundary/Dirichlet", "all: x^2"},
                            {"Output/Points", "0.99, 0.99"}})
                    .extrapolated_point_values.at(0),
                  1.0267919261073, 1e-10, 5e-14);
  }

  TEST(HighDegree, ASmallExponentAwayFromTheOrigin)
  {
    // With `exact` on the corner's own sides, their data is the noise of the
    // formula.
    const std::string r = "sqrt((x-70)^2 + (y+30)^2)",
                      theta =
                        "(atan2(-(x-70) - (y+30), (y+30) - (x-70)) + 3*pi/4)";
    const Results results =
      solve_to("1e-8",
               {{"Mesh/Polygon", "70,-30; 71.2,-30; 70.6,-29.4; 70,-28.5; "
                                 "69.1,-29; 68.7,-30; 69.6,-30.3; 70,-31.2"},
                {"Problem/Right hand side", "0"},
                {"Problem/Exact solution",
                 concatenate(r, "^(1/3) * sin(", theta, "/3) + y")},
                {"Boundary/Dirichlet", "1, 2, 3, 4, 5, 6, 7: exact"},
                {"Boundary/Neumann", "8: exact"}});
    expect_digits(*results.corners.at(0).intensity_factor, 1, 1e-8);
    EXPECT_NEAR(results.corners.at(1).intensity_factor->value, 0,
                results.corners[1].intensity_factor->error);
  }

  TEST(HighDegree, CheckerboardsAwayFromTheOrigin)
  {
    const Scratch scratch;
    for (const double contrast : {20., 161.4476387975881})
      {
        const Results results =
          solve_to("1e-8",
                   {{"Mesh/Domain",
                     scratch.write("board.msh", checkerboard({5, 3})).string()},
                    {"Problem/Coefficient",
                     internal::format_number("1: %.17g; 2: 1", contrast)},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "1: 0; 2: 1"}});
        expect_digits(*results.extrapolated_energy, std::sqrt(contrast), 1e-8);
        EXPECT_NEAR(results.corners.at(0).exponent,
                    4 / pi * std::atan(1 / std::sqrt(contrast)), 1e-12);
      }
  }

  TEST(HighDegree, KelloggsSolutionGivesItsFactorBack)
  {
    // Its angular function is largest in the middle of the first quadrant.
    const double rho = pi / 4, sigma = -14.92256510455152;
    const auto   piece = [](const double size, const double phase) {
      return internal::format_number("%.17g * ", size) +
             internal::format_number("cos((T + %.17g) / 10)", phase);
    };
    std::string u =
      concatenate("((x-5)^2 + (y-3)^2)^0.05 * (T < pi/2 ? ",
                  piece(std::cos((pi / 2 - sigma) / 10), rho - pi / 2),
                  " : T < pi ? ", piece(std::cos(rho / 10), sigma - pi),
                  " : T < 3*pi/2 ? ", piece(std::cos(sigma / 10), -pi - rho),
                  " : ",
                  piece(std::cos((pi / 2 - rho) / 10), -3 * pi / 2 - sigma),
                  ")");
    for (std::size_t at = 0; (at = u.find('T')) != std::string::npos;)
      u.replace(at, 1, "(atan2(3-y, 5-x) + pi)");
    const Scratch scratch;
    const Results results =
      solve_to("1e-8",
               {{"Mesh/Domain",
                 scratch.write("board.msh", checkerboard({5, 3})).string()},
                {"Problem/Coefficient", "1: 161.4476387975881; 2: 1"},
                {"Problem/Right hand side", "0"},
                {"Boundary/Dirichlet", "all: " + u},
                {"Output/Points", "5.001, 3.002"}});
    expect_digits(*results.corners.at(0).intensity_factor,
                  std::cos((pi / 2 - sigma) / 10), 1e-8);
    expect_digits(results.extrapolated_point_values.at(0),
                  Formula::parse(u)({5.001, 3.002}), 1e-8);
  }

  TEST(HighDegree, TheSupportedOctagon)
  {
    std::string polygon;
    for (int k = 0; k < 8; ++k)
      polygon += concatenate("cos(", k, "*pi/4), sin(", k, "*pi/4);");
    const Results results =
      solve_to("1e-6", {{"Mesh/Polygon", polygon},
                        {"Problem/Equation", "plate"},
                        {"Boundary/Simply supported", "all"},
                        {"Output/Points", "0, 0"}});
    expect_digits(*results.extrapolated_energy, 0.0465324609, 1e-6, 5e-11);
    expect_digits(results.extrapolated_point_values.at(0), 0.0373126603, 1e-6,
                  5e-11);
    expect_digits(part_of(results, "all").flux, -std::sqrt(8), 1e-6);
  }

  TEST(HighDegree, AClampedDiscUnderAPointLoadOffItsCenter)
  {
    // Michell's solution is (1 - b²)² / 16π under the load.
    const Results results =
      solve_to("1e-8", {{"Mesh/Polygon", "circle 0, 0, 1"},
                        {"Problem/Equation", "plate"},
                        {"Problem/Right hand side", "0"},
                        {"Problem/Point loads", "0.3, 0.4: 1"},
                        {"Output/Points", "0.3, 0.4"}});
    expect_digits(results.extrapolated_point_values.at(0), 0.5625 / (16 * pi),
                  1e-8);
    EXPECT_TRUE(std::isnan(results.extrapolated_point_moments.at(0)[0].value));
  }
} // namespace Testing
