#include <cornermg/output/tables.h>

#include <nlohmann/json.hpp>

#include "app/known_answers.h"

namespace Testing
{
  namespace
  {
    using testing::HasSubstr;

    /** Checks error bars, and keeps how many times the true error each is. */
    class Tally
    {
    public:
      void
      add(const Estimate &estimate, const double exact, const std::string &name)
      {
        ++n_values;
        if (std::isinf(estimate.error))
          return;
        EXPECT_NEAR(estimate.value, exact, estimate.error + 1e-13) << name;
        ratios.push_back(estimate.error / std::abs(estimate.value - exact));
      }

      void
      add_derivatives(const Results &results, const KnownAnswer &known)
      {
        for (std::size_t i = 0; i < results.points.size(); ++i)
          for (unsigned int axis = 0; axis < 2; ++axis)
            add(results.extrapolated_point_gradients.at(i)[axis],
                known.derivative(results.points[i], axis), "gradient");
        for (const PartResult &part : results.parts)
          if (part.is_named)
            add(part.flux, known.flux(std::stoi(part.name) - 1),
                "flux " + part.name);
      }

      void
      add(const Results     &results,
          const KnownAnswer &known,
          const bool         with_energy = true)
      {
        EXPECT_EQ(results.status, "solved") << results.failure;
        if (with_energy)
          add(results.extrapolated_energy.value(), known.energy(), "energy");
        for (std::size_t i = 0; i < results.points.size(); ++i)
          add(results.extrapolated_point_values.at(i),
              known.value(results.points[i]), "point");
        for (const CornerResult &corner : results.corners)
          add(corner.intensity_factor.value_or(Estimate()),
              known.factor(corner.point), "factor");
      }

      /**
       * The estimates must be sharp, and at least @p share of the values must
       * have one.
       */
      void
      finish(const double share, const double median = 10)
      {
        std::sort(ratios.begin(), ratios.end());
        ASSERT_GE(ratios.size(), share * n_values);
        EXPECT_LT(ratios[ratios.size() / 2], median);
        std::cout << ratios.size() << " estimates for " << n_values
                  << " values; estimate over error: least " << ratios.front()
                  << ", median " << ratios[ratios.size() / 2] << std::endl;
      }

    private:
      std::vector<double> ratios;
      unsigned int        n_values = 0;
    };

    Results
    solve(const KnownAnswer &known, const Settings &further)
    {
      Settings settings = known.settings();
      settings.insert(settings.end(), further.begin(), further.end());
      return run_file("", settings);
    }

    /** Green's function of the unit square, by its series in x. */
    double
    green(const Vec2 a, const Vec2 b)
    {
      const auto [low, high] = std::minmax(a.y, b.y);
      double sum             = 0;
      for (unsigned int n = 1; n < 2000; ++n)
        {
          const double k = n * pi;
          sum -= std::sin(k * a.x) * std::sin(k * b.x) / k *
                 std::exp(k * (low - high)) * std::expm1(-2 * k * low) *
                 std::expm1(2 * k * (high - 1)) / std::expm1(-2 * k);
        }
      return sum;
    }

    std::string
    regular_polygon(const unsigned int n)
    {
      std::string text;
      for (unsigned int i = 0; i < n; ++i)
        text += internal::format_number("%.17g,", std::cos(2 * pi * i / n)) +
                internal::format_number("%.17g;", std::sin(2 * pi * i / n));
      return text;
    }

    Results
    supported_polygon(const unsigned int n,
                      const std::string &entry,
                      const std::string &value)
    {
      return run_file("", {{"Mesh/Domain", "polygon"},
                           {"Mesh/Polygon", regular_polygon(n)},
                           {"Problem/Equation", "plate"},
                           {"Discretization/Method", "morley"},
                           {"Boundary/Simply supported", "all"},
                           {"Output/Points", "0, 0"},
                           {entry, value}});
    }
  } // namespace

  TEST(Estimates, HoldOnSeededProblems)
  {
    const std::array<Settings, 7> methods = {
      {{},
       {},
       {{"Discretization/Degree", "2"}},
       {{"Discretization/Method", "sip"}},
       {{"Discretization/Method", "crouzeix-raviart"}},
       {{"Discretization/Method", "singular-function"}},
       {{"Mesh/Grading", "none"}}}};
    Tally tally, derivatives;
    for (unsigned int seed = 0; seed < 112; ++seed)
      {
        SCOPED_TRACE(seed);
        const KnownAnswer known(seed);
        Settings          settings = methods[seed % methods.size()];
        settings.emplace_back("Mesh/Refinements",
                              std::to_string(5 + seed / 7 % 2));
        const Results results = solve(known, settings);
        tally.add(results, known);
        derivatives.add_derivatives(results, known);
      }
    tally.finish(0.7);
    derivatives.finish(0.7, 30);
  }

  TEST(Estimates, HoldOnSeededProblemsWithLowerTerms)
  {
    const std::array<Settings, 3> methods = {
      {{},
       {{"Discretization/Degree", "2"}},
       {{"Discretization/Method", "sip"}}}};
    Tally      tally;
    const bool is_long = std::getenv("CORNERMG_ALL_LEVELS") != nullptr;
    for (unsigned int seed = 400; seed < (is_long ? 436 : 418); ++seed)
      {
        SCOPED_TRACE(seed);
        const KnownAnswer known(seed);
        Settings          settings = known.settings_with_lower_terms();
        settings.insert(settings.end(), methods[seed / 6 % 3].begin(),
                        methods[seed / 6 % 3].end());
        settings.emplace_back("Mesh/Refinements", is_long ? "6" : "5");
        const Results results = run_file("", settings);
        tally.add(results, known, false);
        tally.add_derivatives(results, known);
      }
    tally.finish(0.7, 30);
  }

  TEST(Estimates, AnAccuracyIsReachedOnSeededProblems)
  {
    Tally tally;
    for (unsigned int seed = 200;
         seed < (std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 320 : 216);
         ++seed)
      {
        SCOPED_TRACE(seed);
        const KnownAnswer known(seed);
        tally.add(solve(known, {{"Problem/Accuracy", "1e-5"},
                                {"Discretization/Method", "continuous"}}),
                  known);
      }
    tally.finish(1);
  }

  TEST(Estimates, HoldWhereAPlateCannotBeGradedEnough)
  {
    // For a convex polygon, the plate splits into two of Poisson's problems,
    // which gave these values.
    const Results octagon = supported_polygon(8, "Problem/Accuracy", "1e-2");
    EXPECT_EQ(octagon.status, "solved");
    EXPECT_NEAR(octagon.extrapolated_energy->value, 0.0465324609,
                octagon.extrapolated_energy->error);
    EXPECT_NEAR(octagon.extrapolated_point_values[0].value, 0.0373126603,
                octagon.extrapolated_point_values[0].error);
    EXPECT_THAT(octagon.notices, testing::Not(testing::Contains(
                                   HasSubstr("looks like a curve"))));
    for (const char *const level : {"3", "4"})
      {
        const Results disc = supported_polygon(32, "Mesh/Refinements", level);
        EXPECT_NEAR(disc.extrapolated_point_values[0].value, 0.04626,
                    disc.extrapolated_point_values[0].error);
        EXPECT_THAT(disc.notices,
                    testing::Contains(HasSubstr("looks like a curve")));
      }
  }

  TEST(Estimates, FollowTheObservedOrder)
  {
    // Without grading, the energy of the L-shape converges like h^(4/3).
    const Estimate energy =
      run_file("", {{"Mesh/Grading", "none"}}).extrapolated_energy.value();
    EXPECT_NEAR(energy.value, 0.214075802686, energy.error);
    EXPECT_LT(energy.error, 1e-4);

    // No corner tells of this singularity of the data. The solution is Re
    // z^0.6, whose energy is 0.36 ∫ r^-0.8.
    const Estimate rough =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "all: r^0.6 * cos(0.6 * theta)"}})
        .extrapolated_energy.value();
    EXPECT_NEAR(rough.value,
                0.6 *
                  integrate_adaptively(
                    [](const double t) { return std::pow(std::cos(t), -1.2); },
                    0, pi / 4),
                rough.error);
    EXPECT_LT(rough.error, 1e-3);
  }

  TEST(Estimates, SeeLocalData)
  {
    // Outside a radial source, the solution is its mass times Green's function.
    const Estimate value =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Output/Points", "0.5, 0.5"},
                    {"Problem/Right hand side",
                     "max(0, 1 - ((x - 0.37)^2 + (y - 0.41)^2) / 0.02^2)"}})
        .extrapolated_point_values.at(0);
    EXPECT_NEAR(value.value,
                pi * 0.02 * 0.02 / 2 * green({0.5, 0.5}, {0.37, 0.41}),
                value.error);
    EXPECT_LT(value.error, 1e-2 * value.value);

    // A narrow bump of flux acts like a step of the same weight, on edges of
    // its own.
    const auto factor = [](const std::string &polygon,
                           const std::string &flux) {
      return run_file("", {{"Mesh/Domain", "polygon"},
                           {"Mesh/Polygon", polygon},
                           {"Problem/Right hand side", "0"},
                           {"Mesh/Refinements", "7"},
                           {"Boundary/Dirichlet", "1: 0"},
                           {"Boundary/Neumann", flux}})
        .corners.at(0)
        .intensity_factor.value();
    };
    EXPECT_NEAR(
      factor("0,0; 1,0; 1,1; -1,1; -1,0",
             "5: 200 * max(0, 1 - abs(x + 0.105) / 0.005)")
        .value,
      factor("0,0; 1,0; 1,1; -1,1; -1,0; -0.11,0; -0.1,0", "6: 100").value,
      0.05);
  }

  TEST(Estimates, HoldBesideAPointLoadAndInACorner)
  {
    Random      random(1);
    std::string points = "0.001, 0.998; 0.02, 0.959";
    for (unsigned int i = 0; i < 60; ++i)
      {
        const double x = random.uniform(0, 1);
        points += concatenate(";", x, ",", random.uniform(0.05, 1));
      }
    const Results results =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Mesh/Refinements", "6"},
                    {"Problem/Right hand side", "0"},
                    {"Problem/Point loads", "0.37, 0.004: 1"},
                    {"Output/Points", points}});
    unsigned int n_estimates = 0;
    for (std::size_t i = 0; i < results.points.size(); ++i)
      {
        const Estimate &estimate = results.extrapolated_point_values.at(i);
        EXPECT_NEAR(estimate.value, green(results.points[i], {0.37, 0.004}),
                    estimate.error)
          << results.points[i];
        n_estimates += std::isfinite(estimate.error) ? 1 : 0;
      }
    EXPECT_GT(n_estimates, 50U);
  }

  TEST(Estimates, APointOnACrackHasTheMeanOfItsFaces)
  {
    const Results results =
      run_file("", {{"Mesh/Domain", "polygon"},
                    {"Mesh/Polygon", "-2,-2; 2,-2; 2,2; -2,2 | -1,0; 1,0"},
                    {"Mesh/Refinements", "5"},
                    {"Problem/Right hand side", "0"},
                    {"Boundary/Dirichlet", "outer: 3 + y"},
                    {"Output/Points", "0, 0; 0.3, 0"}});
    for (unsigned int i = 0; i < 2; ++i)
      {
        EXPECT_NEAR(results.levels.back().point_values.at(i), 3, 1e-3);
        EXPECT_NEAR(results.extrapolated_point_values.at(i).value, 3,
                    std::min(results.extrapolated_point_values[i].error, 1e-3));
      }
  }

  TEST(Estimates, AConstantSolutionMeetsAnyAccuracy)
  {
    EXPECT_EQ(run_file("", {{"Problem/Right hand side", "0"},
                            {"Boundary/Dirichlet", "all: 7"},
                            {"Problem/Accuracy", "1e-6"}})
                .status,
              "solved");
  }

  TEST(Estimates, AreWithheldWithoutEnoughLevels)
  {
    const Results results = run_file("", {{"Mesh/Refinements", "2"}});
    EXPECT_TRUE(std::isinf(results.extrapolated_energy->error));
    EXPECT_THAT(quantity_table(results).rows.at(0).at(1),
                testing::MatchesRegex(
                  "0\\.[0-9]{3,4} \\(no error estimate\\)"));
  }

  TEST(Estimates, StandInEveryOutputWithNoFurtherDigits)
  {
    Results results = run_file("l_shape.prm", {{"Mesh/Refinements", "7"}});
    const nlohmann::json json = nlohmann::json::parse(to_json(results));
    EXPECT_NEAR(json["extrapolated"]["energy"]["value"], 0.214075802686,
                json["extrapolated"]["energy"]["error"]);
    EXPECT_LT(json["extrapolated"]["point_values"][0]["error"], 1e-5);
    EXPECT_NEAR(json["corners"][0]["intensity_factor"], l_shape_factor,
                json["corners"][0]["intensity_factor_error"].get<double>() +
                  5e-7);

    for (const auto &[estimate, text] :
         {std::pair(Estimate{0.21407581234, 3.12e-6}, "0.2140758 +- 3.2e-06"),
          {{-16014.4089, 0.33}, "-16014.41 +- 3.4e-01"},
          {{4394596.3, 2.04e3}, "4.3946e+06 +- 2.1e+03"},
          {{3e-12, 1.04e-8}, "0 +- 1.1e-08"},
          {{500, 0}, "500"}})
      {
        results.extrapolated_energy = estimate;
        EXPECT_EQ(quantity_table(results).rows.at(0).at(1), text);
      }
  }

  TEST(Estimates, AConstantInTheSolutionCostsNoDigits)
  {
    const Estimate factor = run_file("", {{"Boundary/Dirichlet", "all: 1e5"},
                                          {"Mesh/Refinements", "7"}})
                              .corners.at(0)
                              .intensity_factor.value();
    EXPECT_NEAR(factor.value, l_shape_factor, factor.error + 5e-7);
    EXPECT_LT(factor.error, 1e-4);
  }
} // namespace Testing
