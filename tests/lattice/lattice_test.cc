#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/threads.h>
#include <cornermg/lattice/lattice_operators.h>
#include <cornermg/mesh/domains.h>

#include <deal.II/lac/solver_cg.h>

#include <hwy/targets.h>

#include "lattice/irregular_problem.h"
#include "lattice/packs/lanes.h"

namespace Testing
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    Vector
    scrambled(const std::vector<bool> &held)
    {
      Vector vector(held.size());
      for (unsigned int i = 0; i < vector.size(); ++i)
        vector[i] = held[i] ? 0 : std::sin(1. + i * 0.77 * i);
      return vector;
    }

    Vector
    owned(const Backend::Vector &vector)
    {
      return Vector(vector.begin(), vector.end());
    }

    double
    difference(Vector a, const Vector &b)
    {
      return (a -= b).linfty_norm() / b.linfty_norm();
    }

    Backend::Vector
    solution_on(const std::shared_ptr<Backend> &backend,
                const unsigned int              level)
    {
      BackendSolver solver(backend);
      EXPECT_TRUE(solver.solve(level).report.converged);
      return solver.vector();
    }

    class LatticeEqualsAssembled : public testing::TestWithParam<std::string>
    {
    protected:
      const std::shared_ptr<const Discretization> method =
        irregular_problem(GetParam());
    };
  } // namespace

  TEST_P(LatticeEqualsAssembled, InOperatorTransfersAndLoad)
  {
    SolverSettings settings                     = method->default_solver();
    settings.multigrid.continuous_coarse_levels = false;
    settings.multigrid.coarsest_level           = 0;
    Lattice                         lattice(method, settings);
    AssembledBackend                assembled(method, settings);
    Vector                          coarse;
    Backend::Vector                 lattice_coarse;
    std::optional<LatticeNumbering> coarse_numbering;
    for (unsigned int level = 0; level <= 5; ++level)
      {
        SCOPED_TRACE(level);
        lattice.refine_to(level);
        assembled.refine_to(level);
        ASSERT_EQ(lattice.n_unknowns(), assembled.n_unknowns());
        const LatticeNumbering numbering(lattice, assembled.dof_handler());
        EXPECT_LT(difference(numbering.to_dof_handler(assemble_load(lattice)),
                             owned(assemble_load(assembled))),
                  1e-11);

        const Hierarchy &hierarchy = assembled.hierarchy();
        const Vector     x         = scrambled(hierarchy.held);
        Vector           expected(x.size());
        hierarchy.matrices.back().vmult(expected, x);
        const LatticeMatrix matrix(lattice);
        DistributedVector   product = matrix.to_vector({});
        matrix.vmult(product, matrix.to_vector(numbering.to_lattice(x)));
        EXPECT_LT(difference(numbering.to_dof_handler(product), expected),
                  1e-11);

        if (level >= 2)
          {
            hierarchy.prolongations.back().vmult(expected, coarse);
            EXPECT_LT(difference(numbering.to_dof_handler(
                                   lattice.prolongate(lattice_coarse)),
                                 expected),
                      1e-11);
            Vector restricted(coarse.size());
            hierarchy.prolongations.back().add_transposed_product(
              restricted.begin(), x.begin());
            EXPECT_LT(difference(coarse_numbering->to_dof_handler(
                                   lattice.restrict_load(
                                     numbering.to_lattice(x))),
                                 restricted),
                      1e-11);
          }
        coarse = x;
        lattice.distribute(lattice_coarse = numbering.to_lattice(x));
        coarse_numbering = numbering;
      }
  }

  TEST_P(LatticeEqualsAssembled, InItsSolutionWithEveryInstructionSet)
  {
    SolverSettings settings  = method->default_solver();
    settings.tolerance       = 1e-13;
    const unsigned int level = GetParam() == "continuous" ? 7 : 4;
    const auto assembled = std::make_shared<AssembledBackend>(method, settings);
    const Vector expected = owned(solution_on(assembled, level));
    const bool   is_wide  = internal::uses_wide_registers();
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
      {
        hwy::SetSupportedTargetsForTest(target | HWY_SCALAR | HWY_EMU128);
        internal::uses_wide_registers() =
          is_wide && target != HWY_SCALAR && target != HWY_EMU128;
        const auto lattice      = std::make_shared<Lattice>(method, settings);
        const Backend::Vector x = solution_on(lattice, level);
        EXPECT_LT(difference(LatticeNumbering(*lattice,
                                              assembled->dof_handler())
                               .to_dof_handler(x),
                             expected),
                  1e-8)
          << hwy::TargetName(target);
      }
    hwy::SetSupportedTargetsForTest(0);
    internal::uses_wide_registers() = is_wide;
  }

  TEST_P(LatticeEqualsAssembled, ForAnyNumberOfThreads)
  {
    set_thread_limit(1);
    const Vector serial =
      owned(solution_on(std::make_shared<Lattice>(method), 7));
    set_thread_limit(0);
    EXPECT_EQ(difference(owned(
                           solution_on(std::make_shared<Lattice>(method), 7)),
                         serial),
              0);
  }

  TEST_P(LatticeEqualsAssembled, AndItsCycleIsSymmetric)
  {
    // The W-cycle runs in double precision.
    SolverSettings settings  = method->default_solver();
    settings.multigrid.cycle = CycleType::w;
    Lattice lattice(method, settings);
    lattice.refine_to(7);
    const LatticeMatrix              matrix(lattice);
    std::array<DistributedVector, 2> in, out;
    // Where the steps before and after differ, swapping them transposes it.
    MultigridSettings &cycle = lattice.settings.multigrid;
    for (const std::array<unsigned int, 2> steps :
         {std::array{cycle.pre_steps, cycle.post_steps}, std::array{2U, 0U}})
      {
        for (const unsigned int k : {0, 1})
          {
            Backend::Vector noise = lattice.make_vector();
            for (unsigned int i = 0; i < noise.size(); ++i)
              noise[i] = std::sin(k + 0.77 * i * i);
            out[k] = in[k]   = matrix.to_vector(noise);
            cycle.pre_steps  = steps[k];
            cycle.post_steps = steps[1 - k];
            LatticePreconditioner(lattice).vmult(out[k], in[k]);
          }
        EXPECT_NEAR(in[0] * out[1], in[1] * out[0], 1e-7 * (in[0] * out[0]));
      }
  }

  INSTANTIATE_TEST_SUITE_P(Methods,
                           LatticeEqualsAssembled,
                           testing::ValuesIn(all_methods));

  TEST(Lattice, WorksWithDealIIsSolvers)
  {
    Problem problem(Domains::l_shape());
    problem.right_hand_side = 1;
    Lattice lattice(make_discretization(problem));
    lattice.refine_to(7);
    const LatticeMatrix     matrix(lattice);
    const DistributedVector b = matrix.to_vector(assemble_load(lattice));
    DistributedVector       x = matrix.to_vector({});
    dealii::SolverControl   control(12, 1e-8 * b.l2_norm());
    dealii::SolverCG<DistributedVector>(control).solve(
      matrix, x, b, LatticePreconditioner(lattice));
    EXPECT_NEAR(lattice.dot(assemble_load(lattice), matrix.to_solution(x)),
                l_shape_energy, 5e-5);
  }

  TEST(Parallel, LargeLevelsReachTheirToleranceInTheTrueResidual)
  {
    // They start with full multigrid, and end with a residual in float.
    Problem problem(Domains::l_shape());
    problem.right_hand_side = Formula::parse("1 + x * y");
    for (const auto &[name, degree, level, most] :
         {std::tuple("continuous", 1U, 9U, 9U),
          std::tuple("continuous", 1U, 10U, 9U),
          std::tuple("continuous", 2U, 8U, 14U),
          std::tuple("sip", 1U, 7U, 14U)})
      for (const double tolerance : {1e-4, 1e-8})
        {
          SCOPED_TRACE(internal::concatenate(name, " ", degree, " ", level, " ",
                                             tolerance));
          const auto     method = make_discretization(problem, name, {degree});
          SolverSettings settings = method->default_solver();
          settings.tolerance      = tolerance;
          Lattice lattice(method, settings, MPI_COMM_WORLD);
          lattice.refine_to(level);
          Backend::Vector    x;
          const SolverReport report =
            lattice.solve(x, assemble_load(lattice), {});
          EXPECT_TRUE(lattice.uses_single_precision());
          EXPECT_LE(report.iterations(),
                    most + lattice.communicator.size() / 3);

          const LatticeMatrix     matrix(lattice);
          const DistributedVector b = matrix.to_vector(assemble_load(lattice));
          DistributedVector       rest = matrix.to_vector({});
          matrix.vmult(rest, matrix.to_vector(x));
          rest -= b;
          EXPECT_LT(rest.l2_norm(), tolerance * b.l2_norm());
          EXPECT_NEAR(rest.l2_norm() / b.l2_norm(), report.residuals.back(),
                      0.1 * tolerance);
        }
  }

  TEST(Parallel, TwoRanksTakeTheStepsOfOne)
  {
    // The chains of the skeleton go on across their border.
    const Communicator world(MPI_COMM_WORLD);
    Problem            problem(Domains::l_shape());
    problem.right_hand_side = 1;
    std::vector<unsigned int> iterations;
    for (const Communicator &ranks : {Communicator(), world})
      {
        Lattice lattice(make_discretization(problem, "continuous", {2}), {},
                        ranks);
        lattice.refine_to(6);
        Backend::Vector x;
        iterations.push_back(
          lattice.solve(x, assemble_load(lattice), {}).iterations());
      }
    EXPECT_LE(iterations[1], iterations[0] + (world.size() <= 2 ? 0 : 5));
  }

  TEST(Lattice, GradesPastTheDigitsOfTheCoordinates)
  {
    DiscretizationSettings settings;
    settings.grading = 0.02;
    std::vector<double> energies;
    for (const Motion motion : {Motion{}, Motion{0, 1, {4096, -8192}}})
      {
        Problem problem(motion(Domains::l_shape()));
        problem.right_hand_side = 1;
        const auto method =
          make_discretization(problem, "continuous", settings);
        BackendSolver solver(std::make_shared<Lattice>(method));
        energies.push_back(energy(*solver.solve(8).solution, *method));
      }
    EXPECT_NEAR(energies[0], energies[1], 1e-12);
  }
} // namespace Testing
