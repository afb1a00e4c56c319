#include "hp/elastic_fields.h"

namespace Testing
{
  namespace
  {
    using Complex = std::complex<double>;

    /** A sheet between the sides 1 and 3, which pull with a unit stress. */
    Settings
    pulled(const std::string &polygon)
    {
      return {{"Problem/Equation", "plane stress"},
              {"Mesh/Polygon", polygon},
              {"Boundary/Traction", "1: (0, -1); 3: (0, 1)"}};
    }

    /** Values that are given to @p unit must lie in bars of 1e-7. */
    void
    expect_factors(const TipFactors &tip,
                   const double      f_1,
                   const double      f_2,
                   const double      t,
                   const double      unit = 1e-7)
    {
      const double root = std::sqrt(pi * 0.5);
      EXPECT_EQ(tip.kind, "crack");
      expect_digits(tip.k_1.value(), f_1 * root, 1e-7, 1e-9);
      EXPECT_NEAR(tip.k_2.value().value, f_2 * root, tip.k_2->error + 1e-9);
      EXPECT_LT(tip.k_2->error, 1e-7);
      EXPECT_NEAR(tip.t_stress.value().value, t, unit);
      EXPECT_LT(tip.t_stress->error, 1e-7);
    }

    const double edge_crack = 2.825465322 * std::sqrt(pi * 0.5);
  } // namespace

  TEST(Fracture, EdgeCracksHaveTheirReferenceValues)
  {
    expect_factors(run_file("edge_crack.prm").corners.at(0).tip, 2.825465322, 0,
                   -0.4101975);
    expect_factors(
      solve_to("1e-8", pulled("0,-0.5; 1,-0.5; 1,0.5; 0,0.5; 0,0; 0.5,0; 0,0"))
        .corners.at(0)
        .tip,
      3.008758465, 0, 0.6670476);
  }

  TEST(Fracture, InnerCracksHaveTheirReferenceValues)
  {
    const Results straight =
      solve_to("2e-8", pulled("-1,-1; 1,-1; 1,1; -1,1 | -0.5,0; 0.5,0"));
    const Results slanted = solve_to(
      "2e-8",
      pulled(
        "-1,-2; 1,-2; 1,2; -1,2 | -sqrt(1/8),-sqrt(1/8); sqrt(1/8),sqrt(1/8)"));
    for (unsigned int k = 0; k < 2; ++k)
      {
        expect_factors(straight.corners.at(k).tip, 1.333712160, 0, -1.38513868,
                       2e-8);
        expect_factors(slanted.corners.at(k).tip, 0.611835544, 0.545855416,
                       -0.1236959);
      }
  }

  TEST(Fracture, CracksAtAHoleHaveTheirReferenceValue)
  {
    const Results results = solve_to(
      "1e-7",
      pulled("-1,-2; 1,-2; 1,2; -1,2 | 0.25,0; 0.5,0; 0.25,0; arc 0,0; 0,0.25; "
             "arc 0,0; -0.25,0; -0.5,0; -0.25,0; arc 0,0; 0,-0.25; arc 0,0"));
    for (const double x : {-0.5, 0.5})
      EXPECT_NEAR(tip_at(results, x).k_1.value().value / std::sqrt(pi * 0.5),
                  1.285285, 1e-6);
  }

  TEST(Fracture, ANotchHasItsReferenceValue)
  {
    const CornerResult corner =
      solve_to("1e-8",
               pulled(
                 "0,-1; 1,-1; 1,1; 0,1; 0,0.4/sqrt(3); 0.4,0; 0,-0.4/sqrt(3)"))
        .corners.at(0);
    EXPECT_EQ(corner.tip.kind, "notch");
    EXPECT_NEAR(corner.exponent, 0.512221361161, 1e-12);
    expect_digits(corner.tip.k_1.value(), 2.521994201, 1e-8, 1e-9);
    expect_inside(corner.tip.k_2.value(), 0, 1e-7);
    EXPECT_FALSE(corner.tip.energy_release_rate);
  }

  TEST(Fracture, AHalfGivesTheWholeCrackInAnyDirection)
  {
    for (const auto &[angle, side] :
         {std::pair(0., 1.), std::pair(pi / 2, -1.), std::pair(2.3, 1.)})
      {
        const Frame      frame{{0.3, -2}, angle};
        const TipFactors tip = tip_at(
          solve_to("2e-8",
                   {{"Problem/Equation", "plane strain"},
                    {"Mesh/Polygon",
                     frame.polygon({-0.5, 0, 0.5, {0.5, side}, {-0.5, side}})},
                    {"Boundary/Symmetry", "2"},
                    {"Boundary/Pressure", "4: -1"}}),
          frame.origin);
        expect_factors(tip, 2.825465322, 0, -0.4101975);
        expect_digits(tip.energy_release_rate.value(),
                      0.91 * edge_crack * edge_crack, 1e-7, 1e-8);
      }
  }

  TEST(Fracture, APressureInTheCrackActsLikeTension)
  {
    // The two problems differ by a uniform σ_yy.
    const Settings sheet = {{"Problem/Equation", "plane stress"}};
    expect_factors(
      solve_to("2e-8",
               sheet + Settings{{"Mesh/Polygon",
                                 "0,-1; 1,-1; 1,1; 0,1; 0,0; 0.5,0; 0,0"},
                                {"Boundary/Pressure", "5, 6: 1"}})
        .corners.at(0)
        .tip,
      2.825465322, 0, -0.4101975);
    expect_factors(
      solve_to("2e-8",
               sheet + Settings{{"Mesh/Polygon", "0,0; 0.5,0; 1,0; 1,1; 0,1"},
                                {"Boundary/Displacement", "2: (free, 0)"},
                                {"Boundary/Pressure", "1: 1"}})
        .corners.at(0)
        .tip,
      2.825465322, 0, -0.4101975);
  }

  TEST(Fracture, FactorsFollowTheBodyAndScaleWithSizeAndLoad)
  {
    const auto solve = [](const Frame &frame, const double load,
                          const bool is_reversed) {
      std::vector<Complex> outline = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}},
                           crack   = {{-0.4, -0.1}, {0.3, 0.4}};
      if (is_reversed)
        {
          outline = {outline[3], outline[2], outline[1], outline[0]};
          std::swap(crack[0], crack[1]);
        }
      const double sign = is_reversed ? -load : load;
      return tip_at(
        solve_to("1e-6",
                 {{"Problem/Equation", "plane stress"},
                  {"Problem/Young modulus", is_reversed ? "2e11" : "1"},
                  {"Mesh/Polygon",
                   frame.polygon(outline) + "|" + frame.polygon(crack)},
                  {"Boundary/Traction", "1:" + frame.pair({0, -sign}) +
                                          "; 3:" + frame.pair({0, sign})}}),
        frame({0.3, 0.4}));
    };
    const TipFactors plain = solve({}, 1, false),
                     other = solve({{0.7, -0.2}, 1.9, 1e-3}, 3e6, true);
    for (const auto &[member, factor] :
         {std::pair(&TipFactors::k_1, 3e6 * std::sqrt(1e-3)),
          std::pair(&TipFactors::k_2, 3e6 * std::sqrt(1e-3)),
          std::pair(&TipFactors::t_stress, 3e6),
          std::pair(&TipFactors::energy_release_rate, 9e12 * 1e-3 / 2e11)})
      expect_digits((other.*member).value(),
                    factor * (plain.*member).value().value, 1e-5,
                    factor * (plain.*member)->error);
  }

  TEST(Fracture, TheEnergyReleaseRateIsTheDerivativeOfTheEnergy)
  {
    // An arc has curved faces, and grows along its circle. The body has a
    // weight, and a modulus that varies.
    const auto solve = [](const double angle) {
      const std::string tip =
        internal::format_number("sin(%.17g)", angle) +
        internal::format_number(", 1 - cos(%.17g)", angle);
      return solve_to("1e-7",
                      {{"Problem/Equation", "plane strain"},
                       {"Problem/Young modulus", "2 + x"},
                       {"Problem/Right hand side", "(0.5, y)"},
                       {"Mesh/Polygon", "0,-1; 1,-1; 1,1; 0,1; 0,0; arc 0,1; " +
                                          tip + "; arc 0,1; 0,0"},
                       {"Boundary/Displacement", "1"},
                       {"Boundary/Traction", "3: (0.3, 1)"}});
    };
    const auto slope = [&](const double step) {
      return (solve(0.5 + step).extrapolated_energy->value -
              solve(0.5 - step).extrapolated_energy->value) /
             (4 * step);
    };
    const double rate =
      tip_at(solve(0.5), {0.48, 0.12}).energy_release_rate.value().value;
    EXPECT_NEAR((4 * slope(0.004) - slope(0.008)) / 3, rate, 2e-6 * rate);
  }

  TEST(Fracture, AnInterfaceCrackReleasesTheDerivativeOfTheEnergy)
  {
    const Scratch scratch;
    const auto    solve = [&](const double x) {
      std::string mesh = bonded_square({});
      mesh.replace(mesh.find("\n5 0 "), 5, concatenate("\n5 ", x, " "));
      scratch.write("square.msh", mesh);
      return solve_to("1e-8",
                         {{"Problem/Equation", "plane stress"},
                       {"Mesh/Domain", (scratch.path / "square.msh").string()},
                       {"Mesh/Cracks", "3"},
                       {"Problem/Young modulus", "1: 1; 2: 30"},
                       {"Problem/Poisson ratio", "1: 0.1; 2: 0.4"},
                       {"Boundary/Displacement", "2"},
                       {"Boundary/Traction", "1: (0.2, 1)"}});
    };
    const TipFactors tip = tip_at(solve(0), 0);
    EXPECT_EQ(tip.kind, "interface crack");
    EXPECT_NEAR((solve(0.002).extrapolated_energy->value -
                 solve(-0.002).extrapolated_energy->value) /
                  0.008,
                tip.energy_release_rate.value().value,
                1e-5 * tip.energy_release_rate->value);
  }

  TEST(Fracture, SeededFieldsGiveBackTheirFactors)
  {
    const unsigned int n_seeds =
      std::getenv("CORNERMG_ALL_LEVELS") != nullptr ? 90 : 6;
    const Scratch scratch;
    double        least_ratio = INFINITY;
    for (unsigned int seed = 0; seed < n_seeds; ++seed)
      {
        SCOPED_TRACE(seed);
        Random       random(seed);
        const auto   any   = [&]() { return random.uniform(-1, 1); };
        const double scale = std::pow(10, 3 * any()), root = std::sqrt(scale);
        const Frame  frame{std::polar(3 * scale * random.uniform(0, 1),
                                      pi * any()),
                          pi * any(), scale};
        const std::array<double, 2> moduli = {std::pow(10, 2 * any()),
                                              std::pow(10, 2 * any())},
                                    ratios = {random.uniform(0, 0.45),
                                              random.uniform(0, 0.45)};
        const unsigned int second          = seed % 3 == 1 ? 1 : 0;
        PowerField         above(moduli[0], ratios[0]),
          below(moduli[second], ratios[second]);
        Complex      k        = {root * (1.2 + any()), root * any()};
        const double t        = any();
        Settings     settings = {{"Problem/Equation", "plane strain"}};
        if (seed % 3 == 2)
          {
            const double alpha = random.uniform(2.35, 3.1),
                         first = notch_exponent(alpha, 1),
                         other = notch_exponent(alpha, -1);
            k                  = {k.real() * std::pow(scale, 0.5 - first),
                                  k.imag() * std::pow(scale, 0.5 - other)};
            above.add_notch_term(first, alpha, k.real());
            above.add_notch_term(other, alpha, {0, k.imag()});
            settings =
              settings +
              Settings{
                {"Mesh/Polygon", frame.polygon({0,
                                                std::polar(1., -alpha),
                                                {0.2, -1.1},
                                                {1, 0.1},
                                                {0, 0.9},
                                                std::polar(1.2, alpha)})},
                {"Problem/Young modulus", Frame::number(moduli[0])},
                {"Problem/Poisson ratio", Frame::number(ratios[0])},
                {"Problem/Exact solution", above.text(frame)},
                {"Boundary/Displacement", seed % 2 == 0 ? "3, 4: exact" : ""},
                {"Boundary/Traction",
                 seed % 2 == 0 ? "2, 5: exact" : "2, 3, 4, 5: exact"}};
          }
        else
          {
            const double epsilon =
              std::log((above.kappa / above.mu + 1 / below.mu) /
                       (below.kappa / below.mu + 1 / above.mu)) /
              (2 * pi);
            above.add_crack_term(epsilon, 1, k);
            below.add_crack_term(epsilon, -1, k);
            // A uniform stress loads the faces, and has one stretch and one
            // slope along the bond.
            const double yy = any(), xy = any(),
                         stretch =
                           ((above.kappa + 1) * t - (3 - above.kappa) * yy) /
                           above.mu;
            above.add_stress(t, yy, xy, -xy / (2 * above.mu));
            below.add_stress((stretch * below.mu + (3 - below.kappa) * yy) /
                               (below.kappa + 1),
                             yy, xy, -xy / (2 * below.mu));
            const Complex traction =
              std::polar(1., frame.angle) * Complex(xy, yy);
            const std::string side =
              concatenate("*(ny*", Frame::number(std::cos(frame.angle)), "-nx*",
                          Frame::number(std::sin(frame.angle)), ")");
            scratch.write("square.msh", bonded_square(frame));
            settings =
              settings +
              Settings{{"Mesh/Domain", (scratch.path / "square.msh").string()},
                       {"Mesh/Cracks", "3"},
                       {"Problem/Young modulus",
                        "1:" + Frame::number(moduli[0]) +
                          ";2:" + Frame::number(moduli[second])},
                       {"Problem/Poisson ratio",
                        "1:" + Frame::number(ratios[0]) +
                          ";2:" + Frame::number(ratios[second])},
                       {"Boundary/Displacement",
                        "1:" + above.text(frame) + ";2:" + below.text(frame)},
                       {"Boundary/Traction",
                        concatenate("3: (", Frame::number(traction.real()),
                                    side, ",", Frame::number(traction.imag()),
                                    side, ")")}};
          }
        const TipFactors tip = tip_at(solve_to("1e-7", settings), frame.origin);
        std::vector<std::pair<Estimate, double>> pairs = {
          {tip.k_1.value(), k.real()}, {tip.k_2.value(), k.imag()}};
        if (seed % 3 < 2)
          pairs.emplace_back(tip.t_stress.value(), t);
        for (const auto &[estimate, truth] : pairs)
          {
            EXPECT_NEAR(estimate.value, truth, estimate.error);
            least_ratio =
              std::min(least_ratio,
                       estimate.error / std::abs(estimate.value - truth));
          }
        EXPECT_LT(tip.k_1->error, 1e-6 * k.real());
      }
    std::cout << "The error bar is at least " << least_ratio
              << " times the error\n";
  }

  TEST(Fracture, ACrackThatClosesGetsANotice)
  {
    for (const double pressure : {1, -1})
      EXPECT_EQ(testing::Value(run_file("edge_crack.prm",
                                        {{"Problem/Accuracy", "1e-3"},
                                         {"Boundary/Traction", ""},
                                         {"Boundary/Pressure",
                                          concatenate("1, 3: ", pressure)}})
                                 .notices,
                               testing::Contains(testing::HasSubstr(
                                 "K_I is negative at (0.5, 0)"))),
                pressure > 0);
  }

  TEST(Fracture, OneLoadedFaceLeavesNoTStress)
  {
    const TipFactors tip =
      tip_at(run_file("edge_crack.prm", {{"Problem/Accuracy", "1e-3"},
                                         {"Boundary/Traction", "5: (1, 0)"},
                                         {"Boundary/Displacement", "1"}}),
             0.5);
    EXPECT_TRUE(tip.k_1 && tip.k_2);
    EXPECT_FALSE(tip.t_stress);
  }
} // namespace Testing
