#include <cornermg/base/text.h>

#include <random>

#include "app/running.h"

namespace Testing
{
  TEST(Driver, EverySolverGivesTheSameAnswer)
  {
    for (const Settings &problem :
         {Settings{{"Boundary/Dirichlet", "left: y; top: 1"}},
          Settings{{"Boundary/Neumann", "left: -1.5"}}})
      {
        const auto solve = [&](Settings settings) {
          settings.insert(settings.end(), problem.begin(), problem.end());
          settings.insert(settings.end(), {{"Mesh/Refinements", "4"},
                                           {"Study/First level", "4"},
                                           {"Output/Points", "0.3, 0.4"},
                                           {"Solver/Tolerance", "1e-11"}});
          const Results results = run_file("", settings);
          EXPECT_EQ(results.status, "solved") << settings[0].second;
          return results.levels.back().point_values.at(0);
        };
        const double direct = solve({{"Solver/Method", "direct"}});
        for (const Settings &solver :
             std::vector<Settings>{{{"Solver/Method", "amg"}},
                                   {{"Solver/Method", "multigrid"}},
                                   {{"Solver/Method", "multigrid"},
                                    {"Solver/Backend", "assembled"}},
                                   {{"Solver/Cycle", "F"}},
                                   {{"Solver/Cycle", "F"},
                                    {"Solver/Backend", "assembled"}},
                                   {{"Solver/Cycle", "variable V"}},
                                   {{"Solver/Pre-smoothing steps", "0"}},
                                   {{"Solver/Post-smoothing steps", "0"}},
                                   {{"Solver/Smoother", "jacobi"}},
                                   {{"Solver/Hierarchy", "continuous"}}})
          EXPECT_NEAR(solve(solver), direct, 1e-8)
            << solver[0].first << " = " << solver[0].second;
      }
  }

  TEST(Driver, BothMethodsGiveTheFactorToEightDigits)
  {
    std::vector<double> factors;
    for (const char *const method : {"continuous", "singular-function"})
      {
        const Results results =
          run_file("", {{"Problem/Accuracy", "1e-8"},
                        {"Discretization/Method", method}});
        EXPECT_EQ(results.status, "solved");
        factors.push_back(results.corners.at(0).intensity_factor->value);
        EXPECT_NEAR(factors.back(), l_shape_factor, 5e-7);
        EXPECT_NEAR(results.extrapolated_energy->value, l_shape_energy,
                    1e-8 * l_shape_energy);
      }
    EXPECT_NEAR(factors[0], factors[1], 1e-8 * l_shape_factor);
  }

  TEST(Driver, SaysWhyAnAccuracyIsNotReached)
  {
    const Results results =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "all: r^0.1 * cos(0.1 * theta)"},
                    {"Discretization/Method", "continuous"},
                    {"Problem/Accuracy", "1e-9"}});
    EXPECT_EQ(results.status, "accuracy not reached");
    EXPECT_THAT(results.failure,
                testing::HasSubstr("the error falls too slowly"));
  }

  TEST(Driver, DoesNotAcceptIdleStepsOfFullMultigrid)
  {
    EXPECT_EQ(run_file("", {{"Mesh/Refinements", "5"},
                            {"Solver/Method", "fmg"},
                            {"Solver/Smoother", "richardson"},
                            {"Solver/Damping", "1e-9"},
                            {"Solver/Maximum iterations", "2"}})
                .status,
              "not converged");
  }

  TEST(Driver, AnOffsetOfTheBoundaryValuesChangesNoGradient)
  {
    for (const char *const backend : {"lattice", "assembled"})
      {
        const auto energy = [&](const char *const values) {
          return run_file("", {{"Mesh/Refinements", "5"},
                               {"Solver/Backend", backend},
                               {"Boundary/Dirichlet", values}})
            .levels.back()
            .energy;
        };
        EXPECT_NEAR(energy("all: 1e5"), energy("all: 0"), 1e-7) << backend;
      }
  }

  TEST(Driver, FindsJumpsAndPolesInsideCells)
  {
    const auto with = [](const char *const path, const char *const formula,
                         const char *const accuracy) {
      return run_file("", {{"Mesh/Domain", "square"},
                           {"Mesh/Refinements", "2"},
                           {path, formula},
                           {"Problem/Accuracy", accuracy}});
    };
    EXPECT_THAT(with("Problem/Coefficient", "x < 0.3 ? 1 : 100", "").notices,
                testing::Contains(testing::HasSubstr("jumps")));
    EXPECT_THAT(
      with("Problem/Coefficient", "x < y ? 1 : 100 + abs(x - 0.3)", "").notices,
      testing::IsEmpty());
    EXPECT_REFUSED(with("Problem/Right hand side",
                        "abs(x - 0.3) < 0.001 ? 500 : 0", "1e-6"),
                   "jumps");
    EXPECT_REFUSED(with("Problem/Right hand side", "1 / (x - 0.4)", ""),
                   "not finite");
  }

  TEST(Driver, WithholdsAFactorThatTheMeshCannotResolve)
  {
    const Results results = run_file("", {{"Mesh/Refinements", "1"}});
    EXPECT_FALSE(results.corners.at(0).intensity_factor);
    EXPECT_THAT(results.corners.at(0).note, testing::HasSubstr("refine more"));
  }

  TEST(Driver, APointSupportBesideAnEdgeNeedsFewIterations)
  {
    const LevelResult level =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Mesh/Refinements", "6"},
                    {"Problem/Equation", "plate"},
                    {"Boundary/Simply supported", "all"},
                    {"Problem/Point supports", "0.3, 0.37"}})
        .levels.back();
    EXPECT_LE(level.report.iterations(), 25U);
    // From Navier's series.
    EXPECT_NEAR(level.energy, 5.8259e-4, 1e-5);
  }

  TEST(Driver, NamesEntriesWithoutEffect)
  {
    EXPECT_THAT(run_file("",
                         {{"Mesh/Refinements", "1"}, {"Solver/FMG steps", "3"}})
                  .notices,
                testing::Contains(
                  testing::HasSubstr("Solver/FMG steps: This has no effect")));
  }

  TEST(Driver, SaysWhenThePenaltyIsTooSmall)
  {
    for (const char *const backend : {"lattice", "assembled"})
      EXPECT_REFUSED(run_file("", {{"Discretization/Method", "sip"},
                                   {"Discretization/Penalty", "1.5"},
                                   {"Solver/Backend", backend}}),
                     "The penalty 1.5 is too small");
  }

  /**
   * Renumbering, reflection of cells, rotation, scaling and a shift change
   * nothing.
   */
  TEST(Driver, RandomPolygonsDoNotDependOnTheirDescription)
  {
    for (unsigned int seed = 1; seed <= 12; ++seed)
      {
        SCOPED_TRACE(seed);
        std::mt19937 random(seed);
        const auto   uniform = [&](const double low, const double high) {
          return low +
                 (high - low) * static_cast<double>(random()) / 4294967296.;
        };
        const unsigned int n        = 5 + random() % 6;
        std::vector<Vec2>  vertices = {{0, 0}};
        for (unsigned int i = 0; i < n; ++i)
          vertices.push_back(Motion{2 * pi * (i + uniform(-0.25, 0.25)) /
                                    n}(Vec2{uniform(0.3, 1), 0}));

        const auto solve = [&](const Motion &motion, const bool shuffle) {
          std::vector<unsigned int> numbers(n + 1);
          std::iota(numbers.begin(), numbers.end(), 1);
          if (shuffle)
            std::shuffle(numbers.begin(), numbers.end(), random);
          std::string text = concatenate("*Node\n");
          for (unsigned int v = 0; v <= n; ++v)
            text += concatenate(
              numbers[v], ", ",
              internal::format_number("%.17g", motion(vertices[v]).x), ", ",
              internal::format_number("%.17g", motion(vertices[v]).y), '\n');
          text += "*Element, type=CPS3\n";
          for (unsigned int k = 0; k < n; ++k)
            {
              const unsigned int          i     = shuffle ? n - 1 - k : k;
              std::array<unsigned int, 3> nodes = {numbers[0], numbers[1 + i],
                                                   numbers[1 + (i + 1) % n]};
              if (shuffle)
                std::shuffle(nodes.begin(), nodes.end(), random);
              text += concatenate(k + 1, ", ", nodes[0], ", ", nodes[1], ", ",
                                  nodes[2], '\n');
            }
          const Scratch                     scratch;
          const std::array<const char *, 4> methods  = {"continuous", "sip",
                                                        "crouzeix-raviart",
                                                        "morley"};
          const bool                        is_plate = seed % 4 == 3;
          const Results                     results =
            run_file("",
                     {{"Mesh/Domain", scratch.write("mesh.inp", text).string()},
                      {"Mesh/Refinements", "5"},
                      {"Discretization/Method", methods[seed % 4]},
                      {"Problem/Equation", is_plate ? "plate" : "poisson"}});
          EXPECT_LE(results.levels.back().report.iterations(), 25U);
          return std::pair(results.levels.back().energy /
                             std::pow(motion.scale, is_plate ? 6 : 4),
                           results.corners.size());
        };
        const auto [energy, n_corners] = solve({}, false);
        const double scale             = std::pow(10., uniform(-5, 5));
        const auto [moved_energy, moved_corners] =
          solve({uniform(0, 7), scale,
                 scale * Vec2{uniform(-99, 99), uniform(-99, 99)}},
                true);
        EXPECT_NEAR(moved_energy / energy, 1, 1e-7);
        EXPECT_EQ(moved_corners, n_corners);
      }
  }
} // namespace Testing
