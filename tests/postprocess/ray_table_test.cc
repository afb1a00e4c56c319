#include "app/job_input.h"
#include "app/running.h"
#include "postprocess/sampled_terms.h"

namespace Testing
{
  using namespace internal;

  namespace
  {
    /** Compare the tables of all corners of an example with their formulas. */
    void
    check_tables(const std::string &name,
                 const bool         interpolates,
                 const std::string &coefficient = "")
    {
      SCOPED_TRACE(name);
      Parameters parameters;
      parameters.read(source_directory / "parameter_files" / name);
      parameters.set("Problem/Accuracy", "");
      if (!coefficient.empty())
        parameters.set("Problem/Coefficient", coefficient);
      Job job;
      read_job(parameters.entries(), job);
      Random       random(1);
      unsigned int n_tables = 0;
      for (const Corner &corner : job.discretization->corners())
        {
          const SampledTerms terms(job.discretization, corner);
          for (unsigned int s = 0;
               s < terms.formula.sectors.size() && terms.obstacle.empty();
               ++s, ++n_tables)
            {
              const RayTable table(terms.formula, s);
              EXPECT_EQ(table.interpolates(), interpolates);
              for (unsigned int trial = 0; trial < 20; ++trial)
                {
                  const double ray = random.uniform(0, 1);
                  const Vec2   point =
                    std::pow(10, random.uniform(-8, 0)) * Vec2{1 - ray, ray};
                  std::vector<PointValue> expected, weights;
                  terms.formula.add_weights(s, point, expected);
                  table.add_weights(point, weights);
                  ASSERT_EQ(weights.size(), expected.size());
                  for (std::size_t j = 0; j < weights.size(); ++j)
                    {
                      // A value may pass through zero, but is of the size of the gradient over the distance.
                      const double distance =
                        norm(terms.formula.sectors[s].map(point).way);
                      const double size =
                        std::abs(expected[j].value) * distance +
                        norm(expected[j].gradient);
                      EXPECT_LE(std::abs(weights[j].value - expected[j].value) *
                                    distance +
                                  norm(weights[j].gradient -
                                       expected[j].gradient),
                                1e-10 * size);
                    }
                }
            }
        }
      EXPECT_GT(n_tables, 0);
    }
  } // namespace

  TEST(RayTable, GivesTheWeightsForRealAndComplexExponents)
  {
    for (const char *const name :
         {"edge_crack.prm", "interface_crack.prm", "thermal_bridge.prm"})
      check_tables(name, true);
  }

  TEST(RayTable, LeavesACoefficientThatVariesToTheFormula)
  {
    check_tables("l_shape.prm", false, "2 + x");
  }
} // namespace Testing
