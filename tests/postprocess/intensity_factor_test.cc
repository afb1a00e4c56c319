#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/read_mesh.h>
#include <cornermg/postprocess/errors.h>
#include <cornermg/postprocess/extrapolation.h>
#include <cornermg/postprocess/functionals.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    /**
     * A problem whose solution is smooth but for known multiples of singular
     * functions.
     */
    struct Manufactured
    {
      std::string                          name;
      Problem                              problem;
      std::vector<std::pair<Vec2, double>> factors;
    };

    Formula
    singular_term(const Wedge &wedge,
                  const double exponent,
                  const bool   is_cosine = false)
    {
      return Formula::call("pow", {wedge.r(), exponent}) *
             Formula::call(is_cosine ? "cos" : "sin",
                           {exponent * wedge.theta()});
    }

    Wedge
    moved(const Motion &motion,
          const Vec2    apex,
          const Vec2    side,
          const double  angle)
    {
      return {motion(apex), Motion{motion.angle}(side), angle};
    }

    /** Conditions by part: a normal means Neumann, and none Dirichlet. */
    Manufactured
    manufacture(const std::string                                &name,
                const CoarseMesh                                 &mesh,
                const Motion                                     &motion,
                const Formula                                    &singular,
                const std::map<std::string, std::optional<Vec2>> &parts,
                const std::vector<std::pair<Vec2, double>>       &factors)
    {
      const Formula smooth = Formula::parse("1 + sin(x - 2 * y) / 2");
      const Formula u      = singular + smooth;
      Problem       problem(motion(mesh));
      problem.exact_solution = u;
      problem.set_coefficient("all", 2);
      problem.right_hand_side = -2 * smooth.laplacian();
      for (const auto &[part, normal] : parts)
        {
          // The singular terms have no flux there, and their gradients are not
          // finite at the corner.
          const Vec2 n = Motion{motion.angle}(normal.value_or(Vec2{}));
          if (normal)
            problem.set_boundary(part, C::neumann,
                                 2 * (n.x * smooth.derivative(0) +
                                      n.y * smooth.derivative(1)));
          else
            problem.set_boundary(part, C::dirichlet, u);
        }
      return {name, problem, factors};
    }

    Manufactured
    four_corners(const Motion &motion)
    {
      const CoarseMesh mesh =
        read_mesh(source_directory / "tests/postprocess/cross.msh");
      Formula                              u = 0;
      std::vector<std::pair<Vec2, double>> factors;
      for (int k = 0; k < 4; ++k)
        {
          const Motion turn{k * pi / 2};
          const Wedge  wedge =
            moved(motion, turn(Vec2{1, 1}), turn(Vec2{0, 1}), 1.5 * pi);
          factors.emplace_back(wedge.apex, k - 1.5);
          u = u + (k - 1.5) * singular_term(wedge, 2. / 3);
        }
      return manufacture("four corners", mesh, motion, u, {{"all", {}}},
                         factors);
    }

    std::vector<Manufactured>
    cases(const Motion &motion)
    {
      const Wedge tip     = moved(motion, {0.5, 0.5}, {-1, 0}, 2 * pi);
      const Wedge corner  = moved(motion, {0, 0}, {1, 0}, 1.5 * pi);
      CoarseMesh  l_shape = Domains::l_shape();
      l_shape.parts.push_back({{"first", ""}, {{0, 1}}});
      l_shape.parts.push_back({{"last", ""}, {{7, 0}}});
      const auto outside =
        [](std::map<std::string, std::optional<Vec2>> parts) {
          parts.insert(
            {{"left", {}}, {"right", {}}, {"bottom", {}}, {"top", {}}});
          return parts;
        };
      return {
        manufacture("crack", Domains::crack(), motion,
                    0.7 * singular_term(tip, 0.5), {{"all", {}}},
                    {{tip.apex, 0.7}}),
        manufacture("Neumann crack", Domains::crack(), motion,
                    -1.2 * singular_term(tip, 0.5, true),
                    outside({{"lower", Vec2{0, 1}}, {"upper", Vec2{0, -1}}}),
                    {{tip.apex, -1.2}}),
        manufacture("mixed crack", Domains::crack(), motion,
                    singular_term(tip, 0.25) - 2 * singular_term(tip, 0.75),
                    outside({{"lower", {}}, {"upper", Vec2{0, -1}}}),
                    {{tip.apex, 1}}),
        manufacture("mixed corner", l_shape, motion,
                    0.4 * singular_term(corner, 1. / 3),
                    outside({{"first", {}}, {"last", Vec2{1, 0}}}),
                    {{corner.apex, 0.4}}),
        manufacture("mirrored mixed corner", l_shape, motion,
                    0.4 * singular_term(corner, 1. / 3, true),
                    outside({{"first", Vec2{0, -1}}, {"last", {}}}),
                    {{corner.apex, 0.4}}),
        four_corners(motion)};
    }

    /** The history of the factor at each corner of a case, over some levels. */
    template <typename BackendType = Lattice>
    std::vector<std::vector<double>>
    factor_histories(const Manufactured &known,
                     const std::string  &name,
                     const bool          for_extrapolation,
                     const unsigned int  first,
                     const unsigned int  last,
                     const SolverMethod  how = SolverMethod::cg)
    {
      DiscretizationSettings choices;
      choices.for_extrapolation = for_extrapolation;
      const auto     method = make_discretization(known.problem, name, choices);
      SolverSettings settings = method->default_solver();
      settings.tolerance      = 1e-13;
      settings.method         = how;
      const auto solver =
        method->make_solver(std::make_shared<BackendType>(method, settings));
      std::vector<std::vector<double>> histories(known.factors.size());
      for (unsigned int level = first; level <= last; ++level)
        {
          const LevelSolution result = solver->solve(level, true);
          EXPECT_TRUE(result.report.converged);
          for (const Corner &corner : method->corners())
            for (std::size_t k = 0; k < histories.size(); ++k)
              if (norm(corner.point - known.factors[k].first) < 1e-9)
                {
                  const auto term =
                    std::find_if(result.singular_terms.begin(),
                                 result.singular_terms.end(),
                                 [&](const SingularTerm &t) {
                                   return t.vertex == corner.vertex;
                                 });
                  histories[k].push_back(
                    term == result.singular_terms.end() ?
                      IntensityFactor(method, corner)(*result.solution, level) :
                      term->coefficient);
                }
        }
      return histories;
    }
  } // namespace

  TEST(IntensityFactors, ConvergeAtSecondOrder)
  {
    for (const Manufactured &known : cases({0.8, 1, {2, -1}}))
      for (const std::string method : {"continuous", "singular-function"})
        {
          // Grading for the small exponents of mixed corners reaches the order
          // more slowly.
          const unsigned int level =
            method == "continuous" &&
                known.name.find("mixed") != std::string::npos ?
              9 :
              6;
          const auto histories =
            factor_histories(known, method, false, level, level + 1);
          for (std::size_t k = 0; k < histories.size(); ++k)
            {
              const double exact = known.factors[k].second;
              EXPECT_GT(std::log2(std::abs((histories[k].at(0) - exact) /
                                           (histories[k].at(1) - exact))),
                        1.8)
                << known.name << ", " << method;
              EXPECT_NEAR(histories[k][1], exact, 1e-3)
                << known.name << ", " << method;
            }
        }
  }

  TEST(IntensityFactors, EstimatesHoldAndAreNotAHundredTimesTooLarge)
  {
    unsigned int n_cases = 0;
    for (const Motion &motion :
         {Motion{0.8, 1, {2, -1}}, Motion{-2.3, 0.6, {0.1, 0.3}}})
      for (const Manufactured &known : cases(motion))
        for (const std::string method : {"continuous", "singular-function"})
          {
            const unsigned int last = known.factors.size() > 1 ? 6 : 7;
            const auto         histories =
              factor_histories(known, method, true, last - 4, last);
            for (std::size_t k = 0; k < histories.size(); ++k)
              {
                const Estimate estimate = extrapolate(histories[k]);
                const double   error =
                  std::abs(estimate.value - known.factors[k].second);
                EXPECT_LE(error, estimate.error)
                  << known.name << ", " << method;
                EXPECT_GE(100 * error, estimate.error)
                  << known.name << ", " << method;
              }
            ++n_cases;
          }
    EXPECT_GE(n_cases, 20U);
  }

  TEST(IntensityFactors, AreTheSameOnBothBackEndsAndWithTheDirectCycle)
  {
    const Manufactured known = cases({0.8, 1, {2, -1}})[2];
    const double       expected =
      factor_histories(known, "singular-function", false, 4, 4)[0][0];
    for (const SolverMethod how : {SolverMethod::cg, SolverMethod::multigrid})
      EXPECT_NEAR(factor_histories<AssembledBackend>(known, "singular-function",
                                                     false, 4, 4, how)[0][0],
                  expected, 1e-7);
  }

  TEST(IntensityFactors, ServeEveryGradedMethod)
  {
    const Manufactured known = cases({})[3];
    for (const std::string method : {"sip", "crouzeix-raviart", "penalty"})
      EXPECT_NEAR(factor_histories(known, method, false, 6, 6)[0][0], 0.4, 1e-3)
        << method;
  }

  TEST(IntensityFactors, AreTakenWithinTheSidesOfTheirCorner)
  {
    // The corners of a small hole are far nearer to each other than to the
    // outline.
    const CoarseMesh mesh = Domains::polygon(
      {{{-3, -3}, {3, -3}, {3, 3}, {-3, 3}}, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}});
    const auto method = make_discretization(Problem(mesh));
    ASSERT_EQ(method->corners().size(), 4U);
    for (const Corner &corner : method->corners())
      EXPECT_NEAR(Neighborhood(method->problem(), corner.vertex).radius, 1,
                  1e-12);
  }

  TEST(IntensityFactors, AreWithheldWithAReason)
  {
    Problem varying(Domains::l_shape());
    varying.set_coefficient("all", Formula::parse("2 + x"));
    Problem jumping(Domains::crack());
    jumping.set_boundary("upper", C::dirichlet, 1);
    jumping.set_boundary("lower", C::dirichlet, 0);
    for (const auto &[problem, reason] :
         {std::pair(varying, "not constant"), std::pair(jumping, "jumps")})
      {
        const auto method = make_discretization(problem);
        EXPECT_THAT(IntensityFactor(method, method->corners().at(0)).obstacle(),
                    testing::HasSubstr(reason));
        const Problem &refused = problem;
        EXPECT_REFUSED(make_discretization(refused, "singular-function"),
                       reason);
      }
  }

  TEST(SmoothPointValues, ExtrapolateInsideAndOnEitherKindOfSide)
  {
    const Manufactured     known = cases({})[3];
    DiscretizationSettings choices;
    choices.for_extrapolation = true;
    const auto method =
      make_discretization(known.problem, "continuous", choices);
    SolverSettings settings;
    settings.tolerance = 1e-13;
    BackendSolver solver(std::make_shared<Lattice>(method, settings));
    const std::array<Vec2, 3> points = {{{-0.37, 0.41}, {0, -0.43}, {0.29, 1}}};
    std::array<std::vector<double>, 3> histories;
    for (unsigned int level = 6; level <= 10; ++level)
      {
        const LevelSolution result = solver.solve(level, true);
        for (unsigned int i = 0; i < 3; ++i)
          histories[i].push_back(
            SmoothPointValue(method, points[i])(*result.solution, level));
      }
    for (unsigned int i = 0; i < 3; ++i)
      {
        const Estimate estimate = extrapolate(histories[i]);
        EXPECT_NEAR(estimate.value, (*known.problem.exact_solution)(points[i]),
                    estimate.error);
        EXPECT_LT(estimate.error, 1e-6);
      }
  }
} // namespace Testing
