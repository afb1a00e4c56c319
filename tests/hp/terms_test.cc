#include <nlohmann/json.hpp>

#include "hp/problems.h"

namespace Testing
{
  using testing::HasSubstr;

  TEST(HighDegree, AllTermsOfAScalarProblemOnACurvedDomain)
  {
    const Results results =
      solve_to("1e-9",
               {{"Mesh/Polygon", "0,0; 2,0; arc 0,0; 0,2 | circle 0.8,0.8,0.3"},
                {"Problem/Coefficient", "(2 + x, 1, 0.3*y)"},
                {"Problem/Reaction", "1 + y"},
                {"Problem/Exact solution", "exp(x) * sin(2*y) + x"},
                {"Problem/Right hand side", "exact"},
                {"Boundary/Dirichlet", "1: exact"},
                {"Boundary/Neumann", "3, hole 1: exact"},
                {"Boundary/Robin", "2: (3, exact)"},
                {"Output/Points", "1.2, 1.6; 0.3, 0.2"}});
    for (unsigned int i = 0; i < 2; ++i)
      {
        const auto [x, y] = results.points[i];
        expect_digits(results.extrapolated_point_values.at(i),
                      std::exp(x) * std::sin(2 * y) + x, 1e-9);
        expect_digits(results.extrapolated_point_gradients.at(i)[1],
                      2 * std::exp(x) * std::cos(2 * y), 1e-9);
      }
  }

  TEST(HighDegree, AFactorBesideLowerTermsAndAVaryingCoefficient)
  {
    const Results results =
      solve_to("1e-8", {{"Problem/Coefficient", "1 + x^2"},
                        {"Problem/Reaction", "2"},
                        {"Problem/Exact solution",
                         "3 * r^(2/3) * cos(2/3 * theta) + 1 + y"},
                        {"Problem/Right hand side", "exact"},
                        {"Boundary/Dirichlet", "left, top: exact"},
                        {"Boundary/Neumann", "right, bottom: exact"},
                        {"Boundary/Robin", "notch: (2, exact)"}});
    expect_digits(*results.corners.at(0).intensity_factor, 3, 1e-8);
  }

  TEST(HighDegree, ASmoothSolutionHasNoSingularTerms)
  {
    // Low degrees resolve it, but not the dual functions.
    const Results results =
      solve_to("1e-8", {{"Problem/Right hand side", "0"},
                        {"Boundary/Dirichlet", "all: x + 2*y"}});
    ASSERT_EQ(results.corners.at(0).terms.size(), 3U);
    for (const SingularTerm &term : results.corners[0].terms)
      expect_inside({term.coefficient, term.error}, 0, 3e-8);
  }

  TEST(HighDegree, NoMomentIsGivenWhereTheThicknessStepsAtAFreeEdge)
  {
    // The exponent is 1.05 + 0.36 i, so the moments creep to zero.
    const Scratch scratch;
    scratch.write("board.msh", checkerboard({0, 0}));
    for (const Settings::value_type &method :
         Settings{{"Problem/Accuracy", "1e-2"}, {"Mesh/Refinements", "3"}})
      {
        const Results results =
          run_file("", {{"Mesh/Domain", (scratch.path / "board.msh").string()},
                        {"Problem/Equation", "plate"},
                        {"Problem/Flexural rigidity", "1: 1; 2: 15.6"},
                        {"Boundary/Simply supported", "1; 2"},
                        {"Output/Points", "0, 1"},
                        method});
        EXPECT_EQ(results.status, "solved") << results.failure;
        EXPECT_TRUE(
          std::isnan(results.extrapolated_point_moments.at(0)[0].value));
        EXPECT_GT(results.extrapolated_point_values.at(0).value, 0);
      }
  }

  TEST(HighDegree, AllTermsOfAPlate)
  {
    const Results results =
      solve_to("1e-8", {{"Mesh/Domain", "square"},
                        {"Problem/Equation", "plate"},
                        {"Problem/Reaction", "30"},
                        {"Problem/Flexural rigidity", "2 + x"},
                        {"Problem/Exact solution", "exp(x) * cos(2*y)"},
                        {"Problem/Right hand side", "exact"},
                        {"Boundary/Clamped", "left, right: exact"},
                        {"Boundary/Simply supported", "top: exact"},
                        {"Boundary/Guided", "bottom: exact"},
                        {"Output/Points", "0.4, 0.3"}});
    const double u = std::exp(0.4) * std::cos(0.6);
    expect_digits(results.extrapolated_point_values.at(0), u, 1e-8);
    expect_digits(results.extrapolated_point_moments.at(0)[1],
                  -2.4 * (0.3 - 4) * u, 1e-8);
  }

  TEST(HighDegree, AFloatingShellBetweenCylinders)
  {
    const Results results =
      solve_to("1e-10", {{"Mesh/Polygon", "circle 3,1,2 | circle 3,1,0.5"},
                         {"Problem/Right hand side", "0"},
                         {"Boundary/Dirichlet", "outer: 0"},
                         {"Boundary/Floating", "hole 1: 3"}});
    expect_digits(*part_of(results, "hole 1").floating_value,
                  3 * std::log(4) / (2 * pi), 1e-10);
  }

  TEST(HighDegree, TheSidesOfAFloatingPartShareItsFlux)
  {
    const Results results =
      solve_to("1e-6",
               {{"Mesh/Polygon", "0,0; 3,0; 3,3; 0,3 | 1,1; 2,1; 2,2; 1,2"},
                {"Problem/Right hand side", "0"},
                {"Boundary/Dirichlet", "outer: 0"},
                {"Boundary/Floating", "hole 1: 2"}});
    for (const char *const side : {"5", "6", "7", "8"})
      expect_digits(part_of(results, side).flux, 0.5, 1e-2);
  }

  TEST(HighDegree, TheSidesOfASupportedPlateHaveTheirForcesWithinTheBars)
  {
    // Each side of a square bears a quarter, whether it is named or not.
    for (const auto &[sides, accuracy] :
         {std::pair("all", 1.), std::pair("1; 2; 3; 4", 1e-5)})
      {
        const Results results =
          solve_to("1e-6", {{"Mesh/Polygon", "0,0; 1,0; 1,1; 0,1"},
                            {"Problem/Equation", "plate"},
                            {"Boundary/Simply supported", sides}});
        for (const char *const side : {"1", "2", "3", "4"})
          expect_digits(part_of(results, side).flux, -0.25, accuracy);
      }
  }

  TEST(HighDegree, ANarrowSourceIsNotMissed)
  {
    const Results results =
      solve_to("1e-8",
               {{"Mesh/Polygon", "circle 0,0,1"},
                {"Boundary/Dirichlet", "all: 0"},
                {"Problem/Right hand side",
                 "1 + 1e3 * exp(-((x-0.31)^2 + (y-0.17)^2) / 0.004^2)"}});
    expect_digits(part_of(results, "all").flux, -pi * 1.016, 1e-8);
  }

  TEST(HighDegree, KinksInTheDataStayInsideTheErrorBars)
  {
    const auto solve = [](Settings settings) {
      settings.insert(settings.begin(), {{"Mesh/Domain", "square"},
                                         {"Boundary/Dirichlet", "left: 0"},
                                         {"Problem/Right hand side", "0"}});
      return solve_to("1e-4", settings);
    };
    expect_digits(
      part_of(solve({{"Problem/Right hand side", "abs(x - 0.123)"}}), "left")
        .flux,
      -0.392129, 1e-3);
    expect_digits(part_of(solve({{"Boundary/Neumann", "right: abs(y - 0.3)"}}),
                          "left")
                    .flux,
                  -0.29, 1e-3);
    expect_digits(*solve({{"Problem/Coefficient", "1 + abs(x - 0.3)"},
                          {"Boundary/Dirichlet", "left: 0; right: 1"}})
                     .extrapolated_energy,
                  1 / std::log(1.3 * 1.7), 1e-4);
  }

  TEST(HighDegree, RoundOffStaysInsideTheErrorBars)
  {
    expect_digits(solve_to("1e-6",
                           {{"Mesh/Polygon", "0,0; 1,0; 1,1e-3; 0,1e-3"},
                            {"Boundary/Dirichlet", "4: 0"},
                            {"Output/Points", "1, 0"}})
                    .extrapolated_point_values.at(0),
                  0.5, 1e-6);
    // The moments vanish at a free corner.
    const Estimate moment = solve_to("1e-8", {{"Mesh/Domain", "square"},
                                              {"Problem/Equation", "plate"},
                                              {"Boundary/Clamped", "right"},
                                              {"Output/Points", "0, 0"}})
                              .extrapolated_point_moments.at(0)[1];
    EXPECT_NEAR(moment.value, 0, moment.error);
    EXPECT_LT(moment.error, 1e-2);
  }

  TEST(HighDegree, AJumpInsideAnEdgeGetsAVertex)
  {
    // The solution is the angle from the jump.
    const Results results = solve_to(
      "1e-8",
      {{"Mesh/Domain", "square"},
       {"Problem/Right hand side", "0"},
       {"Boundary/Dirichlet",
        "bottom: x < 0.3 ? pi : 0; left, right, top: atan2(y, x - 0.3)"},
       {"Output/Points", "0.5, 0.5"}});
    expect_digits(results.extrapolated_point_values.at(0), std::atan2(0.5, 0.2),
                  1e-8);
    EXPECT_FALSE(results.extrapolated_energy);
  }

  TEST(HighDegree, SaysWhyAnAccuracyIsNotReached)
  {
    EXPECT_THAT(run_file("", {{"Problem/Accuracy", "1e-15"}}).failure,
                HasSubstr("round-off"));
    const Results singular =
      run_file("", {{"Mesh/Polygon", "5,0; 6,0; 6,1; 5,1"},
                    {"Mesh/Domain", "polygon"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "all: ((x-5)^2 + y^2)^0.05"},
                    {"Problem/Accuracy", "1e-8"}});
    EXPECT_EQ(singular.status, "accuracy not reached");
    EXPECT_THAT(singular.failure,
                HasSubstr("(5, 0), where the data is singular"));
  }

  TEST(HighDegree, AFixedDegreeHasItsOrderAtACorner)
  {
    for (const unsigned int degree : {3, 5})
      {
        const Results results =
          run_file("",
                   {{"Discretization/Degree", std::to_string(degree)},
                    {"Mesh/Refinements", "3"},
                    {"Problem/Exact solution", "r^(2/3) * sin(2/3 * theta)"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "all: exact"}});
        EXPECT_GT(std::log2(results.levels.at(2).errors->energy /
                            results.levels.at(3).errors->energy),
                  0.8 * degree);
        expect_digits(*results.corners.at(0).intensity_factor, 1, 1e-4);
      }
    expect_digits(*run_file("", {{"Discretization/Degree", "12"},
                                 {"Mesh/Refinements", "0"}})
                     .extrapolated_energy,
                  0.214075802686, 1e-10, 1e-12);
    EXPECT_REFUSED(run_file("", {{"Discretization/Degree", "3"},
                                 {"Discretization/Method", "sip"}}),
                   "has no degree 3");
  }

  TEST(HighDegree, TheFilesShowTheSolutionAndTheDigits)
  {
    const Scratch scratch;
    solve_to("1e-8", {{"Mesh/Polygon", "circle 0,0,1"},
                      {"Output/Directory", scratch.path.string()},
                      {"Output/Write solution", "true"}});
    EXPECT_THAT(internal::read_file(scratch.path / "report.html", "file"),
                HasSubstr("Correct digits against the work"));
    const auto json = nlohmann::json::parse(
      internal::read_file(scratch.path / "results.json", "file"));
    EXPECT_LT(json["levels"].back()["estimated_error"].get<double>(), 1e-8);
    EXPECT_GT(std::filesystem::file_size(scratch.path / "solution.vtu"),
              100000);
  }

  TEST(Parallel, HighDegreesGiveTheSerialResults)
  {
    const Settings problem = {{"Mesh/Polygon", "0,0; 2,0; arc 0,0; 0,2; 0.5,1"},
                              {"Boundary/Dirichlet", "1: x; 3: 0"},
                              {"Boundary/Robin", "2: (2, 2)"},
                              {"Output/Points", "1, 1"}};
    const Results  serial  = solve_to("1e-5", problem),
                  parallel = solve_to("1e-5", problem, MPI_COMM_WORLD);
    EXPECT_EQ(parallel.levels.back().n_unknowns,
              serial.levels.back().n_unknowns);
    EXPECT_NEAR(parallel.extrapolated_point_values.at(0).value,
                serial.extrapolated_point_values.at(0).value, 1e-11);
    EXPECT_NEAR(parallel.corners.at(0).intensity_factor->value,
                serial.corners.at(0).intensity_factor->value, 1e-11);
    EXPECT_NEAR(part_of(parallel, "1").flux.value,
                part_of(serial, "1").flux.value, 1e-11);
    EXPECT_NEAR(parallel.extrapolated_energy->error /
                  serial.extrapolated_energy->error,
                1, 1e-3);
  }
} // namespace Testing
