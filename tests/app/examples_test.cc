#include "app/entries.h"
#include "app/running.h"
#include "methods/paper_table.h"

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
      {"l_shape_modes.prm",
       [](const std::string &name) {
         const std::vector<Eigenvalue> found = run_file(name).eigenvalues;
         expect_inside(found.at(0), 9.63972384402194, 1e-9);
         expect_inside(found.at(7), 5 * pi * pi, 5e-9);
         expect_inside(found.at(8), 5 * pi * pi, 5e-9);
       }},
      {"enclosure.prm",
       [](const std::string &name) {
         const Eigenvalue first = run_file(name).eigenvalues.at(0);
         EXPECT_NEAR(first.lower_bound.value(), 8.3713297112 - 0.05, 0.05);
         EXPECT_NEAR(first.upper_bound.value(), 8.3713297112 + 0.05, 0.05);
       }},
      {"plate_vibration.prm",
       [](const std::string &name) {
         EXPECT_NEAR(run_file(name).eigenvalues.at(2).frequency.value().value,
                     21.284 * std::sqrt(2e5 / (12 * 0.91 * 78.55)) / (2 * pi),
                     2e-3);
       }},
      {"plate_buckling.prm",
       [](const std::string &name) {
         const std::vector<Eigenvalue> found = run_file(name).eigenvalues;
         expect_inside(found.at(0), 4 * pi * pi, 0.05);
         expect_inside(found.at(1), std::pow(25 * pi / 12, 2), 0.05);
       }},
      {"ten_digits.prm",
       [](const std::string &name) {
         expect_inside(*run_file(name).extrapolated_energy, 0.214075802686,
                       2.2e-11);
       }},
      {"grooved_shaft.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         expect_inside(*results.extrapolated_energy, 1.4652306578883, 1.5e-10);
         expect_inside(results.extrapolated_point_gradients.at(0)[0], -1.8,
                       1.8e-10);
       }},
      {"edge_crack.prm",
       [](const std::string &name) {
         EXPECT_NEAR(run_file(name, {{"Problem/Accuracy", "1e-4"}})
                       .corners.at(0)
                       .tip.k_1.value()
                       .value,
                     2.825465322 * std::sqrt(pi / 2), 4e-4);
       }},
      {"interface_crack.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_EQ(results.status, "solved");
         const auto tip =
           std::find_if(results.corners.begin(), results.corners.end(),
                        [](const CornerResult &corner) {
                          return corner.tip.kind == "interface crack";
                        });
         ASSERT_NE(tip, results.corners.end());
         const double above = 70000 / 2.66, below = 3000 / 2.7;
         EXPECT_NEAR(tip->terms.at(0).imaginary_exponent,
                     std::log((1.68 / above + 1 / below) /
                              (1.6 / below + 1 / above)) /
                       (2 * pi),
                     1e-14);
       }},
      {"cook.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_NEAR(results.extrapolated_point_displacements.at(0)[1].value,
                     23.96774118, 5e-8);
         EXPECT_NEAR(results.extrapolated_energy->value / 2, 12.02080309, 5e-8);
       }},
      {"elliptic_membrane.prm",
       [](const std::string &name) {
         EXPECT_NEAR(run_file(name).extrapolated_point_moments.at(0)[1].value,
                     92.7, 0.05);
       }},
      {"plate_disc.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         expect_inside(results.extrapolated_point_values.at(0),
                       5.3 / (64 * 1.3), 6.4e-8);
         expect_inside(results.extrapolated_point_moments.at(0)[0], 0.20625,
                       2.1e-7);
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
      {"thermal_bridge.prm",
       [](const std::string &name) {
         const Results results = run_file(name, {{"Mesh/Refinements", "4"}});
         EXPECT_THAT(results.levels.back().point_values,
                     testing::Pointwise(testing::DoubleNear(0.1),
                                        {7.1, 0.8, 7.9, 6.3, 0.8, 16.4, 16.3,
                                         16.8, 18.3}));
         EXPECT_NEAR(part_of(results, "inside").flux.value, 9.5, 0.1);
         EXPECT_NEAR(part_of(results, "outside").flux.value,
                     -part_of(results, "inside").flux.value, 1e-5);
       }},
      {"convection.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         expect_inside(results.extrapolated_point_values.at(0), 18.253756537134,
                       2e-5);
         // Robin's condition gives the slope there.
         expect_inside(results.extrapolated_point_gradients.at(0)[0],
                       -750 * 18.253756537134 / 52, 30);
         for (const char *const part : {"1", "2", "3"})
           EXPECT_LT(part_of(results, part).flux.error,
                     1e-6 * std::abs(part_of(results, part).flux.value));
       }},
      {"hollow_box.prm",
       [](const std::string &name) {
         const Estimate torsion_constant =
           run_file(name).extrapolated_energy.value();
         EXPECT_NEAR(torsion_constant.value, 4394596.3,
                     torsion_constant.error + 0.05);
         EXPECT_LT(torsion_constant.error, 44);
       }},
      {"slab_over_wall.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         expect_inside(results.extrapolated_point_values.at(0), 1. / 192, 1e-6);
         EXPECT_NEAR(results.levels.back().point_moments.at(1).xx, -1. / 8,
                     2e-3);
         expect_inside(results.extrapolated_point_moments.at(1)[0], -1. / 8,
                       0.03);
         expect_inside(part_of(results, "wall").flux, -1.25, 1e-4);
         expect_inside(part_of(results, "left").flux, -0.375, 1e-4);
       }},
      {"plate_clamped.prm", plate(0.00126532, 2e-3, 0.0229)},
      {"plate_simply_supported.prm", plate(0.00406235, 1e-3, 0.0479)},
      {"plate_two_free_edges.prm", plate(0.01309, 1e-3)},
      {"plate_point_load.prm", plate(0.01160084, 2e-3)},
      {"plate_corner_supports.prm", plate(0.02551, 1e-3)},
      {"plate_l_shape.prm",
       [](const std::string &name) {
         const Results results = run_file(name);
         EXPECT_NEAR(energy_order(results), 2, 0.1);
         // The supports carry the whole load.
         const Estimate force = results.parts.at(0).flux;
         EXPECT_NEAR(force.value, -3, force.error);
         EXPECT_LT(force.error, 1e-6);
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
} // namespace Testing
