#include <cornermg/backend/loads.h>
#include <cornermg/lattice/lattice_operators.h>
#include <cornermg/mesh/domains.h>

#include "lattice/comparison.h"
#include "lattice/irregular_problem.h"

namespace Testing
{
  namespace
  {
    /** Its patches are large enough to be cleared row by row, and so are those below. */
    constexpr unsigned int level = 8;

    class LatticeIteration : public testing::TestWithParam<std::string>
    {
    protected:
      const std::shared_ptr<const Discretization> method =
        irregular_problem(GetParam());
    };
  } // namespace

  TEST_P(LatticeIteration, ReturnsTheSolutionWhoseResidualItReports)
  {
    Lattice lattice(method);
    lattice.refine_to(level);
    const LatticeMatrix     matrix(lattice);
    const DistributedVector load  = matrix.to_vector(assemble_load(lattice));
    const auto              check = [&]() {
      Backend::Vector    x;
      const SolverReport report = lattice.solve(x, assemble_load(lattice), {});
      DistributedVector  rest = matrix.to_vector({});
      matrix.vmult(rest, matrix.to_vector(x));
      rest -= load;
      EXPECT_NEAR(rest.l2_norm() / load.l2_norm(), report.residuals.back(),
                               0.01 * report.residuals.back())
        << "after " << report.iterations() << " steps";
      return report.iterations();
    };
    // It foresees the last step at the limit of steps, but not always at the tolerance.
    for (lattice.settings.max_iterations = 1;
         lattice.settings.max_iterations <= 4;
         ++lattice.settings.max_iterations)
      EXPECT_EQ(check(), lattice.settings.max_iterations);
    lattice.settings.max_iterations = 100;
    for (const double tolerance :
         {0.99, 0.3, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7})
      {
        lattice.settings.tolerance = tolerance;
        check();
      }
  }

  TEST_P(LatticeIteration, HasACycleThatKeepsNothingOfTheLast)
  {
    for (const CycleType type : {CycleType::v, CycleType::w})
      for (const unsigned int pre_steps : {0, 1, 2})
        {
          Lattice lattice(method);
          lattice.refine_to(level);
          lattice.settings.multigrid.cycle     = type;
          lattice.settings.multigrid.pre_steps = pre_steps;
          const DistributedVector load =
            LatticeMatrix(lattice).to_vector(assemble_load(lattice));
          DistributedVector first = load, second = load;
          LatticePreconditioner(lattice).vmult(first, load);
          LatticePreconditioner(lattice).vmult(second, load);
          EXPECT_GT(first * load, 0);
          EXPECT_EQ((second -= first).linfty_norm(), 0) << pre_steps;
        }
  }

  TEST(Parallel, TheLatticeSolvesAKinkedCrackInABodyThatHardlyChangesItsArea)
  {
    // A chain of the skeleton turns within a cell, so half a band step overshoots.
    Problem problem(Domains::polygon({{{0, 0},
                                       {3, 0},
                                       {3, 2},
                                       {0, 2},
                                       {0, 1},
                                       {1, 1},
                                       {1.4, 1.3},
                                       {1, 1},
                                       {0, 1}}}),
                    find_model("plane strain"));
    problem.set_displacement("1", Formula(0), Formula(0));
    problem.add_traction("3", 0.2, 1);
    for (const double ratio : {0.49, 0.499})
      for (const unsigned int degree : {1, 2})
        {
          SCOPED_TRACE(concatenate("ratio ", ratio, ", degree ", degree));
          problem.poisson_ratio = ratio;
          Lattice lattice(make_discretization(problem, "continuous", {degree}),
                          {}, MPI_COMM_WORLD);
          for (const unsigned int coarse_level : {1, 2})
            expect_direct_solution(lattice, coarse_level, 1e-6);
        }
  }

  INSTANTIATE_TEST_SUITE_P(Methods,
                           LatticeIteration,
                           testing::Values("continuous", "p2", "sip"));
} // namespace Testing
