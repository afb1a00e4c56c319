#include <cornermg/multigrid/recursive_cycle.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_q_dg0.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_transfer.h>

#include "fe/sample_elements.h"
#include "grid/graded_space.h"
#include "multigrid/stock_levels.h"

namespace Testing
{
  namespace
  {
    // With both namespaces open, MGSmootherRelaxation must still be deal.II's.
    using namespace dealii;
    using Sweeps = MGSmootherRelaxation<SparseMatrix<double>,
                                        PreconditionSSOR<>,
                                        Vector<double>>;

    const LevelConstraints dirichlet(EdgeCondition::dirichlet);

    Vector<double>
    on_finest_level(const DoFHandler<2> &dof_handler,
                    const Function<2>   &function)
    {
      Vector<double> active(dof_handler.n_dofs());
      CornerMG::interpolate(dof_handler, function, active);
      MGLevelObject<Vector<double>> levels(
        0, dof_handler.get_triangulation().n_levels() - 1);
      MGTransferGraded<Vector<double>>(dof_handler)
        .copy_to_mg(dof_handler, levels, active);
      return levels[levels.max_level()];
    }

    Vector<double>
    scrambled(const unsigned int size)
    {
      Vector<double> vector(size);
      for (unsigned int i = 0; i < size; ++i)
        vector[i] = std::sin(1. + i * i);
      return vector;
    }

    /** Two components of P2 on the graded L-shape, and a load. */
    struct System
    {
      System()
        : space(FESystem<2>(FE_SimplexP<2>(2), 2), 3)
        , dof_handler(space.dof_handler)
      {
        DoFRenumbering::component_wise(dof_handler);
        for (unsigned int level = 0; level <= 3; ++level)
          DoFRenumbering::Cuthill_McKee(dof_handler, level);
        matrix = dirichlet.apply(dof_handler, no_index,
                                 assemble_matrix(dof_handler, laplace_form()));
        b      = scrambled(matrix.m());
        for (const auto dof : dirichlet.held_dofs(dof_handler, no_index))
          b[dof] = 0;
      }

      GradedSpace    space;
      DoFHandler<2> &dof_handler;
      LevelMatrix    matrix;
      Vector<double> b;
    };
  } // namespace

  TEST(Transfer, ReproducesPolynomialsWithAnyElement)
  {
    for (const auto &[fe, degrees] : sample_elements())
      {
        const Polynomials exact(degrees);
        const GradedSpace coarse(*fe, 1), fine(*fe, 2);
        Vector<double>    result(fine.dof_handler.n_dofs());
        MGTransferGraded<Vector<double>>(fine.dof_handler)
          .prolongate(2, result, on_finest_level(coarse.dof_handler, exact));
        EXPECT_LT(
          (result -= on_finest_level(fine.dof_handler, exact)).linfty_norm(),
          1e-12)
          << fe->get_name();
      }
  }

  TEST(Transfer, EqualsDealIIsOnQuadrilateralsWithAMask)
  {
    MultilevelTriangulation<> triangulation;
    GridGenerator::hyper_L(triangulation, -1, 1, true);
    triangulation.refine_global(2);
    const FESystem<2> fe(FE_Q<2>(3), 2, FE_Q<2>(1), 1);
    DoFHandler<2>     dof_handler(triangulation);
    dof_handler.distribute_dofs(fe);
    dof_handler.distribute_mg_dofs();

    MGConstrainedDoFs                  stock_constraints;
    LevelConstraints                   constraints;
    MGTransferGraded<Vector<double>>   ours(constraints);
    MGTransferPrebuilt<Vector<double>> stock(stock_constraints);
    const auto set_up = [&](auto &held, auto &transfer) {
      held.initialize(dof_handler);
      held.make_zero_boundary_constraints(
        dof_handler, {0, 3},
        ComponentMask(std::vector<bool>{false, true, true}));
      held.make_zero_boundary_constraints(dof_handler, {1});
      transfer.build(dof_handler);
    };
    Vector<double> x = scrambled(dof_handler.n_dofs(1)),
                   found(dof_handler.n_dofs(2)), expected(found);
    EXPECT_REFUSED(ours.prolongate(2, found, x), "build()");
    set_up(constraints, ours);
    set_up(stock_constraints, stock);
    for (unsigned int level = 0; level <= 2; ++level)
      EXPECT_TRUE(constraints.get_boundary_indices(level) ==
                  stock_constraints.get_boundary_indices(level));
    ours.prolongate(2, found, x);
    stock.prolongate(2, expected, x);
    EXPECT_LT((found -= expected).linfty_norm(), 1e-12);

    dof_handler.distribute_dofs(FE_DGP<2>(1));
    dof_handler.distribute_mg_dofs();
    EXPECT_REFUSED(MGTransferGraded<Vector<double>>().build(dof_handler),
                   "support points");
  }

  TEST(LevelConstraints, HoldWhatDealIIHoldsOnTheActiveCells)
  {
    const GradedSpace   space(FESystem<2>(FE_SimplexP<2>(2), 2,
                                        FE_CrouzeixRaviart(), 1),
                              2);
    const ComponentMask mask(std::vector<bool>{false, true, true});
    LevelConstraints    constraints({{1, EdgeCondition::dirichlet},
                                     {2, EdgeCondition::neumann}},
                                    mask);
    constraints.add_condition(5, EdgeCondition::dirichlet);
    AffineConstraints<double> stock;
    DoFTools::make_zero_boundary_constraints(space.dof_handler, 1, stock, mask);
    DoFTools::make_zero_boundary_constraints(space.dof_handler, 5, stock);
    std::set<types::global_dof_index> expected;
    for (const auto &line : stock.get_lines())
      expected.insert(line.index);
    EXPECT_EQ(constraints.held_dofs(space.dof_handler, no_index), expected);

    EXPECT_REFUSED(constraints.get_boundary_indices(2), "initialize()");
    constraints.initialize(space.dof_handler);
    constraints.make_zero_boundary_constraints(space.dof_handler, {2});
    EXPECT_GT(constraints.get_boundary_indices(2).n_elements(),
              expected.size());
    constraints.initialize(space.dof_handler);
    EXPECT_EQ(constraints.get_boundary_indices(2).n_elements(),
              expected.size());
    EXPECT_REFUSED(constraints.make_zero_boundary_constraints(
                     space.dof_handler, {2}, ComponentMask(2, true)),
                   "mask has 2");
  }

  TEST(Plugins, TakeFloatAndTrilinosVectors)
  {
    const System        system;
    const StockLevels<> levels(system.dof_handler, laplace_form(), dirichlet);
    Vector<double> expected(system.b.size()), x(expected), product(expected);
    const unsigned int n_iterations =
      solve_on_levels<Vector<double>>(system.dof_handler, levels.matrices,
                                      dirichlet, system.matrix, expected,
                                      system.b);
    system.matrix.vmult(product, expected);
    EXPECT_LT((product -= system.b).l2_norm(), 2e-9 * system.b.l2_norm());
    EXPECT_LE(n_iterations, 12U);

    const StockLevels<float> floats(system.dof_handler, laplace_form(),
                                    dirichlet);
    EXPECT_NEAR(solve_on_levels<Vector<float>>(system.dof_handler,
                                               floats.matrices, dirichlet,
                                               system.matrix, x, system.b),
                n_iterations, 1);
    EXPECT_LT((x -= expected).l2_norm(), 1e-7 * expected.l2_norm());

    MGLevelObject<TrilinosWrappers::SparseMatrix> trilinos(0, 3);
    for (unsigned int level = 0; level <= 3; ++level)
      copy_to_trilinos(LevelMatrix::copy_of(levels.matrices[level]),
                       trilinos[level]);
    TrilinosWrappers::MPI::Vector y(complete_index_set(x.size()),
                                    MPI_COMM_SELF),
      b(y);
    std::copy(system.b.begin(), system.b.end(), b.begin());
    EXPECT_NEAR(solve_on_levels<TrilinosWrappers::MPI::Vector>(
                  system.dof_handler, trilinos, dirichlet, system.matrix, y, b),
                n_iterations, 1);
    EXPECT_LT((Vector<double>(y) -= expected).l2_norm(),
              1e-7 * expected.l2_norm());
  }

  TEST(Smoothers, OnAStockMatrixEqualThoseOnACopyAndReadItInPlace)
  {
    const System  system;
    StockLevels<> levels(system.dof_handler, laplace_form(), dirichlet);
    const MGLevelMatrices<Vector<double>> copies(levels.matrices);
    const Vector<double>                  b = scrambled(copies[2].m());
    for (const SmootherType type :
         {SmootherType::richardson, SmootherType::jacobi,
          SmootherType::gauss_seidel, SmootherType::chebyshev,
          SmootherType::line})
      {
        const MultigridSettings          settings = {CycleType::v, type, 3};
        MGSmootherGraded<Vector<double>> in_place(system.dof_handler,
                                                  levels.matrices, settings);
        const MGSmootherGraded<Vector<double>> copied(system.dof_handler,
                                                      copies, settings);
        Vector<double>                         x(b.size()), y(x), zero(x);
        in_place.adjoint().apply(2, x, b);
        copied.adjoint().apply(2, y, b);
        EXPECT_LT((y -= x).l2_norm(), 1e-12 * x.l2_norm());

        in_place.set_symmetric(true);
        Vector<double> other(b);
        std::reverse(other.begin(), other.end());
        in_place.apply(2, x, b);
        in_place.apply(2, y, other);
        EXPECT_NEAR(x * other, y * b, 1e-12 * x.l2_norm() * b.l2_norm());

        // With zeros in the user's matrix, a smoother that reads it finds no
        // residual.
        const SparseMatrix<double> &matrix = levels.matrices[2];
        SparseMatrix<double>        saved(matrix.get_sparsity_pattern());
        saved.copy_from(matrix);
        levels.matrices[2] = 0;
        x                  = b;
        in_place.smooth(2, x, zero);
        EXPECT_EQ((x -= b).l2_norm(), 0);
        levels.matrices[2].copy_from(saved);
        EXPECT_REFUSED(in_place.smooth(1, x, b), "entries on this rank");
        EXPECT_REFUSED(in_place.smooth(4, x, b), "initialize()");
      }
  }

  TEST(Cycles, VariableVDoublesTheStepsOfAnySmootherOnce)
  {
    const System        system;
    const StockLevels<> levels(system.dof_handler, laplace_form(), dirichlet);
    const mg::Matrix<Vector<double>>         matrices(levels.matrices);
    const MGCoarseGridDirect<Vector<double>> coarse(levels.matrices[0]);
    const MGTransferGraded<Vector<double>>   transfer(system.dof_handler,
                                                      dirichlet);
    const auto                               run = [&](auto &&cycle) {
      transfer.copy_to_mg(system.dof_handler, cycle.defect, system.b);
      cycle.cycle();
      return cycle.solution[3];
    };
    const auto check = [&](auto &smoother, const bool is_ours) {
      using V = Vector<double>;
      smoother.set_variable(true);
      const V expected =
        run(Multigrid<V>(matrices, coarse, transfer, smoother, smoother));
      for (const bool doubles_itself : {is_ours, false})
        {
          smoother.set_variable(doubles_itself);
          for (V found :
               {run(MultigridCycle<V>(matrices, coarse, transfer, smoother,
                                      smoother, CycleType::variable_v)),
                run(RecursiveCycle<V>(matrices, coarse, transfer, smoother,
                                      smoother, CycleType::variable_v))})
            EXPECT_LT((found -= expected).l2_norm(),
                      1e-12 * expected.l2_norm());
        }
      EXPECT_GT((run(MultigridCycle<V>(matrices, coarse, transfer, smoother,
                                       smoother)) -= expected)
                  .l2_norm(),
                1e-4 * expected.l2_norm());
    };
    Sweeps stock;
    stock.initialize(levels.matrices);
    check(stock, false);
    MGSmootherGraded<Vector<double>> ours(system.dof_handler, levels.matrices);
    check(ours, true);
  }

  TEST(LevelMatrix, CopiesRectangularMatrices)
  {
    FullMatrix<double> full(3, 5);
    full(0, 4) = 2;
    full(2, 1) = 3;
    full(2, 3) = 5;
    SparsityPattern pattern;
    pattern.copy_from(full);
    SparseMatrix<double> sparse(pattern);
    sparse.copy_from(full);
    TrilinosWrappers::SparseMatrix trilinos;
    copy_to_trilinos(LevelMatrix::copy_of(sparse), trilinos);
    for (const LevelMatrix &copy :
         {LevelMatrix::copy_of(sparse), LevelMatrix::copy_of(trilinos)})
      {
        EXPECT_EQ(copy.m(), 3U);
        EXPECT_EQ(copy.n(), 5U);
        Vector<double> x({1., 2., 3., 4., 5.}), y(3);
        copy.vmult(y, x);
        EXPECT_THAT(std::vector(y.begin(), y.end()),
                    testing::ElementsAre(10, 0, 26));
        copy.Tvmult(x, y);
        EXPECT_THAT(std::vector(x.begin(), x.end()),
                    testing::ElementsAre(0, 78, 0, 130, 20));
        EXPECT_REFUSED(Relaxation::jacobi(copy), "square");
        EXPECT_REFUSED(MGCoarseGridDirect<Vector<double>>{copy}, "square");
      }
  }

  TEST(Plugins, RefuseElementsThatWouldGiveWrongValues)
  {
    const auto build = [](Triangulation<2>       &triangulation,
                          const FiniteElement<2> &fe) {
      DoFHandler<2> dof_handler(triangulation);
      dof_handler.distribute_dofs(fe);
      dof_handler.distribute_mg_dofs();
      MGTransferGraded<Vector<double>>().build(dof_handler);
    };
    MultilevelTriangulation<> squares, triangles;
    GridGenerator::hyper_L(squares);
    squares.refine_global();
    EXPECT_REFUSED(build(squares, FE_Q_DG0<2>(1)), "not given by its values");

    using namespace CornerMG::internal::Compatibility;
    create_triangulation(Domains::l_shape(), triangles);
    triangles.refine_global();
    if (systems_ignore_line_orientation && highest_simplex_degree > 2)
      {
        EXPECT_REFUSED(build(triangles, FESystem<2>(FE_SimplexP<2>(3), 2)),
                       "discontinuous");
      }
  }

  TEST(Plugins, RefuseUnknownsOfAnEarlierMesh)
  {
    MultilevelTriangulation<> triangulation;
    create_triangulation(Domains::l_shape(), triangulation);
    DoFHandler<2> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_SimplexP<2>(1));
    dof_handler.distribute_mg_dofs();

    LevelConstraints constraints;
    EXPECT_REFUSED(constraints.make_zero_boundary_constraints(
                     dof_handler, {1}, ComponentMask(2, true)),
                   "mask has 2");
    constraints.make_zero_boundary_constraints(dof_handler, {1});
    EXPECT_GT(constraints.get_boundary_indices(0).n_elements(), 0U);

    triangulation.refine_global();
    EXPECT_REFUSED(MGTransferGraded<Vector<double>>().build(dof_handler),
                   "distribute_dofs()");
    EXPECT_REFUSED(map_dofs_to_nodes(dof_handler), "distribute_dofs()");
  }
} // namespace Testing
