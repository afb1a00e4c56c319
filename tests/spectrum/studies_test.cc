#include <nlohmann/json.hpp>

#include "spectrum/known_spectra.h"

namespace Testing
{
  namespace
  {
    using testing::HasSubstr;

    Settings
    levels(const unsigned int n, const std::string &method = "auto")
    {
      return {{"Mesh/Refinements", std::to_string(n)},
              {"Discretization/Method", method}};
    }

    Settings
    operator+(Settings a, const Settings &b)
    {
      a.insert(a.end(), b.begin(), b.end());
      return a;
    }

    const Settings ten_digits = {{"Problem/Accuracy", "1e-10"}};
    const Settings six_digits = {{"Problem/Accuracy", "1e-6"}};
    const Settings square     = {{"Mesh/Domain", "square"}};
    const Settings supported  = {{"Mesh/Domain", "square"},
                                 {"Problem/Equation", "plate"},
                                 {"Boundary/Simply supported", "all"}};

    double
    order_of_first(const Results &results, const double limit)
    {
      const auto level = results.levels.rbegin();
      return std::log2((level[1].eigenvalues[0].value - limit) /
                       (level[0].eigenvalues[0].value - limit));
    }
  } // namespace

  TEST(Eigenvalues, MembranesAndBodiesHaveTenDigits)
  {
    using namespace Spectra;
    for (const KnownSpectrum &known :
         {l_shape, neumann_l_shape, slit, elastic_square})
      EXPECT_TRUE(
        known.expect(ten_digits, 1e-10).eigenvalues.back().upper_bound);
  }

  TEST(Eigenvalues, PlatesHaveSixDigitsAndNoBounds)
  {
    using namespace Spectra;
    for (const KnownSpectrum &known :
         {clamped_square, clamped_l_shape, buckled_square, buckled_l_shape,
          free_plate, cantilever})
      {
        const Eigenvalue last =
          known.expect(six_digits, 1e-6).eigenvalues.back();
        EXPECT_FALSE(last.lower_bound || last.upper_bound);
      }
  }

  TEST(Eigenvalues, GradingGivesSecondOrder)
  {
    EXPECT_NEAR(order_of_first(Spectra::l_shape.expect(levels(8), 1e-5),
                               9.63972384402194),
                2, 0.06);
    EXPECT_NEAR(order_of_first(Spectra::clamped_l_shape.expect(levels(7), 2e-3),
                               418.97529285),
                2, 0.1);
    EXPECT_LT(order_of_first(Spectra::l_shape.find(
                               levels(7) + Settings{{"Mesh/Grading", "none"}}),
                             9.63972384402194),
              1.6);
  }

  TEST(Eigenvalues, StepsGetFewerFromLevelToLevel)
  {
    // The error of an extrapolated guess falls faster than that of a level.
    for (const KnownSpectrum &known :
         {Spectra::l_shape, Spectra::clamped_l_shape})
      {
        const Results results = known.find(levels(7));
        EXPECT_LE(results.levels.back().report.iterations(), 2);
        EXPECT_GT(results.levels.rbegin()[3].report.iterations(), 2);
      }
  }

  TEST(Eigenvalues, EveryMethodAndBackEndFindsThem)
  {
    const KnownSpectrum known = {square, lowest(6, 1, on_unit_square)};
    for (const char *const method :
         {"continuous", "sip", "crouzeix-raviart", "penalty"})
      {
        SCOPED_TRACE(method);
        const Results lattice   = known.expect(levels(6, method), 1e-2);
        const Results assembled = known.find(
          levels(6, method) + Settings{{"Solver/Backend", "assembled"}});
        for (std::size_t k = 0; k < known.values.size(); ++k)
          EXPECT_NEAR(lattice.levels.back().eigenvalues[k].value /
                        assembled.levels.back().eigenvalues[k].value,
                      1, 2e-8);
      }
    known.expect(levels(5) + Settings{{"Discretization/Degree", "2"}}, 1e-4);
    known.expect(levels(3) + Settings{{"Discretization/Degree", "7"}}, 1e-6);
    known.expect(levels(6) + Settings{{"Solver/Method", "direct"}}, 1e-2);
    known.expect(levels(0, "continuous") +
                   Settings{{"Problem/Accuracy", "1e-5"}},
                 1e-5);
    Spectra::elastic_square.expect(levels(6), 1e-3);
    Spectra::l_shape.expect(
      levels(5) +
        Settings{
          {"Mesh/Domain", (source_directory /
                           "parameter_files/meshes/l_shape_quadrilaterals.msh")
                            .string()}},
      2e-2);
  }

  TEST(Eigenvalues, EnclosuresHoldOnEveryLevel)
  {
    using namespace Spectra;
    for (const KnownSpectrum &known : {l_shape, neumann_l_shape, slit})
      {
        const Results results =
          known.expect(levels(5, "crouzeix-raviart"), 3e-2);
        const Eigenvalue &last = results.eigenvalues.back();
        EXPECT_LT(last.upper_bound.value() - last.lower_bound.value(),
                  0.03 * last.value);
      }
    for (const KnownSpectrum &known :
         {clamped_square, clamped_l_shape, buckled_square, buckled_l_shape,
          free_plate, cantilever})
      {
        const Results results = known.find(levels(5));
        for (const LevelResult &level : results.levels)
          known.expect_bounds(level.eigenvalues);
        EXPECT_GT(results.eigenvalues.back().lower_bound.value(),
                  0.9 * known.values.back().value);
        EXPECT_FALSE(results.eigenvalues.back().upper_bound);
      }
  }

  TEST(Eigenvalues, LowerBoundsAreThoseOfTheTheorems)
  {
    // The diagonals of the uniform square are the longest edges.
    const double h     = std::sqrt(2.) / 8;
    const auto   first = [](const Settings &settings) {
      return KnownSpectrum{settings, {0}}.find({}).levels.back().eigenvalues[0];
    };
    const Eigenvalue membrane = first(
      square + levels(3, "crouzeix-raviart") +
      Settings{{"Problem/Coefficient", "(3, 5)"}, {"Problem/Density", "7"}});
    EXPECT_NEAR(1 / *membrane.lower_bound - 1 / membrane.value,
                std::pow(0.1893 * h, 2) * 7 / 3, 1e-7);
    const Eigenvalue plate =
      first(supported + levels(3) + Settings{{"Problem/Poisson ratio", "0"}});
    EXPECT_NEAR(1 / *plate.lower_bound - 1 / plate.value,
                std::pow(0.2575 * h * h, 2), 1e-9);
  }

  TEST(Eigenvalues, NoBoundsWhereNoTheoremHolds)
  {
    const auto bounds = [](const Settings &settings) {
      const Eigenvalue first =
        KnownSpectrum{levels(3) + settings, {0}}.find({}).eigenvalues[0];
      return std::pair(first.lower_bound.has_value(),
                       first.upper_bound.has_value());
    };
    const Settings below = {{"Discretization/Method", "crouzeix-raviart"}};
    const auto     none  = std::pair(false, false);
    EXPECT_EQ(bounds({}), std::pair(false, true));
    EXPECT_EQ(bounds(below + Settings{{"Problem/Reaction", "3"}}),
              std::pair(true, true));
    EXPECT_EQ(bounds(below + Settings{{"Boundary/Robin", "all: (1, 0)"}}),
              std::pair(false, true));
    EXPECT_EQ(bounds(below + Settings{{"Problem/Coefficient", "2 + x"}}), none);
    EXPECT_EQ(bounds(below + Settings{{"Problem/Density", "2 + x"}}), none);
    EXPECT_EQ(bounds(below + Settings{{"Mesh/Polygon", "circle 0,0,1"}}), none);
    EXPECT_EQ(bounds({{"Discretization/Method", "sip"}}), none);
    EXPECT_EQ(bounds({{"Discretization/Method", "penalty"}}), none);
    EXPECT_EQ(bounds(supported +
                     Settings{{"Study/Type", "buckling"},
                              {"Study/In-plane load", "(0, 0, 1)"}}),
              none);
  }

  TEST(Eigenvalues, NoneIsSkippedInClusters)
  {
    // The 31st to the 33rd are equal.
    KnownSpectrum{square, lowest(32, 1, on_unit_square)}.expect(six_digits,
                                                                1e-6);
    KnownSpectrum{square, lowest(32, 1, on_unit_square)}.expect(levels(7),
                                                                1e-2);
    const KnownSpectrum strip = {{{"Mesh/Polygon", "0,0; 30,0; 30,1; 0,1"}},
                                 lowest(5, 1,
                                        [](const double m, const double n) {
                                          return on_unit_square(m / 30, n);
                                        })};
    strip.expect(six_digits, 1e-6);
    strip.expect(levels(3) + Settings{{"Discretization/Degree", "2"}},
                 INFINITY);
  }

  TEST(Eigenvalues, SeparatePiecesGiveCopies)
  {
    constexpr int n = 7;
    std::string   nodes, cells;
    for (int k = 0; k < n; ++k)
      {
        for (int v = 0; v < 4; ++v)
          nodes +=
            concatenate(4 * k + v + 1, ' ', 2 * k + v % 2, ' ', v / 2, " 0\n");
        cells += concatenate(2 * k + 1, " 2 0 ", 4 * k + 1, ' ', 4 * k + 2, ' ',
                             4 * k + 4, '\n', 2 * k + 2, " 2 0 ", 4 * k + 1,
                             ' ', 4 * k + 4, ' ', 4 * k + 3, '\n');
      }
    const Scratch  scratch;
    const Settings pieces = {
      {"Mesh/Domain",
       scratch
         .write("pieces.msh",
                concatenate("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n",
                            4 * n, '\n', nodes, "$EndNodes\n$Elements\n", 2 * n,
                            '\n', cells, "$EndElements\n"))
         .string()}};
    KnownSpectrum fixed = {pieces, std::vector<Known>(n, 2 * pi * pi)};
    KnownSpectrum loose = {pieces + Settings{{"Boundary/Neumann", "all"}},
                           std::vector<Known>(n, 0)};
    fixed.values.emplace_back(5 * pi * pi);
    loose.values.emplace_back(pi * pi);
    for (const KnownSpectrum &known : {fixed, loose})
      {
        known.expect(six_digits, 1e-6);
        known.expect(levels(5), 2e-2);
      }
  }

  TEST(Eigenvalues, DensityCurvesAndFloatingParts)
  {
    // The zeros of the Bessel functions J₀ and J₁.
    const double        j0 = 2.404825557695773, j1 = 3.831705970207512;
    const KnownSpectrum disc = {{{"Mesh/Polygon", "circle 0,0,1"}},
                                {j0 * j0, j1 * j1, j1 * j1}};
    disc.expect(ten_digits, 1e-10);
    disc.expect(levels(5), 1e-2);
    disc.expect(levels(4) + Settings{{"Discretization/Degree", "2"}}, 1e-3);

    // With the density 1/x², -u'' = λu/x² on (1, e) has λ = 1/4 + π².
    const KnownSpectrum string = {{{"Mesh/Polygon",
                                    "1,0; exp(1),0; exp(1),0.2; 1,0.2"},
                                   {"Boundary/Dirichlet", "2, 4"},
                                   {"Problem/Density", "1/x^2"}},
                                  {0.25 + pi * pi, 0.25 + 4 * pi * pi}};
    string.expect(ten_digits, 1e-10);
    string.expect(levels(5), 1e-3);

    // The first mode is a quarter wave, with no flux through the floating side.
    const KnownSpectrum lid = {square +
                                 Settings{{"Boundary/Dirichlet", "left"},
                                          {"Boundary/Floating", "right"}},
                               {pi * pi / 4, 2 * pi * pi}};
    lid.expect({}, 1e-6);
    EXPECT_REFUSED(lid.find(levels(3, "continuous")), "need high degrees");
  }

  TEST(Eigenvalues, ABodyHasRigidModesAndFrequencies)
  {
    // On rollers, a square has waves of shear and of pressure. Its least has
    // λ = π² E / (ρ (1 - ν²)) in plane stress, unless shear is below it.
    const Settings steel =
      square + Settings{{"Problem/Equation", "plane stress"},
                        {"Problem/Young modulus", "2e11"},
                        {"Problem/Density", "8000"}};
    const double shear          = 2 * pi * pi * 2e11 / 2.6 / 8000,
                 pressure       = pi * pi * 2e11 / 0.91 / 8000;
    const KnownSpectrum rollers = {steel +
                                     Settings{{"Boundary/Symmetry", "all"}},
                                   {shear, pressure, pressure}};
    for (const Settings &method : {six_digits, levels(6)})
      {
        const Estimate hertz =
          rollers.expect(method, 1e-3).eigenvalues[0].frequency.value();
        expect_inside(hertz, std::sqrt(shear) / (2 * pi), 1);

        // Lamé's mode leaves the sides of a free square without traction.
        const Results free =
          KnownSpectrum{steel, std::vector<Known>(7, 0)}.find(method);
        for (unsigned int k = 0; k < 4; ++k)
          EXPECT_EQ(free.eigenvalues[k].value == 0, k < 3);
        EXPECT_TRUE(
          std::any_of(free.eigenvalues.begin(), free.eigenvalues.end(),
                      [&](const Eigenvalue &own) {
                        return std::abs(own.value - shear) <= own.error &&
                               own.error < 1e-3 * shear;
                      }));
      }
  }

  TEST(Eigenvalues, PlatesBuckleUnderAnyUniformLoad)
  {
    const auto under = [](const std::string &load, const double across) {
      return KnownSpectrum{supported + Settings{{"Study/Type", "buckling"},
                                                {"Study/In-plane load", load}},
                           lowest(4, 1, [&](const double m, const double n) {
                             const double work =
                               pi * pi * (m * m + across * n * n);
                             return work > 0 ?
                                      std::pow(on_unit_square(m, n), 2) / work :
                                      INFINITY;
                           })};
    };
    for (const KnownSpectrum &known :
         {under("(1, 0)", 0), under("(1, -2)", -2), under("(1, 0.5)", 0.5)})
      {
        known.expect(six_digits, 1e-6);
        known.expect(levels(7), 1e-2);
      }
    // The coefficient of a supported square in shear is 9.3245.
    KnownSpectrum{under("(0, 0, 1)", 0).settings, {{9.3245 * pi * pi, 1e-3}}}
      .expect(six_digits, 1e-6);
  }

  TEST(Eigenvalues, RoundOffSpoilsNoBound)
  {
    const Settings      insulated = {{"Boundary/Neumann", "all"}};
    const KnownSpectrum strip     = {
          insulated + Settings{{"Mesh/Polygon", "0,0; 1,0; 1,1e-4; 0,1e-4"}},
          {0, pi * pi, 4 * pi * pi}};
    strip.expect(levels(5), 1e-2);
    strip.expect(levels(4) + Settings{{"Discretization/Degree", "2"}}, 1e-2);

    const KnownSpectrum soft = {square + insulated +
                                  Settings{{"Problem/Reaction", "1e-4"}},
                                {1e-4, 1e-4 + pi * pi}};
    soft.expect(levels(5, "crouzeix-raviart"), 1e-2);
    soft.expect(six_digits, 1e-6);

    const KnownSpectrum raft = {square + Settings{{"Problem/Equation", "plate"},
                                                  {"Boundary/Free", "all"},
                                                  {"Problem/Reaction", "0.01"}},
                                {0.01, 0.01, 0.01}};
    raft.expect(levels(5), 1e-2);
    raft.expect(six_digits, 1e-6);

    // It has k tan k = 1e9.
    KnownSpectrum{square + Settings{{"Boundary/Robin", "right: (1e9, 0)"}},
                  {pi * pi / 4 * (1 - 2e-9)}}
      .expect({{"Problem/Accuracy", "1e-4"}}, 1e-4);
  }

  TEST(Eigenvalues, RoundOffInASlenderPlateSpoilsNoBound)
  {
    // Without Poisson's ratio, it bends as Euler and Bernoulli's beam.
    const KnownSpectrum beam    = {{{"Problem/Equation", "plate"},
                                    {"Problem/Poisson ratio", "0"},
                                    {"Mesh/Polygon", "0,0; 1200,0; 1200,1; 0,1"},
                                    {"Boundary/Clamped", "4"},
                                    {"Solver/Backend", "assembled"},
                                    {"Solver/Method", "direct"}},
                                   {std::pow(1.875104068711961 / 1200, 4)}};
    const Results       results = beam.find(levels(4));
    for (const LevelResult &level : results.levels)
      beam.expect_bounds(level.eigenvalues);
    EXPECT_GT(results.eigenvalues.at(0).lower_bound.value(),
              0.9 * beam.values[0].value);
  }

  TEST(Eigenvalues, AModeThatCoarseLevelsCannotSeeIsFound)
  {
    // A mass of 2.8 on a speck in a thin arm, where the other modes vanish. The
    // logarithm from 0.001 to 0.03 has the energy 1.85, which bounds its mode.
    const KnownSpectrum speck = {
      {{"Mesh/Polygon", "0,0; 1,0; 1,0.45; 2,0.45; 2,0.55; 1,0.55; 1,1; 0,1"},
       {"Problem/Density",
        "1 + 1e7 * exp(-((x - 1.813)^2 + (y - 0.517)^2) / 0.0003^2)"}},
      {0}};
    EXPECT_LT(speck.find(levels(6)).levels.back().eigenvalues.at(0).value, 1);
  }

  TEST(Eigenvalues, ContrastsAndSlendernessLoseNoMode)
  {
    // The two halves carry waves at one speed.
    const Scratch     scratch;
    const std::string halves =
      scratch
        .write("halves.msh",
               "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 "
               "0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n$EndNodes\n"
               "$Elements\n4\n1 2 2 1 1 1 2 5\n2 2 2 1 1 1 5 4\n3 2 2 2 2 2 3 "
               "6\n4 2 2 2 2 2 6 5\n$EndElements\n")
        .string();
    const KnownSpectrum uneven = {{{"Mesh/Domain", halves},
                                   {"Boundary/Neumann", "all"},
                                   {"Problem/Coefficient", "1: 1; 2: 1e6"},
                                   {"Problem/Density", "1: 1; 2: 1e6"}},
                                  {0, pi * pi / 4, pi * pi, pi * pi}};
    uneven.expect(six_digits, 1e-6);
    uneven.expect(levels(5, "sip"), 1e-2);

    // Beam theory has the root 1.8751, and is off by about the depth over the length.
    const double beam = std::pow(1.87510407, 4) * 0.002 * 0.002 / 12;
    KnownSpectrum{{{"Mesh/Polygon", "0,0; 1,0; 1,0.002; 0,0.002"},
                   {"Problem/Equation", "plane stress"},
                   {"Boundary/Displacement", "4"}},
                  {{beam, 1e-3 * beam}}}
      .expect({{"Problem/Accuracy", "1e-2"}}, 1e-2);

    // These values still grow fourfold with each level.
    KnownSpectrum{square + Settings{{"Problem/Coefficient", "(1, 1e-4)"}},
                  lowest(5, 1,
                         [](const double m, const double n) {
                           return on_unit_square(m, n / 100);
                         })}
      .expect(levels(4, "crouzeix-raviart"), INFINITY);
  }

  TEST(Eigenvalues, BadInputIsRefused)
  {
    const auto find = [](const Settings &settings) {
      return KnownSpectrum{levels(2) + settings, {0}}.find({});
    };
    const Settings buckling = supported + Settings{{"Study/Type", "buckling"}};
    EXPECT_REFUSED(find({{"Study/Count", "0"}}), "Study/Count");
    EXPECT_REFUSED(find({{"Study/Count", "100"}}), "has only 33 of the 100");
    EXPECT_REFUSED(find({{"Problem/Density", "x"}}), "The density is");
    EXPECT_REFUSED(find({{"Study/Type", "buckling"}}), "Only plates");
    EXPECT_REFUSED(find(levels(2, "singular-function")), "finds no modes");
    EXPECT_REFUSED(find(buckling + Settings{{"Study/In-plane load", "-1"}}),
                   "Compression is positive");
    EXPECT_REFUSED(find(buckling +
                        Settings{{"Boundary/Simply supported", "left"}}),
                   "rigid body");
    EXPECT_THAT(find({{"Problem/Right hand side", "2"},
                      {"Boundary/Dirichlet", "all: 1"}})
                  .notices,
                testing::IsSupersetOf({HasSubstr("no effect on modes"),
                                       HasSubstr("taken as zero")}));
  }

  TEST(Eigenvalues, TheFilesHaveTheModes)
  {
    const Scratch scratch;
    const Outcome outcome = shell(
      scratch,
      "$cornermg " +
        (source_directory / "parameter_files/plate_vibration.prm").string());
    ASSERT_EQ(outcome.status, 0) << outcome.error;
    EXPECT_THAT(outcome.out, HasSubstr("frequency, Hz"));
    const auto read = [&](const char *const name) {
      return internal::read_file(scratch.path / "output" / name, "file");
    };
    const nlohmann::json first =
      nlohmann::json::parse(read("results.json"))["eigenvalues"][0];
    const double root = std::sqrt(200e9 * 1e-6 / (12 * 0.91) / 78.55);
    EXPECT_NEAR(first["frequency"].get<double>(), 3.4710 * root / (2 * pi),
                2e-4);
    EXPECT_LT(first["error"].get<double>(),
              1e-6 * first["value"].get<double>());
    EXPECT_THAT(read("solution.vtu"), HasSubstr("Name=\"mode_6\""));
    EXPECT_THAT(read("report.html"), HasSubstr("Mode 1: 8.435 Hz"));
  }

  TEST(Parallel, EigenvaluesAreThoseOfOneRank)
  {
    for (const Settings &settings :
         {levels(5, "crouzeix-raviart"),
          levels(4) + Settings{{"Solver/Backend", "assembled"}}, six_digits,
          levels(4) +
            Settings{{"Problem/Equation", "plate"}, {"Boundary/Free", "all"}}})
      {
        const KnownSpectrum problem  = {settings, std::vector<Known>(4, 0)};
        const Results       serial   = problem.find({});
        const Results       parallel = problem.find({}, MPI_COMM_WORLD);
        for (std::size_t k = 0; k < 4; ++k)
          {
            const Eigenvalue &one = serial.levels.back().eigenvalues[k];
            const Eigenvalue &all = parallel.levels.back().eigenvalues[k];
            EXPECT_NEAR(all.value, one.value, 1e-6 * one.value);
            EXPECT_NEAR(all.lower_bound.value_or(0),
                        one.lower_bound.value_or(0), 1e-6 * one.value);
          }
      }
  }
} // namespace Testing
