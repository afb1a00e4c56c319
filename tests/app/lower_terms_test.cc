#include "app/running.h"

namespace Testing
{
  TEST(LowerTerms, ThatRoundOffSwallowsShowInTheEstimateOrFail)
  {
    // The solution is 2 everywhere, and only the lower term holds it.
    const std::vector<Settings> problems = {
      {{"Problem/Reaction", "0.7"},
       {"Problem/Right hand side", "1.4"},
       {"Boundary/Neumann", "all"}},
      {{"Problem/Right hand side", "0"}, {"Boundary/Robin", "all: (0.7, 2)"}},
      {{"Problem/Equation", "plate"},
       {"Problem/Reaction", "0.7"},
       {"Problem/Right hand side", "1.4"},
       {"Boundary/Free", "all"}}};
    for (std::size_t k = 0; k < problems.size(); ++k)
      for (const char *const backend : {"lattice", "assembled"})
        for (const char *const stiffness :
             {"1.3", "1.3e3", "1.3e6", "1.3e9", "1.3e11"})
          {
            SCOPED_TRACE(concatenate(k, ' ', backend, ' ', stiffness));
            Settings settings = problems[k];
            settings.insert(settings.end(),
                            {{"Mesh/Domain", "square"},
                             {"Mesh/Refinements", "6"},
                             {"Solver/Backend", backend},
                             {"Output/Points", "0.5, 0.5"},
                             {k < 2 ? "Problem/Coefficient" :
                                      "Problem/Flexural rigidity",
                              stiffness}});
            Results results;
            try
              {
                results = run_file("", settings);
              }
            catch (const std::exception &error)
              {
                results.failure = error.what();
              }
            if (results.status == "solved")
              expect_inside(results.extrapolated_point_values.at(0), 2, 0.05);
            else
              {
                EXPECT_GT(std::stod(stiffness), 1e4) << results.failure;
                EXPECT_THAT(results.failure,
                            testing::ContainsRegex("[Rr]ound-off"));
              }
          }
  }

  TEST(LowerTerms, AFactorLeavesOutTheFarFaceOfACrack)
  {
    // A slit with a right-angled kink, and the same with its faces a little
    // apart.
    const auto factor = [](const std::string &way_back) {
      const Results results =
        run_file("", {{"Mesh/Domain", "polygon"},
                      {"Mesh/Polygon",
                       "0,0; 3,0; 3,3; 1,3; 1,1; " + way_back + "; 0,3"},
                      {"Mesh/Refinements", "6"},
                      {"Boundary/Robin", "all: (5, 0)"}});
      for (const CornerResult &corner : results.corners)
        if (norm(corner.point - Vec2{1, 1}) == 0)
          return corner.intensity_factor.value().value;
      throw std::runtime_error("The kink is no corner.");
    };
    EXPECT_NEAR(factor("0.5,1; 1,1; 1,3"),
                factor("0.5,1; 0.99999,1.00001; 0.99999,3"), 2e-3);
  }

  TEST(LowerTerms, AThinRobinLayerHasNoEstimateUntilItIsResolved)
  {
    // A fin with the root at 1: by its series, the flux is the sum of 2 sin²μ
    // tanh μ / (μ + sin μ cos μ) over μ tan μ = h.
    constexpr double h    = 300;
    double           flux = 0;
    for (int k = 0; k < 200000; ++k)
      {
        double mu = k * pi + 1;
        for (int step = 0; step < 12; ++step)
          mu = k * pi + std::atan(h / mu);
        flux += 2 * std::pow(std::sin(mu), 2) * std::tanh(mu) /
                (mu + std::sin(mu) * std::cos(mu));
      }
    const auto solve = [](const std::string &entry, const std::string &value) {
      return run_file("", {{"Mesh/Domain", "square"},
                           {"Mesh/Refinements", "5"},
                           {"Problem/Right hand side", "0"},
                           {"Boundary/Dirichlet", "left: 1"},
                           {"Boundary/Robin", "top: (300, 0)"},
                           {entry, value}});
    };
    const Results coarse = solve("Discretization/Method", "sip");
    EXPECT_TRUE(std::isinf(part_of(coarse, "left").flux.error));
    EXPECT_THAT(coarse.notices, testing::Contains(testing::HasSubstr(
                                  "until the cells resolve")));
    expect_inside(part_of(solve("Problem/Accuracy", "1e-4"), "left").flux, flux,
                  5e-4);
  }

  TEST(LowerTerms, AStiffOrAWeakRobinConditionGivesASharpFlux)
  {
    for (const double h : {1e-6, 1e6})
      {
        const Results results =
          run_file("",
                   {{"Mesh/Domain", "square"},
                    {"Mesh/Refinements", "6"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Neumann", "right: 2"},
                    {"Boundary/Robin", concatenate("left: (", h, ", 300)")}});
        EXPECT_EQ(results.status, "solved") << results.failure;
        expect_inside(part_of(results, "left").flux, -2, 1e-3);
      }
  }
} // namespace Testing
