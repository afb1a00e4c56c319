#include <cornermg/corners/angular_problem.h>

#include <nlohmann/json.hpp>

#include "hp/elastic_fields.h"

namespace Testing
{
  namespace
  {
    const Settings strain = {{"Problem/Equation", "plane strain"}};
    const Settings block =
      strain + Settings{{"Mesh/Domain", "square"}, {"Mesh/Refinements", "3"}};

    /**
     * A sector of a thick tube under pressure, between two lines of symmetry.
     */
    Settings
    tube(const std::string &poisson_ratio)
    {
      return strain +
             Settings{
               {"Mesh/Domain", "polygon"},
               {"Mesh/Polygon",
                "1,0; 2,0; arc 0,0; 2*cos(1),2*sin(1); cos(1),sin(1); arc 0,0"},
               {"Problem/Poisson ratio", poisson_ratio},
               {"Boundary/Symmetry", "1; 3"},
               {"Boundary/Pressure", "4: 3"},
               {"Output/Points", "1.2, 0.9"}};
    }

    /** Lamé's solution has σ_rr = 1 - 4 / r² and σ_θθ = 1 + 4 / r². */
    void
    expect_tube(const Results &results, const double nu, const double widest)
    {
      EXPECT_EQ(results.status, "solved") << results.failure;
      const double u    = (1 + nu) * ((1 - 2 * nu) * 1.5 + 4 / 1.5),
                   bend = 4 / 2.25;
      expect_inside(results.extrapolated_point_displacements.at(0)[0], 0.8 * u,
                    widest);
      expect_inside(results.extrapolated_point_displacements.at(0)[1], 0.6 * u,
                    widest);
      expect_inside(results.extrapolated_point_moments.at(0)[2], -0.96 * bend,
                    100 * widest);
      const Estimate von_mises = results.extrapolated_point_von_mises.at(0);
      EXPECT_NEAR(von_mises.value,
                  std::sqrt(3 * bend * bend + std::pow(1 - 2 * nu, 2)),
                  std::min(von_mises.error, 500 * widest));
      expect_inside(part_of(results, "1").force.value()[1], -3, widest);
      expect_inside(part_of(results, "3").force.value()[0], -3 * std::sin(1),
                    widest);
    }

    Settings
    on(const std::string &backend,
       const unsigned int degree,
       const unsigned int level)
    {
      return {{"Discretization/Method", "continuous"},
              {"Solver/Backend", backend},
              {"Discretization/Degree", std::to_string(degree)},
              {"Mesh/Refinements", std::to_string(level)},
              {"Problem/Accuracy", ""}};
    }

    /** A crack on a slanted line of symmetry, along which the body is free. */
    Settings
    slanted_half()
    {
      return strain +
             Settings{{"Mesh/Domain", "polygon"},
                      {"Mesh/Polygon", Frame{0, 0.6}.polygon(
                                         {-0.5, 0, 0.5, {0.5, 1}, {-0.5, 1}})},
                      {"Boundary/Symmetry", "2"},
                      {"Boundary/Pressure", "4: -1"},
                      {"Output/Points", "0, 0.5"}};
    }
  } // namespace

  TEST(Elasticity, CornersHaveTheirExponents)
  {
    const Results results =
      run_file("", strain + Settings{{"Boundary/Displacement", "left"},
                                     {"Mesh/Refinements", "0"}});
    ASSERT_EQ(results.corners.size(), 3);
    for (const CornerResult &corner : results.corners)
      if (norm(corner.point) > 0)
        EXPECT_NEAR(corner.exponent, 0.711172932971, 1e-12);
      else
        {
          EXPECT_NEAR(corner.exponents.at(0).real(), 0.5444837367825, 1e-13);
          EXPECT_NEAR(corner.exponents.at(1).real(), 0.9085291898461, 1e-13);
        }

    // A rigid punch that sticks has Abramov's exponent.
    const Corner punch =
      run_file("", strain + Settings{{"Mesh/Domain", "polygon"},
                                     {"Mesh/Polygon", "0,0; 1,0; 2,0; 1,0.3"},
                                     {"Boundary/Displacement", "1"},
                                     {"Mesh/Refinements", "0"}})
        .corners.at(0);
    EXPECT_NEAR(punch.exponent, 0.5, 1e-13);
    EXPECT_NEAR(punch.imaginary_exponent, std::log(1.8) / (2 * pi), 1e-13);
  }

  TEST(Elasticity, ASlidingSideMirrorsItsCorner)
  {
    const Vec2 normal = {-std::sin(0.4), std::cos(0.4)},
               along  = {normal.y, -normal.x};
    for (const auto &[direction, exponent] :
         {std::pair(normal, 0.5444837367825),
          std::pair(along, 0.9085291898461)})
      {
        const auto roots =
          angular_exponents(Strain::symmetric_gradient,
                            {{0.4, 0.75 * pi, isotropic_law(0.2),
                              EdgeCondition::sliding, direction}},
                            EdgeCondition::neumann, 1);
        ASSERT_EQ(roots.size(), 1);
        EXPECT_NEAR(roots[0].real(), exponent, 1e-8);
      }
  }

  TEST(Elasticity, AThickTubeHasLamesSolution)
  {
    expect_tube(solve_to("1e-8", tube("0.3")), 0.3, 1e-7);
    expect_tube(run_file("", tube("0.3") + on("auto", 2, 5)), 0.3, 2e-4);
  }

  TEST(Elasticity, TheDefaultDoesNotLock)
  {
    for (const char *const nu : {"0.49", "0.49999"})
      {
        const Results results = run_file("", tube(nu));
        expect_tube(results, std::stod(nu), 1e-5);
        EXPECT_THAT(results.notices,
                    testing::Contains(testing::HasSubstr("would lock")));
      }
    // The stresses of a body under tractions do not depend on its material.
    expect_digits(run_file("edge_crack.prm",
                           strain +
                             Settings{{"Problem/Accuracy", ""},
                                      {"Problem/Poisson ratio", "0.4999"}})
                    .corners.at(0)
                    .tip.k_1.value(),
                  2.825465322 * std::sqrt(pi / 2), 1e-6);
    EXPECT_THAT(run_file("", tube("0.49") + on("auto", 1, 2)).notices,
                testing::Contains(testing::HasSubstr("too stiff")));
  }

  TEST(Elasticity, RubberHasNoFalseCorners)
  {
    for (const char *const nu : {"0.4997", "0.4999", "0.49999", "0.4999999"})
      {
        const Settings rubber = {{"Problem/Poisson ratio", nu}};
        const Settings once   = on("auto", 1, 0);
        EXPECT_THAT(run_file("", tube(nu) + once).corners, testing::IsEmpty());
        EXPECT_THAT(run_file("", block + rubber + once).corners,
                    testing::IsEmpty());
        const Results half = run_file("", slanted_half() + rubber + once);
        ASSERT_EQ(half.corners.size(), 1);
        EXPECT_THAT(half.corners[0].exponents, testing::ElementsAre(0.5));
      }
  }

  TEST(Elasticity, ADiscThatNothingHoldsIsFree)
  {
    // A spinning disc has (3 + ν) / 8 at its center.
    expect_digits(solve_to("1e-7", {{"Problem/Equation", "plane stress"},
                                    {"Mesh/Polygon", "circle 0, 0, 1"},
                                    {"Problem/Right hand side", "(x, y)"},
                                    {"Output/Points", "0, 0"}})
                    .extrapolated_point_moments.at(0)[0],
                  3.3 / 8, 1e-6);
  }

  TEST(Elasticity, RoundedCoordinatesLeaveTheStressAtACorner)
  {
    const Estimate stress =
      solve_to("1e-6",
               tube("0.3") +
                 Settings{{"Mesh/Polygon",
                           "1,0; 2,0; arc 0,0; 1.7321,1; 0.8660,0.5; arc 0,0"},
                          {"Output/Points", "1, 0"}})
        .extrapolated_point_moments.at(0)[1];
    EXPECT_NEAR(stress.value, 5, 0.01);
    EXPECT_LT(stress.error, 0.01);
  }

  TEST(Elasticity, LowDegreesKeepANarrowLoad)
  {
    const Results results =
      run_file("", block +
                     Settings{{"Boundary/Symmetry", "bottom"},
                              {"Boundary/Traction",
                               "top: (0, abs(x - 0.43) < 0.001 ? -500 : 0)"}});
    for (const LevelResult &level : results.levels)
      EXPECT_NEAR(level.forces.at(0).y, 1, 1e-6);
  }

  TEST(Elasticity, AFreeBodyHasNoRigidMotion)
  {
    for (const Settings &method : {Settings{{"Problem/Accuracy", "1e-8"}},
                                   on("lattice", 1, 4), on("assembled", 2, 3)})
      {
        const Results results =
          run_file("", block + method +
                         Settings{{"Problem/Poisson ratio", "0"},
                                  {"Output/Points", "0.9, 0.2"},
                                  {"Solver/Tolerance", "1e-12"},
                                  {"Boundary/Traction",
                                   "all: (2*nx + ny, nx + 3*ny)"}});
        const Vec2 u = results.levels.back().point_displacements.at(0);
        EXPECT_NEAR(u.x, 2 * 0.4 - 0.3, 1e-9);
        EXPECT_NEAR(u.y, 0.4 - 3 * 0.3, 1e-9);
        EXPECT_NEAR(results.levels.back().extremes.back().maximum.value,
                    std::sqrt(4 + 9 - 6 + 3), 1e-7);
      }
  }

  TEST(Elasticity, RoundedLoadsAreBalancedByInertia)
  {
    // With ν = 0 this is a bar that a force of 1e-6 pulls along.
    const Results results =
      solve_to("1e-10",
               block + Settings{{"Problem/Poisson ratio", "0"},
                                {"Output/Points", "0.25, 0.1"},
                                {"Boundary/Traction",
                                 "left: (-1, 0); right: (1.000001, 0)"}});
    expect_digits(results.extrapolated_point_moments.at(0)[0], 1.00000025,
                  1e-9);
  }

  TEST(Elasticity, BadInputNamesItsCause)
  {
    const auto expect = [](const Settings    &settings,
                           const std::string &message) {
      EXPECT_THAT([&]() { run_file("", block + settings); },
                  testing::ThrowsMessage<ExcInvalidInput>(
                    testing::HasSubstr(message)));
    };
    expect({{"Boundary/Traction", "top: (0, 2)"}},
           "free to move in the direction (0, 1), and the loads have a net "
           "force of 2");
    expect(
      {{"Boundary/Traction", "top: (1, 0); bottom: (-1, 0)"}},
      "free to turn about (0.5, 0.5), and the loads have a net moment of -1");
    expect({{"Boundary/Symmetry", "bottom"},
            {"Problem/Right hand side", "(3, -1)"}},
           "direction (1, 0), and the loads have a net force of 3");
    expect({{"Boundary/Displacement", "bottom: (0, free); left: (free, 0)"},
            {"Boundary/Traction", "top: (0, 1)"}},
           "turn about (0, 0)");
    expect({{"Boundary/Displacement", "top"},
            {"Boundary/Traction", "top: (0, 1)"}},
           "load only a component that is free");
    expect({{"Boundary/Displacement", "top: (free, free)"}},
           "Leave the part out");
    expect({{"Boundary/Traction", "top: 1"}}, "is not a pair");
    expect({{"Boundary/Pressure", "top: (0, 1)"}}, "one formula");
    expect({{"Boundary/Symmetry", "top: 1"}}, "takes no value");
    expect({{"Boundary/Dirichlet", "top: 0"}}, "takes Boundary/Displacement");
    expect({{"Output/Points", "1.001, 0.25"}}, "boundary is (1, 0.25)");
    expect({{"Problem/Right hand side", "-9.81"}}, "two components");
    expect({{"Problem/Poisson ratio", "0.5"}}, "in plane strain");
    expect({{"Problem/Point loads", "0.5, 0.5: 1"}}, "Spread it");
    expect({{"Problem/Equation", "poisson"}, {"Boundary/Symmetry", "top"}},
           "change Problem/Equation");
    for (const char *const method :
         {"crouzeix-raviart", "penalty", "singular-function"})
      expect({{"Discretization/Method", method}}, "'continuous'");
  }

  TEST(Elasticity, ManufacturedSolutionsHaveTheOptimalOrders)
  {
    const Settings problem =
      block +
      Settings{{"Problem/Exact solution", "(sin(2*x) * exp(y), x * cos(3*y))"},
               {"Problem/Right hand side", "exact"}};
    for (const Settings &conditions :
         {Settings{{"Boundary/Traction", "all: exact"}},
          Settings{
            {"Boundary/Displacement", "left: exact; bottom: (free, exact)"},
            {"Boundary/Traction", "top, right: exact; bottom: (exact, 0)"}}})
      for (const unsigned int degree : {1, 2})
        {
          const Results lattice =
            run_file("",
                     problem + conditions + on("lattice", degree, 7 - degree));
          const auto level = lattice.levels.rbegin();
          EXPECT_NEAR(std::log2(level[1].errors->energy /
                                level[0].errors->energy),
                      degree, 0.03);
          EXPECT_NEAR(std::log2(level[1].errors->l2 / level[0].errors->l2),
                      degree + 1, 0.1);
          EXPECT_NEAR(run_file("", problem + conditions +
                                     on("assembled", degree, 6 - degree))
                          .levels.back()
                          .errors->energy /
                        level[1].errors->energy,
                      1, 1e-6);
        }
  }

  TEST(Elasticity, GradedLinearElementsHaveTheirOrderInFewIterations)
  {
    const unsigned int last =
      std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 10 : 8;
    for (const char *const held : {"all", "left"})
      for (const auto &[backend, level] :
           {std::pair("lattice", last), std::pair("assembled", 6U)})
        {
          const Results results =
            run_file("", strain + on(backend, 1, level) +
                           Settings{{"Problem/Right hand side", "(0, -1)"},
                                    {"Boundary/Displacement", held}});
          for (const LevelResult &result : results.levels)
            EXPECT_LE(result.report.iterations(), 20)
              << backend << result.refinements;
          const auto finest = results.levels.rbegin();
          if (level == last)
            {
              EXPECT_GT(std::log2((finest[2].energy - finest[1].energy) /
                                  (finest[1].energy - finest[0].energy)),
                        1.85);
            }
        }
  }

  TEST(Elasticity, LowDegreesGiveTheFactorsOnBothBackEnds)
  {
    for (const unsigned int degree : {1, 2})
      {
        const Results lattice =
          run_file("", slanted_half() + on("lattice", degree, 8 - degree));
        const TipFactors tip = tip_at(lattice, 0);
        expect_inside(tip.k_1.value(), 2.825465322 * std::sqrt(pi / 2), 1e-3);
        EXPECT_NEAR(tip.t_stress.value().value, -0.4101975,
                    tip.t_stress->error + 1e-7);
        EXPECT_LT(tip.t_stress->error, 1e-3);
        EXPECT_NEAR(run_file("", slanted_half() + on("assembled", degree, 4))
                        .levels.back()
                        .energy /
                      lattice.levels[4].energy,
                    1, 1e-7);
      }
  }

  TEST(Elasticity, TheFilesHaveTheResultsOfABody)
  {
    const Scratch scratch;
    const Results results =
      run_file("cook.prm", {{"Problem/Accuracy", "1e-5"},
                            {"Output/Points", "48, 52; 0, 44; 48, 60"},
                            {"Output/Write solution", "true"},
                            {"Output/Directory", scratch.path.string()}});
    const auto read = [&](const char *const name) {
      return internal::read_file(scratch.path / name, "file");
    };
    const nlohmann::json json    = nlohmann::json::parse(read("results.json")),
                         &limits = json["extrapolated"];
    EXPECT_NEAR(json["levels"].back()["point_displacements"][0][1], 23.96774118,
                1e-3);
    EXPECT_NEAR(json["levels"].back()["point_stresses"][0][2], 1. / 16, 1e-5);
    EXPECT_NEAR(limits["fluxes"]["4"]["value"][1], -1, 1e-9);
    EXPECT_TRUE(limits["point_stresses"][1]["value"][0].is_null());
    EXPECT_TRUE(limits["point_von_mises"][2]["value"].is_null());
    const nlohmann::json &disc = json["infinite_stress_at"].at(0),
                         &peak = json["levels"].back()["extremes"]["von_mises"]
                                                      ["maximum"]["point"];
    EXPECT_EQ(disc["point"], nlohmann::json({0, 44}));
    EXPECT_GE(std::hypot(peak[0].get<double>(), peak[1].get<double>() - 44),
              disc["radius"]);
    EXPECT_THAT(read("solution.vtu"),
                testing::AllOf(testing::HasSubstr("\"von_mises\""),
                               testing::HasSubstr("\"s_xy\"")));
    EXPECT_THAT(read("report.html"), testing::HasSubstr("displacements times"));
    EXPECT_THAT(results.notices, testing::Contains(testing::HasSubstr(
                                   "The stress is infinite at (0, 44)")));
  }

  TEST(Elasticity, TheGreatestDisplacementIsFoundAtAVertex)
  {
    // Plane stress under a unit pull has u = (x, -0.3 y).
    for (const char *const backend : {"lattice", "assembled"})
      {
        const Results results =
          run_file("", on(backend, 1, 2) +
                         Settings{{"Problem/Equation", "plane stress"},
                                  {"Mesh/Domain", "polygon"},
                                  {"Mesh/Polygon", "0,0; 1,0; 1,1; 0,1"},
                                  {"Boundary/Symmetry", "1; 4"},
                                  {"Boundary/Traction", "2: (1, 0)"}});
        EXPECT_NEAR(results.levels.back().extremes.at(0).maximum.value,
                    std::hypot(1, 0.3), 1e-7);
      }
  }

  TEST(Parallel, BodiesGiveTheSerialResults)
  {
    for (const Settings &method :
         {Settings{{"Problem/Accuracy", "1e-3"}}, on("lattice", 1, 5),
          on("lattice", 2, 4), on("assembled", 1, 3), on("assembled", 2, 2)})
      {
        const Settings settings =
          slanted_half() + method +
          Settings{{"Study/First level",
                    method.size() > 1 ? method[3].second : "0"},
                   {"Solver/Tolerance", "1e-11"}};
        const Results serial   = run_file("", settings),
                      parallel = run_file("", settings, MPI_COMM_WORLD);
        EXPECT_EQ(parallel.status, "solved");
        EXPECT_NEAR(tip_at(parallel, 0).k_1.value().value,
                    tip_at(serial, 0).k_1.value().value, 1e-7);
        EXPECT_LT(norm(parallel.levels.back().point_displacements.at(0) -
                       serial.levels.back().point_displacements.at(0)),
                  1e-7);
        EXPECT_LT(norm(parallel.levels.back().forces.at(0) -
                       Vec2{std::sin(0.6), -std::cos(0.6)}),
                  1e-7);
      }
  }
} // namespace Testing
