#include <cornermg/multigrid/multigrid_solver.h>

#include <deal.II/dofs/dof_handler.h>

#include "lattice/comparison.h"
#include "models/divided_square.h"
#include "multigrid/coarse_levels.h"

// The meshes and the multigrid levels of the assembled back end.
namespace Testing
{
  namespace
  {
    /** Its corners, where the conditions change, are graded deeply. */
    std::shared_ptr<const Discretization>
    mixed_square(const std::string &method = "continuous")
    {
      Problem problem(divided_square());
      problem.right_hand_side = 1;
      problem.set_data("Coefficient", "west", {1});
      problem.set_data("Coefficient", "east", {Formula::parse("3 + x * y")});
      problem.set_boundary("stub", EdgeCondition::dirichlet);
      problem.set_boundary("left", EdgeCondition::dirichlet);
      return discretize(problem, method);
    }

    DistributedVector
    waves(const internal::Partition &partition)
    {
      DistributedVector vector;
      internal::initialize(vector, partition);
      for (unsigned int i = 0; i < partition.n_owned(); ++i)
        vector.local_element(i) = std::sin(partition.to_global(i));
      return vector;
    }

    double
    n_ranks_with_rows(const LevelMatrix &matrix)
    {
      return matrix.row_partition().communicator().sum(
        matrix.rows().n_rows() > 0 ? 1 : 0);
    }
  } // namespace

  TEST(Parallel, ARankStoresLittleMoreThanItsOwnTriangles)
  {
    const Communicator world(MPI_COMM_WORLD);
    AssembledBackend   backend(mixed_square(), {}, world);
    backend.refine_to(5);
    const double layer_before =
      backend.dof_handler().get_triangulation().n_active_cells() -
      8. * 1024 / world.size();
    backend.refine_to(6);
    const auto  &triangulation = backend.dof_handler().get_triangulation();
    const double share         = 8. * 4096 / world.size();
    double       n_owned       = 0;
    for (const auto &cell : triangulation.active_cell_iterators())
      n_owned += cell->is_locally_owned() ? 1 : 0;
    EXPECT_EQ(backend.n_cells(), 8U * 4096);
    EXPECT_NEAR(n_owned / share, 1, 0.04);
    // The rest grows like the border of the share, not like its area.
    EXPECT_LE(triangulation.n_active_cells() - share,
              std::min(2.7 * layer_before, share));
  }

  TEST(Parallel, SmallLevelsGatherOnFewerRanks)
  {
    const Communicator world(MPI_COMM_WORLD);
    AssembledBackend   backend(mixed_square(), {}, world);
    backend.refine_to(6);
    const Hierarchy &spread   = backend.hierarchy();
    const Hierarchy  gathered = internal::gather_coarse_levels(spread);
    // These levels have 1089, 4225 and 16641 rows.
    EXPECT_EQ(n_ranks_with_rows(gathered.matrices[4]), 1);
    EXPECT_EQ(n_ranks_with_rows(gathered.matrices[5]),
              std::min(world.size(), 2U));
    EXPECT_EQ(n_ranks_with_rows(gathered.matrices[6]), world.size());

    const DistributedVector b = waves(spread.matrices.back().row_partition());
    DistributedVector       first(b), second(b);
    first = second = 0.;
    const SolverReport expected =
      MultigridSolver<DistributedVector>(spread).solve(first, b, {});
    const SolverReport found =
      MultigridSolver<DistributedVector>(gathered).solve(second, b, {});
    EXPECT_NEAR(found.iterations(), expected.iterations(), 1);
    second -= first;
    EXPECT_LT(second.linfty_norm(), 1e-5 * first.linfty_norm());
  }

  TEST(Parallel, LevelsOfQuadrilateralsShrinkFastAndAreGalerkins)
  {
    AssembledBackend backend(mixed_square(), {}, MPI_COMM_WORLD,
                             CellShape::quadrilateral);
    backend.refine_to(3);
    const Hierarchy &levels = backend.hierarchy();
    ASSERT_GE(levels.matrices.size(), 3U);
    for (std::size_t l = 1; l < levels.matrices.size(); ++l)
      {
        const LevelMatrix &low  = levels.matrices[l - 1],
                          &high = levels.matrices[l];
        EXPECT_LT(2 * low.m(), high.m());
        DistributedVector coarse = waves(low.row_partition()), expected(coarse),
                          found(coarse);
        DistributedVector fine = waves(high.row_partition()), product(fine);
        levels.prolongations[l].vmult(fine, coarse);
        high.vmult(product, fine);
        levels.prolongations[l].Tvmult(expected, product);
        low.vmult(found, coarse);
        found -= expected;
        EXPECT_LT(found.linfty_norm(), 1e-13 * expected.linfty_norm());
      }
  }

  TEST(Parallel, QuadrilateralsGiveTheDirectSolutionInFewIterations)
  {
    for (const auto &[name, most] :
         {std::pair("continuous", 9U), std::pair("p2", 11U),
          std::pair("sip", 25U)})
      {
        SCOPED_TRACE(name);
        const auto     method = mixed_square(name);
        SolverSettings exact;
        exact.method = SolverMethod::direct;
        AssembledBackend serial(method, exact, {}, CellShape::quadrilateral);
        AssembledBackend parallel(method, {}, MPI_COMM_WORLD,
                                  CellShape::quadrilateral);
        std::vector<std::vector<double>> samples;
        for (AssembledBackend *const backend : {&serial, &parallel})
          {
            backend->refine_to(3);
            Backend::Vector x;
            EXPECT_LE(
              backend->solve(x, assemble_load(*backend), {}).iterations(),
              most);
            samples.push_back(samples_of(*backend, x));
          }
        EXPECT_EQ(parallel.n_unknowns(), serial.n_unknowns());
        EXPECT_LT(deviation(samples[1], samples[0]), 1e-6);
      }
  }
} // namespace Testing
