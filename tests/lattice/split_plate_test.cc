#include <cornermg/backend/level_solver.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/mesh_description.h>

#include <random>

#include "lattice/comparison.h"
#include "lattice/plates/split_plate.h"

namespace Testing
{
  namespace
  {
    using Condition = EdgeCondition;

    /**
     * A heptagon of two materials, with a re-entrant corner and two sides in
     * one line. Side k is part k + 1, and has `conditions[k]`.
     */
    Problem
    heptagon(const std::array<Condition, 7> &conditions, const bool has_values)
    {
      MeshDescription description;
      description.nodes    = {{0, {0, 0}},     {1, {1, 0.25}},  {2, {2, 0.5}},
                              {3, {1.9, 1.6}}, {4, {1.1, 1.2}}, {5, {0.6, 2}},
                              {6, {-0.3, 1.1}}};
      description.elements = {{1, {0, 1, 4}, {1}},
                              {2, {1, 2, 4}, {1}},
                              {3, {2, 3, 4}, {2}},
                              {4, {0, 4, 6}, {1}},
                              {5, {4, 5, 6}, {2}}};
      for (long long k = 0; k < 7; ++k)
        description.elements.push_back({6 + k, {k, (k + 1) % 7}, {k + 1}});
      Problem problem(make_coarse_mesh(description), Equation::plate);
      problem.right_hand_side = Formula::parse("1 + sin(x + 2 * y)");
      problem.point_loads     = {{{0.5, 0.6}, 0.5}};
      problem.set_coefficient("1", 1);
      for (unsigned int k = 0; k < 7; ++k)
        {
          const std::string part = std::to_string(k + 1);
          problem.set_boundary(part, conditions[k],
                               has_values && conditions[k] != Condition::free ?
                                 Formula::parse("0.01 * x * cos(y)") :
                                 0);
          if (!holds_value(conditions[k]))
            problem.set_edge_force(part, Formula::parse("0.3 * x"));
          if (!holds_slope(conditions[k]))
            problem.set_edge_moment(part, Formula::parse("0.1 * y"));
        }
      return problem;
    }

    /** Seeded conditions of all kinds, and now and then a column. */
    std::shared_ptr<const Discretization>
    seeded_plate(const unsigned int seed, const Formula &rigidity = 3)
    {
      constexpr std::array     kinds = {Condition::clamped,
                                        Condition::simply_supported,
                                        Condition::guided, Condition::free};
      std::mt19937             random(seed);
      std::array<Condition, 7> conditions;
      for (Condition &condition : conditions)
        condition = kinds[seed < 4 ? seed : random() % 4];
      Problem problem = heptagon(conditions, seed % 3 == 1);
      problem.set_coefficient("2", rigidity);
      for (const unsigned int vertex : {0, 3, 5})
        if (!holds_value(conditions[vertex]) &&
            !holds_value(conditions[(vertex + 6) % 7]))
          problem.point_supports.push_back(vertex);
      DiscretizationSettings settings;
      settings.grading = 0.35;
      return make_discretization(problem, "morley", settings);
    }

    /** A slab that is free but for a part. Its two openings are loaded too. */
    std::shared_ptr<const Discretization>
    slab(const std::string &part, const Condition condition)
    {
      Problem problem(Domains::polygon(
                        {{{0, 0}, {5, 0}, {5, 3}, {0, 3.5}},
                         {{1, 1}, {2, 1}, {2, 2}, {1, 2}},
                         {{3, 1}, {4.2, 0.8}, {3.6, 1.4}, {3.8, 2.3}}}),
                      Equation::plate);
      problem.right_hand_side = Formula::parse("1 + sin(x + 2 * y)");
      problem.set_boundary(part, condition, Formula::parse("0.01 * x * y"));
      problem.set_edge_force("hole 2", Formula::parse("0.3 * x"));
      problem.set_edge_moment("hole 2", Formula::parse("0.1 * y"));
      DiscretizationSettings settings;
      settings.grading = 0.35;
      return make_discretization(problem, "morley", settings);
    }

    std::shared_ptr<const Discretization>
    plate_on(CoarseMesh         mesh,
             const Condition    condition,
             const unsigned int level)
    {
      Problem problem(std::move(mesh), Equation::plate);
      problem.right_hand_side = 1;
      problem.set_boundary("all", condition);
      DiscretizationSettings settings;
      settings.refinements = level;
      return make_discretization(problem, "morley", settings);
    }
  } // namespace

  TEST(SplitPlates, EqualTheDirectSolutionUnderAnyConditions)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
      {
        SCOPED_TRACE(seed);
        const auto method = seeded_plate(seed);
        ASSERT_TRUE(internal::can_be_split(*method, method->default_solver()));
        Lattice lattice(method);
        for (const unsigned int level : {0, 1, 4})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-6), 25);
      }
  }

  TEST(Parallel, SplitPlatesEqualTheDirectSolution)
  {
    for (const unsigned int seed : {1, 3, 7})
      {
        Lattice lattice(seeded_plate(seed), {}, MPI_COMM_WORLD);
        // Of seven ranks, the fourth has no cell on level zero.
        for (const unsigned int level : {0, 1, 4})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-6), 25) << seed;
      }
  }

  TEST(Parallel, SplitPlatesTakeFreeHoles)
  {
    for (const auto &[part, condition] :
         {std::pair("outer", Condition::clamped),
          std::pair("outer", Condition::simply_supported),
          std::pair("4", Condition::clamped),
          std::pair("hole 1", Condition::simply_supported)})
      {
        SCOPED_TRACE(part);
        const auto method = slab(part, condition);
        ASSERT_TRUE(internal::can_be_split(*method, method->default_solver()));
        Lattice lattice(method, {}, MPI_COMM_WORLD);
        for (const unsigned int level : {0, 1, 3})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-6), 25);
      }
  }

  TEST(Parallel, SplitPlatesTakeARigidityThatVaries)
  {
    for (const unsigned int seed : {0, 1, 3, 7})
      {
        SCOPED_TRACE(seed);
        Lattice lattice(seeded_plate(seed, Formula::parse("(1 + x * y^2)^3")),
                        {}, MPI_COMM_WORLD);
        for (const unsigned int level : {0, 4})
          EXPECT_LE(expect_direct_solution(lattice, level, 1e-6), 25);
      }
  }

  TEST(SplitPlates, HaveNoOtherCycleForARigidityThatVaries)
  {
    Lattice lattice(seeded_plate(0, Formula::parse("2 + x")));
    lattice.refine_to(3);
    lattice.settings.splits_plates = false;
    Backend::Vector x;
    EXPECT_REFUSED(lattice.solve(x, assemble_load(lattice), {}),
                   "whose rigidity varies");
    EXPECT_REFUSED(Lattice(lattice.discretization, lattice.settings),
                   "a plate that it can split");
  }

  TEST(SplitPlates, BalanceASteepRigidityOrDeclineIt)
  {
    const auto cantilever = [](const std::string &rigidity) {
      Problem problem(Domains::square(), Equation::plate);
      problem.right_hand_side = 1;
      problem.set_coefficient("all", Formula::parse(rigidity));
      problem.set_boundary("left", Condition::clamped);
      return make_discretization(problem);
    };
    const auto    method = cantilever("exp(-12.5 * x)");
    BackendSolver solver(std::make_shared<Lattice>(method));
    EXPECT_TRUE(solver.solve(7).report.converged);
    EXPECT_NEAR(solver.fluxes().through(method->problem().edges_of("left")), -1,
                1e-5);
    EXPECT_REFUSED(Lattice(cantilever("exp(-20 * x)")), "that it can split");

    // The samples of the coarse cells miss this peak.
    Lattice lattice(
      cantilever("1 + 1e9 * exp(-1e5 * ((x - 0.61)^2 + (y - 0.47)^2))"));
    EXPECT_REFUSED(lattice.refine_to(7), "too far for the lattice");
  }

  TEST(SplitPlates, LeaveASlenderStripToTheCycle)
  {
    const auto method =
      plate_on(Domains::polygon({{{0, 0}, {1000, 0}, {1000, 1}, {0, 1}}}),
               Condition::clamped, 5);
    Lattice lattice(method);
    EXPECT_LE(expect_direct_solution(lattice, 5, 1e-6), 25);
  }

  TEST(SplitPlates, ServeAClampedDisc)
  {
    const auto method =
      plate_on(Domains::curved_polygon({{Domains::circle({0, 0}, 1)}}),
               Condition::clamped, 6);
    ASSERT_TRUE(internal::can_be_split(*method, method->default_solver()));
    BackendSolver       solver(std::make_shared<Lattice>(method));
    std::vector<double> errors;
    for (const unsigned int level : {5, 6})
      errors.push_back(solver.solve(level).energy.value() * 192 / pi - 1);
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.1);
  }

  TEST(SplitPlates, RecoverFromAUselessGuess)
  {
    Lattice lattice(seeded_plate(7));
    lattice.refine_to(5);
    Backend::Vector x = lattice.make_vector();
    for (unsigned int i = 0; i < x.size(); ++i)
      x[i] = std::sin(0.77 * i * i);
    EXPECT_TRUE(
      lattice.solve(x, assemble_load(lattice), boundary_values(lattice))
        .converged);
    EXPECT_LT(deviation(samples_of(lattice, x),
                        direct_samples(lattice.discretization, 5)),
              1e-6);
  }

  TEST(SplitPlates, BalanceTheLoadBesideTinyCells)
  {
    // The clamped side ends in the re-entrant corner, and all others are free.
    Problem problem(Domains::polygon(
                      {{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}}),
                    Equation::plate);
    problem.right_hand_side = 1;
    problem.set_boundary("4", Condition::clamped);
    DiscretizationSettings choices;
    choices.refinements = 6;
    const auto method   = make_discretization(problem, "morley", choices);
    for (const SolverMethod how : {SolverMethod::cg, SolverMethod::fmg})
      for (const bool checks : {false, true})
        {
          SolverSettings settings = method->default_solver();
          settings.method         = how;
          settings.check_result   = checks;
          BackendSolver solver(std::make_shared<Lattice>(method, settings));
          for (const unsigned int level : {5, 6})
            {
              EXPECT_TRUE(solver.solve(level, true).report.converged);
              EXPECT_NEAR(solver.fluxes().through(problem.edges_of("4")), -3,
                          1e-5);
            }
        }
  }

  TEST(SplitPlates, TakeFewIterationsOnMorleysSkewPlate)
  {
    const Vec2       side = {std::sqrt(0.75), 0.5};
    const CoarseMesh mesh =
      Domains::polygon({{{0, 0}, {1, 0}, side + Vec2{1, 0}, side}});
    Lattice lattice(plate_on(mesh, Condition::simply_supported, 7));
    lattice.refine_to(7);
    Backend::Vector x;
    EXPECT_LE(lattice.solve(x, assemble_load(lattice), {}).iterations(), 25);
    // Morley (1963) gives 0.408e-3 q a⁴ / D at the center.
    EXPECT_NEAR(
      BackendSolution(lattice, x).evaluate(0.5 * (side + Vec2{1, 0})).value,
      0.408e-3, 0.008e-3);
  }

  TEST(SplitPlates, KeepTheirDigitsUnderDeepGradingAtASupport)
  {
    // The exponent is 1/3, so the full order needs a ratio below 1/8.
    const auto method =
      plate_on(Domains::l_shape(), Condition::simply_supported, 8);
    EXPECT_LT(method->corners().at(0).ratio, 0.125);
    BackendSolver solver(std::make_shared<Lattice>(method));
    EXPECT_TRUE(solver.solve(8).report.converged);
    EXPECT_NEAR(solver.fluxes().through(method->problem().edges_of("all")), -3,
                1e-6);
  }

  TEST(SplitPlates, ServeACrackAndLeaveAHeldHoleToTheCycle)
  {
    const auto cracked =
      plate_on(Domains::crack(), Condition::simply_supported, 4);
    const auto holed =
      plate_on(Domains::polygon({{{0, 0}, {3, 0}, {3, 3}, {0, 3}},
                                 {{1, 1}, {2, 1}, {2, 2}, {1, 2}}}),
               Condition::clamped, 3);
    for (const auto &method : {cracked, holed})
      {
        EXPECT_EQ(internal::can_be_split(*method, method->default_solver()),
                  method == cracked);
        Lattice lattice(method);
        expect_direct_solution(lattice, 3, 1e-6);
      }
  }

  TEST(SplitPlates, GiveWayToACycleThatIsAskedFor)
  {
    const auto     method = seeded_plate(7);
    SolverSettings off = method->default_solver(), other = off;
    off.splits_plates              = false;
    other.multigrid.cycle          = CycleType::variable_v;
    other.multigrid.coarse_damping = 1;
    for (const SolverSettings &settings : {off, other})
      {
        EXPECT_FALSE(internal::can_be_split(*method, settings));
        Lattice lattice(method);
        lattice.settings = settings;
        expect_direct_solution(lattice, 4, 1e-5);
      }
  }
} // namespace Testing
