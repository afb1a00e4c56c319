#include <cornermg/output/tables.h>

#include <nlohmann/json.hpp>

#include "app/running.h"

namespace Testing
{
  namespace
  {
    using testing::Contains;
    using testing::HasSubstr;

    /**
     * Run on a mesh that is given by the nodes and elements of Gmsh's format
     * 2.2.
     */
    Results
    run_mesh(const std::string &nodes,
             const std::string &elements,
             Settings           settings)
    {
      const auto section = [](const std::string &name,
                              const std::string &lines) {
        return concatenate('$', name, '\n',
                           std::count(lines.begin(), lines.end(), '\n'), '\n',
                           lines, "$End", name, '\n');
      };
      const Scratch scratch;
      settings.emplace_back("Mesh/Domain",
                            scratch
                              .write("mesh.msh",
                                     "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
                                       section("Nodes", nodes) +
                                       section("Elements", elements))
                              .string());
      return run_file("", settings);
    }

    void
    expect_few_iterations(const Results &results)
    {
      EXPECT_EQ(results.status, "solved") << results.failure;
      for (const LevelResult &level : results.levels)
        EXPECT_LE(level.report.iterations(), 20U)
          << "level " << level.refinements;
    }

    const Settings cantilever = {{"Mesh/Domain", "square"},
                                 {"Mesh/Refinements", "4"},
                                 {"Problem/Equation", "plate"},
                                 {"Problem/Poisson ratio", "0"},
                                 {"Boundary/Clamped", "left"}};

    Settings
    operator+(Settings first, const Settings &second)
    {
      first.insert(first.end(), second.begin(), second.end());
      return first;
    }
  } // namespace

  TEST(AwkwardInput, ACheckerboardConductsLikeTheGeometricMean)
  {
    for (const double c : {5, 9, 20, 29})
      {
        const Results results =
          run_mesh("1 -1 -1 0\n2 0 -1 0\n3 0 0 0\n4 -1 0 0\n5 0 1 0\n6 -1 1 "
                   "0\n7 1 -1 0\n8 1 0 0\n9 1 1 0\n",
                   "1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n3 2 2 2 2 4 3 5\n4 2 2 2 "
                   "2 4 5 6\n5 2 2 2 2 2 7 8\n6 2 2 2 2 2 8 3\n7 2 2 1 1 3 8 "
                   "9\n8 2 2 1 1 3 9 5\n",
                   {{"Problem/Right hand side", "0"},
                    {"Problem/Coefficient", concatenate("1: ", c, "; 2: 1")},
                    {"Boundary/Parts", "l: x < -0.999; r: x > 0.999"},
                    {"Boundary/Dirichlet", "l: 0; r: 1"}});
        EXPECT_NEAR(results.corners.at(0).exponent,
                    4 / pi * std::atan(1 / std::sqrt(c)), 1e-12);
        EXPECT_NEAR(results.extrapolated_energy->value, std::sqrt(c),
                    results.extrapolated_energy->error);
        EXPECT_LT(results.extrapolated_energy->error, 5e-3);
      }
  }

  TEST(AwkwardInput, AFlatCellCostsNoIterations)
  {
    const auto solve = [](const Settings &settings) {
      return run_mesh("1 0 0 0\n2 1 0 0\n3 0.5 0.02 0\n4 0.5 1 0\n",
                      "1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n3 2 2 1 1 2 4 3\n",
                      settings);
    };
    expect_few_iterations(solve({{"Mesh/Refinements", "9"}}));
    const Results kept =
      solve({{"Mesh/Refinements", "1"}, {"Mesh/Grading", "none"}});
    EXPECT_EQ(kept.levels.at(0).n_cells, 3U);
    EXPECT_THAT(kept.notices,
                Contains(HasSubstr("costs accuracy and iterations")));
  }

  TEST(AwkwardInput, ShearedAndThinCellsAtCornersCostNoIterations)
  {
    for (const auto &[shear, height] :
         {std::pair(10., 1.), std::pair(0.02, 0.02)})
      {
        std::string nodes, elements;
        for (int j = 0; j <= 4; ++j)
          for (int i = 0, v = 5 * j + 1; i <= 4; ++i, ++v)
            {
              nodes += concatenate(v, ' ', (i + shear * j) / 4, ' ',
                                   height * j / 4, " 0\n");
              if (i < 4 && j < 4)
                elements += concatenate(3 * v, " 2 2 1 1 ", v, ' ', v + 1, ' ',
                                        v + 6, '\n', 3 * v + 1, " 2 2 1 1 ", v,
                                        ' ', v + 6, ' ', v + 5, '\n');
              if (i % 4 == 0 && j < 4)
                elements +=
                  concatenate(3 * v + 2, " 1 2 1 1 ", v, ' ', v + 5, '\n');
            }
        expect_few_iterations(run_mesh(nodes, elements,
                                       {{"Mesh/Refinements", "6"},
                                        {"Boundary/Dirichlet", "1: 0"}}));
      }
  }

  TEST(AwkwardInput, TheRoundOffOfThinWallsIsInTheEstimates)
  {
    // A strip under a unit load, held at one end: u = 1/2 at the other.
    const auto solve = [](const double width, const Settings &settings) {
      return run_mesh(
        concatenate("1 0 0 0\n2 1 0 0\n3 1 ", width, " 0\n4 0 ", width, " 0\n"),
        "1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n3 1 2 1 1 4 1\n4 1 2 2 2 1 2\n",
        Settings{{"Mesh/Refinements", "6"},
                 {"Boundary/Dirichlet", "1: 0"},
                 {"Output/Points", "1, 0"}} +
          settings);
    };
    for (const double width : {1.3e-3, 1.3e-5, 1.3e-6})
      for (const Settings &how :
           {Settings{}, Settings{{"Discretization/Degree", "2"}},
            Settings{{"Solver/Method", "direct"}}})
        {
          SCOPED_TRACE(concatenate(width, testing::PrintToString(how)));
          const Results results = solve(width, how);
          ASSERT_EQ(results.status, "solved") << results.failure;
          EXPECT_NEAR(results.extrapolated_point_values.at(0).value, 0.5,
                      results.extrapolated_point_values[0].error);
          EXPECT_NEAR(results.extrapolated_energy->value, width / 3,
                      results.extrapolated_energy->error);
          EXPECT_LT(results.extrapolated_point_values[0].error, 0.02);
          EXPECT_EQ(testing::Value(results.notices,
                                   Contains(HasSubstr("round-off"))),
                    width < 1e-4);
        }
    EXPECT_REFUSED(solve(1e-7, {}), "times as long as wide");
    EXPECT_EQ(solve(1e-7, {{"Boundary/Dirichlet", "2: 0"}}).status, "solved");
  }

  TEST(AwkwardInput, ASmallExponentBesideOtherCorners)
  {
    const Settings problem = {
      {"Mesh/Domain", "polygon"},
      {"Mesh/Polygon",
       "0,0; 1.2,0; 0.6,0.6; 0,1.5; -0.9,1; -1.3,0; -0.4,-0.3; 0,-1.2"},
      {"Problem/Right hand side", "0"},
      {"Problem/Exact solution", "r^(1/3) * sin(theta/3) + r * sin(theta)"},
      {"Boundary/Dirichlet", "1: 0; 2, 3, 4, 5, 6, 7: exact"}};
    const Results results =
      run_file("", problem + Settings{{"Problem/Accuracy", "1e-5"},
                                      {"Discretization/Method", "continuous"}});
    expect_few_iterations(results);
    for (const CornerResult &corner : results.corners)
      EXPECT_NEAR(corner.intensity_factor.value().value,
                  norm(corner.point) == 0 ? 1 : 0,
                  corner.intensity_factor->error);
    const Results plain =
      run_file("", problem + Settings{{"Mesh/Refinements", "8"}});
    expect_few_iterations(plain);
    EXPECT_GT(std::log2(plain.levels[7].errors->energy /
                        plain.levels[8].errors->energy),
              0.85);
  }

  TEST(AwkwardInput, ASmallPatchIsFoundAnywhereButASteepBumpIsNoJump)
  {
    const auto notices = [](const std::string &load) {
      return run_file("", {{"Mesh/Domain", "square"},
                           {"Mesh/Refinements", "1"},
                           {"Problem/Right hand side", load}})
        .notices;
    };
    for (int k = 1; k <= 20; ++k)
      {
        const std::string square =
          concatenate("((x - ", 0.05 + std::fmod(0.618 * k, 0.9), ")^2 + (y - ",
                      0.05 + std::fmod(0.377 * k, 0.9), ")^2)");
        const auto finds_a_jump = Contains(HasSubstr("jumps inside a cell"));
        EXPECT_THAT(notices("sin(5 * x) + (" + square + " < 0.01^2)"),
                    finds_a_jump)
          << square;
        EXPECT_THAT(notices("exp(-" + square + " / 0.002^2) + sqrt(" + square +
                            ")"),
                    testing::Not(finds_a_jump))
          << square;
        // Its tail underflows, in cells where nothing else is larger.
        EXPECT_THAT(notices("1000 * exp(-" + square + " / 0.0002)"),
                    testing::Not(finds_a_jump))
          << square;
      }
  }

  TEST(AwkwardInput, AJumpOfDirichletDataLeavesTheEnergyOut)
  {
    // A quarter of the difference is at the center of a square, by symmetry.
    const Settings problem = {{"Mesh/Domain", "polygon"},
                              {"Mesh/Polygon", "0,0; 0.5,0; 0.5,1; 0,1"},
                              {"Problem/Right hand side", "0"},
                              {"Boundary/Dirichlet", "3: 20; 1: 0; 4: 0"},
                              {"Output/Points", "0.5, 0.5; 0, 1"}};
    for (const Settings &how :
         {Settings{{"Mesh/Refinements", "7"}},
          Settings{{"Problem/Accuracy", "1e-7"}},
          Settings{{"Problem/Accuracy", "1e-7"},
                   {"Discretization/Method", "continuous"}}})
      {
        const Results results = run_file("", problem + how);
        EXPECT_EQ(results.status, "solved");
        EXPECT_THAT(results.notices, Contains(HasSubstr("jumps at (0, 1)")));
        EXPECT_NEAR(results.extrapolated_point_values.at(0).value, 5,
                    results.extrapolated_point_values[0].error);
        EXPECT_LT(results.extrapolated_point_values[0].error, 1e-4);
        EXPECT_THAT(quantity_table(results).rows.at(0).at(1),
                    HasSubstr("infinite"));
        EXPECT_THAT(quantity_table(results).rows,
                    Contains(
                      testing::ElementsAre("u at (0, 1)", HasSubstr("none"))));
        EXPECT_THAT(level_table(results).columns,
                    testing::Not(Contains("energy")));
        EXPECT_FALSE(
          nlohmann::json::parse(to_json(results))["extrapolated"].contains(
            "energy"));
      }
  }

  TEST(AwkwardInput, EveryKindOfInfiniteEnergyIsNamed)
  {
    const auto points = [](const Settings &settings) {
      std::vector<std::string> names;
      for (const Vec2 point : run_file("", Settings{{"Mesh/Domain", "square"},
                                                    {"Mesh/Refinements", "1"}} +
                                             settings)
                                .infinite_energy_at)
        names.push_back(concatenate(Vec2{std::round(100 * point.x) / 100,
                                         std::round(100 * point.y) / 100}));
      return names;
    };
    using testing::ElementsAre;
    EXPECT_THAT(points({{"Boundary/Dirichlet", "top: x < 0.3 ? 0 : 1"}}),
                ElementsAre("(0.3, 1)"));
    EXPECT_THAT(points({{"Boundary/Dirichlet",
                         "top: 100 * x + (x > 0.4 && x < 0.41) / 10"}}),
                testing::UnorderedElementsAre("(0.4, 1)", "(0.41, 1)"));
    EXPECT_THAT(points(
                  {{"Boundary/Dirichlet", "all: sin(pi * x) * sin(pi * y)"}}),
                ElementsAre());
    EXPECT_THAT(points({{"Mesh/Domain", "polygon"},
                        {"Mesh/Polygon", "0,0; 1,0; 0,1"},
                        {"Boundary/Dirichlet", "all: 1 - x - y"}}),
                ElementsAre());
    EXPECT_THAT(points({{"Boundary/Dirichlet", "all: theta"}}),
                ElementsAre("(0, 0)"));
    EXPECT_THAT(points({{"Boundary/Dirichlet", "left: 300; top: 300.01"}}),
                ElementsAre("(0, 1)"));
    EXPECT_THAT(points({{"Mesh/Domain", "crack"},
                        {"Boundary/Dirichlet", "upper: 1; lower: 0"}}),
                ElementsAre("(0.5, 0.5)"));
    EXPECT_THAT(points({{"Problem/Point loads", "0.3, 0.4: 1"}}),
                ElementsAre("(0.3, 0.4)"));
    EXPECT_THAT(points({{"Problem/Equation", "plate"},
                        {"Boundary/Clamped", "left; bottom: x"}}),
                ElementsAre("(0, 0)"));
    EXPECT_THAT(points({{"Problem/Equation", "plate"},
                        {"Boundary/Clamped", "all: r^1.5 + x"}}),
                ElementsAre());
    EXPECT_THAT(
      points(
        {{"Boundary/Dirichlet",
          "left: 0; bottom: x^0.2; right: cos(pi * y / 2); top: sin(pi * x)"}}),
      ElementsAre());
    EXPECT_THAT(points({{"Boundary/Dirichlet", "left: 0; right: 1"},
                        {"Boundary/Neumann", "top: x < 0.3"}}),
                ElementsAre());
  }

  TEST(AwkwardInput, TheGreatestDeflectionOfACantileverIsAtItsTip)
  {
    const Range   range = run_file("", cantilever).levels.back().extremes.at(0);
    const Results results =
      run_file("", cantilever + Settings{{"Output/Points", "1, 0.5"}});
    EXPECT_EQ(range.maximum.point.x, 1);
    EXPECT_GE(range.maximum.value,
              results.levels.back().point_values.at(0) - 1e-12);
    EXPECT_NEAR(results.extrapolated_point_values.at(0).value, 0.125,
                results.extrapolated_point_values[0].error);
    EXPECT_LT(results.extrapolated_point_values[0].error, 1e-3);
  }

  TEST(AwkwardInput, AnExactSolutionBringsItsMomentToASupportedEdge)
  {
    const Results results =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Mesh/Refinements", "2"},
                    {"Problem/Equation", "plate"},
                    {"Problem/Exact solution", "x^2 + y^2"},
                    {"Problem/Right hand side", "exact"},
                    {"Boundary/Simply supported", "all: exact"},
                    {"Output/Points", "0.5, 0.5"}});
    EXPECT_NEAR(results.levels.back().point_values.at(0), 0.5, 1e-8);
  }

  TEST(AwkwardInput, AnExactSolutionBringsItsForceToAnEdgeThatMayDeflect)
  {
    const Settings plate = {{"Mesh/Domain", "polygon"},
                            {"Mesh/Polygon", "0,0; 1,0; 1.2,1; 0,1"},
                            {"Mesh/Refinements", "5"},
                            {"Mesh/Grading", "none"},
                            {"Problem/Equation", "plate"},
                            {"Problem/Exact solution", "sin(2 * x) * exp(y)"},
                            {"Problem/Right hand side", "exact"},
                            {"Boundary/Clamped", "1, 3: exact"},
                            {"Boundary/Guided", "4: exact"},
                            {"Boundary/Edge moment", "2: exact"}};
    const auto     warns = Contains(HasSubstr("needs a force"));
    EXPECT_THAT(run_file("", plate).notices, warns);
    const Results results =
      run_file("", plate + Settings{{"Boundary/Edge force", "2: exact"}});
    EXPECT_THAT(results.notices, testing::Not(warns));
    EXPECT_NEAR(results.levels[4].errors->l2 / results.levels[5].errors->l2, 4,
                0.3);
  }

  TEST(AwkwardInput, APointSupportOnAHeldEdgeGetsAWord)
  {
    const Settings plate = {{"Mesh/Domain", "square"},
                            {"Mesh/Refinements", "1"},
                            {"Problem/Equation", "plate"},
                            {"Problem/Point supports", "0, 0; 1, 0; 1, 1"}};
    EXPECT_THAT(run_file("", plate).notices,
                Contains(HasSubstr("set Boundary/Free to all")));
    EXPECT_REFUSED(run_file("", plate + Settings{{"Boundary/Simply supported",
                                                  "left: 0.1"}}),
                   "Remove the support");
  }

  TEST(AwkwardInput, TorsionWithHolesHeldAtZeroGetsAWarning)
  {
    const Settings    torsion = {{"Mesh/Domain", "polygon"},
                                 {"Mesh/Refinements", "1"},
                                 {"Problem/Right hand side", "2"}};
    const std::string outline = "0,0; 100,0; 100,100; 0,100";
    const auto        warns   = Contains(HasSubstr("not the torsion constant"));
    EXPECT_THAT(run_file("", torsion +
                               Settings{{"Mesh/Polygon",
                                         outline + "| 5,5; 95,5; 95,95; 5,95"}})
                  .notices,
                warns);
    EXPECT_THAT(
      run_file("", torsion + Settings{{"Mesh/Polygon", outline}}).notices,
      testing::Not(warns));
  }
} // namespace Testing
