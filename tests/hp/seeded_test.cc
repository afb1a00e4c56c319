#include "hp/mapped_answers.h"

namespace Testing
{
  TEST(HighDegree, SeededProblemsReachEightDigitsInsideTheirErrorBars)
  {
    const unsigned int n_seeds =
      std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 210 : 11;
    // By kind of result, each error bar over its true error.
    std::map<std::string, std::vector<double>> ratios;
    double                                     least_exponent = 1;
    for (unsigned int seed = 0; seed < n_seeds; ++seed)
      {
        SCOPED_TRACE(seed);
        const MappedAnswer known(seed);
        Settings           settings = known.mapped_settings();
        settings.insert(settings.end(), {{"Problem/Accuracy", "1e-8"},
                                         {"Solver/Threads", "1"}});
        const Results results = run_file("", settings);
        EXPECT_EQ(results.status, "solved") << results.failure;
        for (const CornerResult &corner : results.corners)
          least_exponent = std::min(least_exponent, corner.exponent);
        for (const auto &[name, estimate, truth] : known.compare(results))
          {
            const double error = std::abs(estimate.value - truth) -
                                 known.rounding() * std::abs(truth);
            EXPECT_LE(error, estimate.error) << name << " " << truth;
            if (name == "energy" || name == "factor")
              {
                EXPECT_LE(estimate.error, 1e-8 * std::abs(estimate.value))
                  << name;
              }
            ratios[name].push_back(estimate.error / std::max(error, 0.));
          }
      }
    EXPECT_LT(least_exponent, 0.251);
    for (auto &[name, list] : ratios)
      {
        std::sort(list.begin(), list.end());
        std::cout << list.size() << " of kind " << name
                  << ": the error bar is at least " << list[0]
                  << " and in the median " << list[list.size() / 2]
                  << " times the error\n";
      }
  }
} // namespace Testing
