#include "app/running.h"

namespace Testing
{
  namespace
  {
    /**
     * A cantilever of height 1 in pure bending. With ν = 0 its stress is
     * (2y - 1, 0, 0) up to the clamped end, so the energy is a third of the length.
     */
    Results
    bend(const double length, Settings settings)
    {
      settings.insert(settings.end(),
                      {{"Mesh/Domain", "polygon"},
                       {"Mesh/Polygon", concatenate("0,0; ", length, ",0; ",
                                                    length, ",1; 0,1")},
                       {"Problem/Equation", "plane stress"},
                       {"Problem/Poisson ratio", "0"},
                       {"Boundary/Displacement", "4"},
                       {"Boundary/Traction", "2: (2 * y - 1, 0)"}});
      return run_file("", settings);
    }
  } // namespace

  TEST(SlenderBodies, LowDegreesGetEvenCells)
  {
    const Results results = bend(400, {{"Mesh/Refinements", "5"}});
    ASSERT_EQ(results.status, "solved") << results.failure;
    EXPECT_NEAR(results.levels.back().energy, 400. / 3, 0.01 * 400 / 3);
    for (const LevelResult &level : results.levels)
      EXPECT_LE(level.report.iterations(), 60);
  }

  TEST(SlenderBodies, HighDegreesKeepTheirDigits)
  {
    for (const auto &[length, accuracy] :
         {std::pair(100., 1e-7), std::pair(500., 1e-5)})
      {
        const Results results =
          bend(length, {{"Problem/Accuracy", concatenate(accuracy)}});
        ASSERT_EQ(results.status, "solved") << results.failure;
        expect_inside(results.extrapolated_energy.value(), length / 3,
                      accuracy * length / 3);
      }
  }

  TEST(SlenderPlates, HighDegreesFollowBeamTheory)
  {
    // With ν = 0, a cantilever under a unit load has the tip deflection 1/8.
    const Results strip =
      run_file("", {{"Mesh/Domain", "polygon"},
                    {"Mesh/Polygon", "0,0; 1,0; 1,0.004; 0,0.004"},
                    {"Problem/Equation", "plate"},
                    {"Problem/Poisson ratio", "0"},
                    {"Problem/Accuracy", "1e-6"},
                    {"Boundary/Clamped", "4"},
                    {"Output/Points", "1,0"}});
    expect_inside(strip.extrapolated_point_values.at(0), 0.125, 0.125e-6);
  }

  TEST(SlenderBodies, AFailureOnStretchedCellsNamesThem)
  {
    EXPECT_THAT(bend(5000, {{"Mesh/Refinements", "4"},
                            {"Solver/Maximum iterations", "30"}})
                  .failure,
                testing::HasSubstr("long and thin cells"));
  }
} // namespace Testing
