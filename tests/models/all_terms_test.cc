#include "models/divided_square.h"

namespace Testing
{
  namespace
  {
    using C = EdgeCondition;
    using testing::DoubleNear;
    using testing::Pointwise;

    std::vector<Problem>
    problems_with_all_terms()
    {
      Problem scalar(divided_square());
      scalar.set_data("Coefficient", "west", {2, 1, -0.3});
      scalar.set_data("Coefficient", "east", {5});
      scalar.set_data("Reaction", "east", {4});
      scalar.set_data("Right hand side", "west", {Formula::parse("8 * x")});
      scalar.set_boundary({"stub"}, {C::floating, {0}, 0, 1});
      scalar.set_boundary("right", C::dirichlet, Formula::y());
      scalar.set_boundary("top", C::dirichlet, 1);
      scalar.set_robin("left", 2 + Formula::y(), -1);

      Problem plate(divided_square(), Equation::plate);
      plate.right_hand_side = 1;
      plate.set_data("Reaction", "west", {30});
      plate.set_boundary("stub", C::simply_supported);
      plate.set_boundary("right", C::simply_supported);
      plate.set_boundary("bottom", C::guided);
      plate.set_edge_force("left", 2);
      plate.set_edge_moment("top", 0.1);
      plate.point_supports = {6};
      return {scalar, plate};
    }

    void
    expect_the_same(Solved &first, Solved &second, const unsigned int level)
    {
      const Fluxes expected = first.on_level(level).solver->fluxes();
      const Fluxes found    = second.on_level(level).solver->fluxes();
      EXPECT_THAT(found.of_edge, Pointwise(DoubleNear(1e-6), expected.of_edge));
      EXPECT_THAT(found.of_support,
                  Pointwise(DoubleNear(1e-6), expected.of_support));
      EXPECT_NEAR(second.result.energy.value() / first.result.energy.value(), 1,
                  1e-7);
    }
  } // namespace

  TEST(AllTerms, TheLatticeEqualsTheAssembledBackEnd)
  {
    for (const Problem &problem : problems_with_all_terms())
      for (const Route &route : routes_for(problem))
        if (route.backend == "lattice")
          {
            SCOPED_TRACE(route);
            Solved lattice(problem, route),
              assembled(problem, {route.method, "assembled"});
            expect_the_same(assembled, lattice, 4);
          }
  }

  TEST(Parallel, EveryTermGivesTheSerialResult)
  {
    for (const Problem &problem : problems_with_all_terms())
      for (const Route &route : routes_for(problem))
        if (route.method != "penalty")
          {
            SCOPED_TRACE(route);
            Solved serial(problem, route),
              parallel(problem, route, MPI_COMM_WORLD);
            expect_the_same(serial, parallel, route.backend == "p4est" ? 1 : 3);
          }
  }
} // namespace Testing
