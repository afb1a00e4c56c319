#include <cornermg/backend/level_solver.h>
#include <cornermg/mesh/domains.h>

#include "lattice/comparison.h"

namespace Testing
{
  namespace
  {
    Problem
    membrane(const std::vector<std::string> &coefficient,
             const std::string              &reaction = "0")
    {
      Problem              problem(Domains::l_shape());
      std::vector<Formula> entries;
      entries.reserve(coefficient.size());
      for (const std::string &entry : coefficient)
        entries.push_back(Formula::parse(entry));
      problem.right_hand_side = Formula::parse("1 + x");
      problem.set_data("Coefficient", "all", entries);
      problem.set_data("Reaction", "all", {Formula::parse(reaction)});
      problem.set_boundary("notch", EdgeCondition::dirichlet,
                           Formula::parse("x^2 - y^2"));
      problem.set_robin("top", Formula::parse("2 + x"), 1);
      return problem;
    }

    Problem
    body(const std::string &poisson_ratio = "0.3")
    {
      Problem problem(Domains::l_shape(), find_model("plane stress"));
      problem.set_data("Young modulus", "all", {Formula::parse("2 + x * y")});
      problem.set_data("Poisson ratio", "all", {Formula::parse(poisson_ratio)});
      problem.set_data("Right hand side", "all", {0.5, -1});
      problem.set_displacement("left", 0, 0);
      problem.set_symmetry("bottom");
      return problem;
    }
  } // namespace

  TEST(VaryingCoefficients, GiveTheDirectSolutionInFewIterations)
  {
    const std::vector<std::pair<Problem, unsigned int>> cases = {
      {membrane({"2 + y * sin(3 * x)"}), 15},
      {membrane({"1"}, "30 * exp(x * y)"), 15},
      {membrane({"exp(2 * x)"}, "1e4"), 15},
      {membrane({"2 + x", "2", "0.3 * x * y"}, "x^2"), 15},
      {membrane({"3 * (2 + x)", "2 + x"}), 15},
      {body(), 30},
      {body("0.3 * x"), 30}};
    for (std::size_t k = 0; k < cases.size(); ++k)
      {
        SCOPED_TRACE(k);
        Lattice lattice(make_discretization(cases[k].first));
        for (const unsigned int level : {1, 5})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-6),
                    cases[k].second);
      }
  }

  TEST(Parallel, VaryingCoefficientsServeDegreeTwo)
  {
    for (const auto &[problem, most] :
         {std::pair(membrane({"2 + y * sin(3 * x)"}), 18U),
          std::pair(membrane({"2 + x", "2", "0.3 * x * y"}, "30 * x^2"), 18U),
          std::pair(body(), 45U)})
      {
        Lattice lattice(make_discretization(problem, "continuous", {2}), {},
                        MPI_COMM_WORLD);
        for (const unsigned int level : {0, 1, 4})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-5), most);
      }
  }

  TEST(Parallel, VaryingCoefficientsServeDiscontinuousElements)
  {
    for (const Problem &problem :
         {membrane({"2 + y * sin(3 * x)"}),
          membrane({"2 + x", "2", "0.3 * x * y"}, "30 * x^2")})
      {
        Lattice lattice(make_discretization(problem, "sip"), {},
                        MPI_COMM_WORLD);
        for (const unsigned int level : {0, 1, 4})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-5), 25);
      }
  }

  TEST(VaryingCoefficients, ThatAreTooSteepForThePenaltyAreNamed)
  {
    const auto method = make_discretization(membrane({"exp(20 * x)"}), "sip");
    BackendSolver solver(std::make_shared<Lattice>(method));
    EXPECT_THROW(solver.solve(1), ExcIndefiniteMatrix);
    EXPECT_THAT(method->advice_on_indefinite_matrix(),
                testing::HasSubstr("change too much within a cell"));
  }

  TEST(Parallel, VaryingCoefficientsGiveTheDirectSolution)
  {
    for (const Problem &problem :
         {membrane({"2 + y * sin(3 * x)"}, "x^2"), body()})
      {
        Lattice lattice(make_discretization(problem), {}, MPI_COMM_WORLD);
        expect_direct_solution(lattice, 4, 1e-6);
      }
  }

  TEST(VaryingCoefficients, TakeCyclesThatAreNotSymmetric)
  {
    SolverSettings settings;
    settings.multigrid.pre_steps = 0;
    Lattice lattice(make_discretization(membrane({"2 + y * sin(3 * x)"})),
                    settings);
    for (unsigned int level = 0; level <= 5; ++level)
      EXPECT_LE(expect_direct_solution(lattice, level, 1e-6), 20);
  }

  TEST(VaryingCoefficients, AHiddenContrastTakesDoublePrecision)
  {
    // The bump misses the centers of the coarse cells.
    Lattice lattice(make_discretization(
      membrane({"1 + 1e7 * exp(-800 * ((x + 0.5)^2 + (y - 0.5)^2))"})));
    EXPECT_TRUE(lattice.uses_single_precision());
    expect_direct_solution(lattice, 6, 1e-5);
    EXPECT_FALSE(lattice.uses_single_precision());
  }

  TEST(VaryingCoefficients, BadValuesAreRefusedWithTheirPlace)
  {
    const std::string spot = "if((x + 0.43)^2 + (y - 0.55)^2 < 2e-5, -1, 1)";
    for (const auto &[problem, message] :
         {std::pair(membrane({spot}), "must be positive"),
          std::pair(membrane({"1"}, spot), "not negative"),
          std::pair(membrane({"2 + x", spot}), "positive definite"),
          std::pair(membrane({spot, spot, "0.1 * x"}), "positive definite"),
          std::pair(membrane({"2", "1", "1 - " + spot}), "positive definite"),
          std::pair(body("1.1 - 0.8 * " + spot), "Poisson")})
      {
        Lattice lattice(make_discretization(problem));
        EXPECT_THAT([&]() { lattice.refine_to(8); },
                    testing::ThrowsMessage<ExcInvalidInput>(
                      testing::AllOf(testing::HasSubstr(message),
                                     testing::HasSubstr("(-0.4"))));
      }
  }
} // namespace Testing
