#include <cornermg/multigrid/trilinos.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/lac/trilinos_vector.h>

#include "fe/sample_elements.h"
#include "multigrid/stock_levels.h"

namespace Testing
{
  namespace
  {
    using namespace dealii;
    using Shared         = parallel::shared::Triangulation<2>;
    using TrilinosVector = TrilinosWrappers::MPI::Vector;

    struct SharedSpace
    {
      SharedSpace(const MPI_Comm          communicator,
                  const FiniteElement<2> &fe,
                  const unsigned int      level)
        : triangulation(communicator,
                        Shared::limit_level_difference_at_vertices,
                        true,
                        Shared::Settings(Shared::partition_zorder |
                                         Shared::construct_multigrid_hierarchy))
        , dof_handler(triangulation)
      {
        create_triangulation(Domains::l_shape(), triangulation);
        attach_grading(triangulation);
        triangulation.refine_global(level);
        dof_handler.distribute_dofs(fe);
        dof_handler.distribute_mg_dofs();
      }

      MultilevelTriangulation<Shared> triangulation;
      DoFHandler<2>                   dof_handler;
    };

    /**
     * The iterations and the energy for a system with a mask, in two kinds of
     * vector.
     */
    std::array<double, 4>
    solve_system(const MPI_Comm communicator)
    {
      const SharedSpace space(communicator, FESystem<2>(FE_SimplexP<2>(2), 2),
                              3);
      const DoFHandler<2> &dof_handler = space.dof_handler;
      LevelConstraints     constraints;
      constraints.initialize(dof_handler);
      constraints.make_zero_boundary_constraints(dof_handler, {5});
      constraints.make_zero_boundary_constraints(
        dof_handler, {1, 2}, ComponentMask(std::vector<bool>{true, false}));
      const auto matrix_on = [&](const unsigned int level) {
        return constraints.apply(dof_handler, level,
                                 assemble_matrix(dof_handler, laplace_form(),
                                                 level));
      };
      MGLevelObject<TrilinosWrappers::SparseMatrix> trilinos(0, 3);
      for (unsigned int level = 0; level <= 3; ++level)
        copy_to_trilinos(matrix_on(level), trilinos[level]);
      const LevelMatrix system = matrix_on(no_index);

      TrilinosVector b(dof_handler.locally_owned_dofs(), communicator), x(b),
        y(b);
      b = 1;
      for (const auto dof : constraints.held_dofs(dof_handler, no_index))
        b(dof) = 0;
      b.compress(VectorOperation::insert);
      const double n_trilinos =
        solve_on_levels<TrilinosVector>(dof_handler, trilinos, constraints,
                                        system, x, b);

      using Floats = LinearAlgebra::distributed::Vector<float>;
      const MGLevelMatrices<Floats>    matrices(trilinos);
      const MGCoarseGridDirect<Floats> coarse(matrices[0]);
      const MGTransferGraded<Floats>   transfer(dof_handler, constraints);
      const MGSmootherGraded<Floats>   pre(dof_handler, matrices),
        post = pre.adjoint();
      MultigridCycle<Floats> cycle(matrices, coarse, transfer, pre, post,
                                   CycleType::w);
      SolverControl          control(100, 1e-9 * b.l2_norm());
      SolverCG<TrilinosVector>(control).solve(system, y, b,
                                              PreconditionMG(dof_handler, cycle,
                                                             transfer));
      return {n_trilinos, x * b, static_cast<double>(control.last_step()),
              y * b};
    }
  } // namespace

  TEST(Parallel, PluginsTakeSystemsInTrilinosAndFloatVectors)
  {
    const std::array<double, 4> serial = solve_system(MPI_COMM_SELF);
    const std::array<double, 4> found  = solve_system(MPI_COMM_WORLD);
    for (const unsigned int k : {0, 2})
      {
        EXPECT_NEAR(found[k], serial[0], 3);
        EXPECT_NEAR(found[k + 1] / serial[1], 1, 1e-9);
      }
  }

  TEST(Parallel, TheSolutionTransferFollowsANewPartition)
  {
    const auto [fe, degrees] = sample_elements().back();
    const Polynomials exact(degrees);
    SharedSpace       space(MPI_COMM_WORLD, *fe, 0);
    TrilinosVector    u(space.dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    CornerMG::interpolate(space.dof_handler, exact, u);
    SolutionTransferGraded<TrilinosVector> transfer(space.dof_handler);
    transfer.prepare_for_coarsening_and_refinement(u);
    space.triangulation.refine_global(2);
    space.dof_handler.distribute_dofs(*fe);
    u.reinit(space.dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    TrilinosVector expected(u);
    transfer.interpolate(u);
    CornerMG::interpolate(space.dof_handler, exact, expected);
    EXPECT_LT((u -= expected).linfty_norm(), 1e-12);
  }

  TEST(Parallel, TheTransferGivesLevelVectorsTheGhostsThatAreAskedFor)
  {
    const SharedSpace space(MPI_COMM_WORLD, FE_SimplexP<2>(1), 2);
    MGTransferGraded<DistributedVector>::Partitioners layouts;
    for (unsigned int level = 0; level <= 2; ++level)
      layouts.push_back(std::make_shared<Utilities::MPI::Partitioner>(
        space.dof_handler.locally_owned_mg_dofs(level),
        complete_index_set(space.dof_handler.n_dofs(level)), MPI_COMM_WORLD));
    MGTransferGraded<DistributedVector> transfer;
    transfer.build(space.dof_handler, layouts);

    DistributedVector ones(space.dof_handler.locally_owned_dofs(),
                           MPI_COMM_WORLD);
    ones = 1;
    MGLevelObject<DistributedVector> levels(0, 2);
    transfer.copy_to_mg(space.dof_handler, levels, ones);
    transfer.restrict_and_add(2, levels[1], levels[2]);
    levels[1].update_ghost_values();
    double sum = 0;
    for (unsigned int i = 0; i < levels[1].size(); ++i)
      sum += levels[1](i);
    EXPECT_NEAR(sum, ones.size(), 1e-10);
  }
} // namespace Testing
