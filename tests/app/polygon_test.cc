#include "app/running.h"

namespace Testing
{
  namespace
  {
    Results
    solve_laplace(const std::string &polygon,
                  const std::string &dirichlet,
                  Settings           settings = {})
    {
      settings.insert(settings.begin(), {{"Mesh/Domain", "polygon"},
                                         {"Mesh/Polygon", polygon},
                                         {"Mesh/Refinements", "5"},
                                         {"Problem/Right hand side", "0"},
                                         {"Boundary/Dirichlet", dirichlet}});
      Results results = run_file("", settings);
      EXPECT_EQ(results.status, "solved") << results.failure;
      return results;
    }
  } // namespace

  TEST(PolygonProblems, APileToHalfDepthPassesHalfTheHead)
  {
    // The conformal map of the layer gives the shape factor K(k') / 2 K(k),
    // with k = sin(π / 4).
    for (const auto &[pile, dirichlet] :
         {std::pair("0,10; 0,5; 0,10", "3: 0; 6: 4"),
          std::pair("5e-6,10; 5e-6,5; -5e-6,5; -5e-6,10", "3: 0; 7: 4")})
      EXPECT_NEAR(solve_laplace(concatenate("-60,0; 60,0; 60,10; ", pile,
                                            "; -60,10"),
                                dirichlet, {{"Problem/Coefficient", "1e-5"}})
                    .levels.back()
                    .energy,
                  8e-5, 1e-7);
  }

  TEST(PolygonProblems, AnInnerCrackHasTwoFacesAndTwoTips)
  {
    // Im √(z² - 1) is ±√(1 - x²) on the faces, and √(2 r) beside a tip.
    const std::string u = "((x^2 - y^2 - 1)^2 + 4 * x^2 * y^2)^(1/4) * "
                          "sin((atan2(y, x - 1) + atan2(y, x + 1)) / 2)";
    const Results     results =
      solve_laplace("-3,-2; 3,-2; 3,2; -3,2 | -1,0; 1,0", "outer: " + u,
                    {{"Output/Points", "0, 1e-9; 0.6, -1e-9"}});
    EXPECT_THAT(results.levels.back().point_values,
                testing::Pointwise(testing::DoubleNear(2e-3), {1., -0.8}));
    ASSERT_EQ(results.corners.size(), 2U);
    for (const CornerResult &tip : results.corners)
      EXPECT_NEAR(std::abs(tip.intensity_factor.value().value), std::sqrt(2),
                  2e-3);
  }

  TEST(PolygonProblems, ThinStripsConductAlongAndAcross)
  {
    for (const double width : {1e-3, 1e-4, 1e-5})
      {
        const std::string strip =
          concatenate("0,0; 1,0; 1,", width, "; 0,", width);
        EXPECT_NEAR(solve_laplace(strip, "2: 1; 4: 0").levels.back().energy /
                      width,
                    1, 1e-6);
        EXPECT_NEAR(solve_laplace(strip, "1: 1; 3: 0").levels.back().energy *
                      width,
                    1, 1e-6);
      }
  }

} // namespace Testing
