#include <cornermg/base/text.h>

#include <regex>

#include "app/entries.h"
#include "app/running.h"
#include "discretization/paper_table.h"

namespace Testing
{
  namespace
  {
    double
    energy_order(const Results &results)
    {
      const auto level = results.levels.rbegin();
      return std::log2((level[2].energy - level[1].energy) /
                       (level[1].energy - level[0].energy));
    }

    double
    factor_of(const Results &results)
    {
      return results.corners.at(0).intensity_factor.value().value;
    }

    double
    l2_order(const Results &results)
    {
      return std::log2(results.levels.rbegin()[1].errors->l2 /
                       results.levels.back().errors->l2);
    }

    using Check = std::function<void(const std::string &)>;

    Check
    plate(const double deflection,
          const double tolerance,
          const double moment = 0)
    {
      return [=](const std::string &name) {
        const LevelResult level = run_file(name).levels.back();
        EXPECT_NEAR(level.point_values.at(0), deflection,
                    tolerance * deflection);
        EXPECT_NEAR(level.extremes.at(0).maximum.value, deflection,
                    2 * tolerance * deflection + (moment == 0 ? 0.002 : 0));
        if (moment != 0)
          {
            EXPECT_NEAR(level.point_moments.at(0).xx, moment, 1e-4);
          }
      };
    }

    /** A study on its first level, against the table of the same name. */
    void
    check_study(const std::string &name)
    {
      const std::string stem = std::filesystem::path(name).stem().string();
      Parameters        parameters;
      parameters.read(source_directory / "parameter_files" / name);
      const unsigned int level = parameters.entries().study.first_level;
      const unsigned int k =
        level +
        (stem.find("lshape") != std::string::npos || stem == "crack_v_cycle" ?
           1 :
           0);
      const Results results =
        run_file(name, {{"Mesh/Refinements", std::to_string(level)}});
      for (const Papers::Row &row : Papers::read_table(stem, k))
        {
          if (row.count("k") != k)
            continue;
          const auto found =
            std::find_if(results.contraction_numbers.begin(),
                         results.contraction_numbers.end(),
                         [&](const Contraction &c) {
                           return c.smoothing_steps == row.count("m");
                         });
          ASSERT_NE(found, results.contraction_numbers.end()) << row.place();
          const double power =
            row.at("quantity") == "m^(1/2)*gamma"     ? 0.5 :
            row.at("quantity") == "m^(alpha/2)*gamma" ? 0.5444837368 / 2 :
                                                        0;
          EXPECT_NEAR(found->value * std::pow(row("m"), power),
                      row(row.find("energy_norm") != row.end() ? "energy_norm" :
                                                                 "recomputed"),
                      2e-4)
            << row.place();
        }
    }

    const std::map<std::string, Check> checks = {
      {"l_shape.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_EQ(results.levels.back().n_unknowns, 195585U);
         EXPECT_NEAR(results.levels.back().energy, l_shape_energy, 2e-5);
         EXPECT_NEAR(factor_of(results), l_shape_factor, 1e-5);
       }},
      {"quadrilaterals.prm",
       [](const std::string &name) {
         const Results results = run_file(name, {{"Mesh/Refinements", "4"}});
         EXPECT_EQ(results.levels.back().backend, "p4est");
         EXPECT_NEAR(results.levels.back().energy, l_shape_energy, 3e-4);
       }},
      {"crack.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_NEAR(l2_order(results), 2, 0.1);
         EXPECT_NEAR(factor_of(results), 1, 1e-4);
       }},
      {"conductor.prm",
       [](const std::string &name) {
         EXPECT_NEAR(1 / run_file(name).levels.back().energy,
                     11 - 2 * std::log(2) / pi, 2e-4);
       }},
      {"cracked_bar.prm",
       [](const std::string &name) {
         EXPECT_NEAR(factor_of(run_file(name)), -2 / std::sqrt(pi), 1e-6);
       }},
      {"notched_shaft.prm",
       [](const std::string &name) {
         const Results graded = run_file(name);
         EXPECT_NEAR(graded.corners.at(0).exponent,
                     pi / (2 * pi - 2 * std::atan(0.5)), 1e-12);
         EXPECT_NEAR(factor_of(graded),
                     factor_of(run_file(name, {{"Discretization/Method",
                                                "singular-function"}})),
                     2e-6);
       }},
      {"plate_clamped.prm", plate(0.00126532, 2e-3, 0.0229)},
      {"plate_simply_supported.prm", plate(0.00406235, 1e-3, 0.0479)},
      {"plate_two_free_edges.prm", plate(0.01309, 1e-3)},
      {"plate_point_load.prm", plate(0.01160084, 2e-3)},
      {"plate_corner_supports.prm", plate(0.02551, 1e-3)},
      {"plate_l_shape.prm",
       [](const std::string &name) {
         EXPECT_NEAR(energy_order(run_file(name)), 2, 0.1);
       }},
      {"papers/sip_errors.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_NEAR(l2_order(results), 2, 0.15);
         EXPECT_NEAR(factor_of(results), 1, 1e-3);
       }},
      {"papers/penalty_errors.prm",
       [](const std::string &name) {
         EXPECT_NEAR(run_file(name).levels.back().errors->l2, 3.885973e-05,
                     1e-7);
       }},
      {"papers/singular_errors.prm", [](const std::string &name) {
         EXPECT_NEAR(factor_of(run_file(name, {{"Mesh/Refinements", "5"}})), 1,
                     5e-3);
       }}};

    /** The numbers that a tutorial step prints. */
    std::vector<double>
    numbers_of(const unsigned int step, const std::string &launcher = "")
    {
      const Outcome outcome =
        shell(Scratch(),
              concatenate(launcher, " '" CORNERMG_BINARY_DIR "/tutorials/step-",
                          step, "/step-", step, "'"));
      EXPECT_EQ(outcome.status, 0) << outcome.error;
      std::vector<double> numbers;
      for (const std::string &word : internal::split(
             std::regex_replace(outcome.out, std::regex("[:,\n]"), " "), ' '))
        if (const auto number = internal::to_number(word))
          numbers.push_back(*number);
      return numbers;
    }

    using testing::_;
    using testing::DoubleNear;
    using testing::ElementsAre;
    using testing::Le;
    using testing::Lt;
  } // namespace

  TEST(Examples, EveryParameterFileGivesItsNumbers)
  {
    const std::filesystem::path folder = source_directory / "parameter_files";
    for (const auto &file :
         std::filesystem::recursive_directory_iterator(folder))
      if (const std::string name =
            file.path().lexically_relative(folder).string();
          file.path().extension() == ".prm")
        {
          SCOPED_TRACE(name);
          checks.count(name) > 0 ? checks.at(name)(name) : check_study(name);
        }
  }

  TEST(Tutorials, Step1)
  {
    const auto energy = DoubleNear(l_shape_energy, 1e-3);
    EXPECT_THAT(numbers_of(1),
                ElementsAre(5, Le(12), energy, 6, Le(12), energy, Lt(1.6), 5,
                            Le(12), energy, 6, Le(12), energy,
                            DoubleNear(2, 0.05)));
  }

  TEST(Tutorials, Step2)
  {
    const double h = 1. / 16;
    // Table 5.2 of the paper has 0.74 and 0.76 for these cycles, on a like
    // mesh.
    EXPECT_THAT(numbers_of(2),
                ElementsAre(3, _, _, DoubleNear(0.75, 0.05), 4, _, Lt(h * h),
                            DoubleNear(0.75, 0.05), DoubleNear(2, 0.15)));
  }

  TEST(Tutorials, Step3)
  {
    // The columns energy_norm and accurate_quadrature of Gudi's tables.
    EXPECT_THAT(numbers_of(3),
                ElementsAre(1, DoubleNear(5.5919, 1e-3), 3,
                            DoubleNear(0.4059, 1e-3), 5,
                            DoubleNear(0.1833, 1e-3), 4,
                            DoubleNear(2.481952e-3, 1e-6), Le(15), 5,
                            DoubleNear(6.214491e-4, 1e-6), Le(15), 6,
                            DoubleNear(1.554235e-4, 1e-6), Le(15)));
  }

  TEST(Tutorials, Step4)
  {
    EXPECT_THAT(numbers_of(4),
                ElementsAre(DoubleNear(0.00406235, 1e-5), Le(15),
                            DoubleNear(0.01160084, 5e-5), Le(15)));
  }

  TEST(Tutorials, Step5)
  {
    EXPECT_THAT(numbers_of(5),
                ElementsAre(DoubleNear(l_shape_factor, 5e-7), Lt(1e-6),
                            DoubleNear(l_shape_factor, 5e-7), Lt(1e-6)));
  }

  TEST(Tutorials, Step6)
  {
    EXPECT_THAT(numbers_of(6, "mpirun --oversubscribe -np 3"),
                ElementsAre(Le(12),
                            DoubleNear(run_file("", {{"Mesh/Refinements", "5"}})
                                         .levels.back()
                                         .energy,
                                       1e-6)));
  }

  TEST(Tutorials, Step7)
  {
    EXPECT_THAT(numbers_of(7, "mpirun --oversubscribe -np 2"),
                ElementsAre(_, _, 2, _, Le(8), _, _, 3, _, Le(8), _, _, 4, _,
                            Le(8), DoubleNear(l_shape_energy, 3e-4),
                            DoubleNear(l_shape_factor, 3e-4)));
  }
} // namespace Testing
