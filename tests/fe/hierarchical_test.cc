#include <cornermg/base/deal_ii.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include "multigrid/stock_levels.h"

namespace Testing
{
  using namespace dealii;

  namespace
  {
    /**
     * An irregular mesh whose cells begin at seeded vertices, so that edges
     * have all orientations.
     */
    void
    make_mesh(Triangulation<2> &triangulation, const unsigned int seed = 0)
    {
      CoarseMesh mesh = Motion{1. * seed}(
        Domains::polygon({{{0, 0}, {1, 0}, {1.1, 0.8}, {0.4, 0.6}, {0, 1}}}));
      Random random(seed);
      for (std::array<unsigned int, 3> &cell : mesh.triangles)
        std::rotate(cell.begin(), cell.begin() + random.below(3), cell.end());
      mesh.parts.clear();
      create_triangulation(mesh, triangulation);
    }

    FormulaFunction
    polynomial(const unsigned int degree)
    {
      return FormulaFunction(
        Formula::parse(concatenate("(0.3 + 0.5*x - 0.4*y)^", degree,
                                   " + (0.6*y + 0.1*x)^", degree)));
    }

    double
    error_of(const Mapping<2>     &mapping,
             const DoFHandler<2>  &dof_handler,
             const Vector<double> &u,
             const Function<2>    &exact)
    {
      Vector<double> errors;
      VectorTools::integrate_difference(mapping, dof_handler, u, exact, errors,
                                        QGaussTriangle(
                                          dof_handler.get_fe().degree + 2),
                                        VectorTools::H1_norm);
      return errors.l2_norm();
    }

    /** Solve Laplace's equation with the boundary values of a function. */
    Vector<double>
    harmonic(const Mapping<2>    &mapping,
             const DoFHandler<2> &dof_handler,
             const Function<2>   &values)
    {
      AffineConstraints<double> constraints;
      for (const auto id : dof_handler.get_triangulation().get_boundary_ids())
        CornerMG::interpolate_boundary_values(dof_handler, id, values,
                                              constraints, {}, &mapping);
      constraints.close();
      DynamicSparsityPattern entries(dof_handler.n_dofs());
      DoFTools::make_sparsity_pattern(dof_handler, entries, constraints);
      SparsityPattern pattern;
      pattern.copy_from(entries);
      SparseMatrix<double> matrix(pattern);
      MatrixCreator::create_laplace_matrix(mapping, dof_handler,
                                           QGaussTriangle(
                                             dof_handler.get_fe().degree + 1),
                                           matrix);
      Vector<double> u(dof_handler.n_dofs());
      constraints.condense(matrix, u);
      SparseDirectUMFPACK().solve(matrix, u);
      constraints.distribute(u);
      return u;
    }
  } // namespace

  TEST(Hierarchical, HoldsItsPolynomialsWithTheirDerivatives)
  {
    Triangulation<2> triangulation;
    make_mesh(triangulation);
    for (const unsigned int degree : {1, 2, 3, 6, 12, 15})
      {
        DoFHandler<2> dof_handler(triangulation);
        dof_handler.distribute_dofs(*FETools::get_fe_by_name<2, 2>(
          FE_SimplexHierarchical(degree).get_name()));
        const FormulaFunction exact = polynomial(degree);
        Vector<double>        u(dof_handler.n_dofs());
        CornerMG::interpolate(dof_handler, exact, u);
        FEValues<2>         values(dof_handler.get_fe(), QGaussTriangle(2),
                                   update_values | update_hessians |
                                     update_quadrature_points);
        std::vector<double> heights(values.n_quadrature_points);
        std::vector<Tensor<2, 2>> hessians(heights.size());
        for (const auto &cell : dof_handler.active_cell_iterators())
          {
            values.reinit(cell);
            values.get_function_values(u, heights);
            values.get_function_hessians(u, hessians);
            EXPECT_NEAR(heights[1], exact.value(values.quadrature_point(1)),
                        1e-12)
              << degree;
            EXPECT_LT((hessians[1] -
                       Tensor<2, 2>(exact.hessian(values.quadrature_point(1))))
                        .norm(),
                      1e-8)
              << degree;
          }
      }
  }

  TEST(Hierarchical, ASystemIsContinuousAcrossEveryEdge)
  {
    for (unsigned int seed = 0; seed < 3; ++seed)
      {
        Triangulation<2> triangulation;
        make_mesh(triangulation, seed);
        triangulation.refine_global();
        DoFHandler<2> dof_handler(triangulation);
        dof_handler.distribute_dofs(FESystem<2>(FE_SimplexHierarchical(6), 1,
                                                FE_SimplexHierarchical(3), 1));
        Random         random(seed);
        Vector<double> u(dof_handler.n_dofs());
        std::generate(u.begin(), u.end(),
                      [&]() { return random.uniform(-1, 1); });
        const QGauss<1>             rule(4);
        FEFaceValues<2>             here(dof_handler.get_fe(), rule,
                                         update_values | update_quadrature_points);
        FEFaceValues<2>             there(dof_handler.get_fe(), rule,
                                          update_values | update_quadrature_points);
        std::vector<Vector<double>> own(rule.size(), Vector<double>(2)),
          other = own;
        for (const auto &cell : dof_handler.active_cell_iterators())
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f))
              {
                here.reinit(cell, f);
                there.reinit(cell->neighbor(f), cell->neighbor_of_neighbor(f));
                here.get_function_values(u, own);
                there.get_function_values(u, other);
                ASSERT_LT(here.quadrature_point(0).distance(
                            there.quadrature_point(0)),
                          1e-14);
                own[0] -= other[0];
                EXPECT_LT(own[0].l2_norm(), 1e-13);
              }
      }
  }

  TEST(Hierarchical, ServesStockFunctionsOrNamesTheirReplacements)
  {
    Triangulation<2> triangulation;
    make_mesh(triangulation, 1);
    DoFHandler<2> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_SimplexHierarchical(5));
    const Mapping<2>     &mapping = get_default_linear_mapping(triangulation);
    const FormulaFunction exact   = polynomial(5);
    Vector<double>        u(dof_handler.n_dofs());
    CornerMG::interpolate(dof_handler, exact, u);
    const Point<2> point = triangulation.begin()->center();
    EXPECT_NEAR(VectorTools::point_value(mapping, dof_handler, u, point),
                exact.value(point), 1e-13);

    std::map<types::global_dof_index, double> boundary;
    VectorTools::project_boundary_values(
      mapping, dof_handler,
      std::map<types::boundary_id, const Function<2> *>{{0, &exact}},
      QGauss<1>(6), boundary);
    AffineConstraints<double> zeros;
    DoFTools::make_zero_boundary_constraints(dof_handler, zeros);
    EXPECT_EQ(boundary.size(), zeros.n_constraints());
    for (const auto &[i, value] : boundary)
      EXPECT_NEAR(value, u(i), 1e-8);

    DataOut<2> data_out;
    data_out.attach_dof_handler(dof_handler);
    data_out.add_data_vector(u, "u");
    data_out.build_patches(mapping, 2);
    const auto cell = triangulation.begin();
    EXPECT_NEAR(data_out.get_patches()[0].data(0, 3),
                exact.value(cell->face(0)->center()), 1e-6);

    EXPECT_REFUSED(VectorTools::interpolate(mapping, dof_handler, exact, u),
                   "CornerMG::interpolate()");
    EXPECT_REFUSED(VectorTools::interpolate_boundary_values(mapping,
                                                            dof_handler, 0,
                                                            exact, boundary),
                   "CornerMG::interpolate_boundary_values()");
  }

  TEST(Hierarchical, OurTransfersAreExactOnAGradedMesh)
  {
    MultilevelTriangulation<> triangulation;
    make_mesh(triangulation, 2);
    attach_grading(triangulation);
    const FE_SimplexHierarchical fe(5);
    const FormulaFunction        exact = polynomial(5);
    DoFHandler<2>                dof_handler(triangulation);
    dof_handler.distribute_dofs(fe);
    Vector<double> coarse(dof_handler.n_dofs());
    CornerMG::interpolate(dof_handler, exact, coarse);
    SolutionTransferGraded<Vector<double>> kept(dof_handler);
    kept.prepare_for_coarsening_and_refinement(coarse);
    triangulation.refine_global();
    dof_handler.distribute_dofs(fe);
    dof_handler.distribute_mg_dofs();
    Vector<double> fine(dof_handler.n_dofs());
    kept.interpolate(fine);
    const Mapping<2> &mapping = get_default_linear_mapping(triangulation);
    EXPECT_LT(error_of(mapping, dof_handler, fine, exact), 1e-10);

    MGTransferGraded<Vector<double>> transfer;
    transfer.build(dof_handler);
    MGLevelObject<Vector<double>> levels(0, 1);
    levels[1].reinit(dof_handler.n_dofs());
    transfer.prolongate(1, levels[1], coarse);
    transfer.copy_from_mg(dof_handler, fine, levels);
    EXPECT_LT(error_of(mapping, dof_handler, fine, exact), 1e-10);
  }

  TEST(Hierarchical, ConvergesExponentiallyOnLayersWithCurves)
  {
    Triangulation<2> triangulation;
    create_triangulation(Domains::curved_polygon(
                           {{{{0, 0}},
                             Domains::arc({1, 0}, {0, 1}, {}),
                             Domains::arc({0, 1}, {-1, 0}, {}),
                             Domains::arc({-1, 0}, {0, -1}, {}),
                             {{0, -1}}}}),
                         triangulation);
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary() && face->boundary_id() != 1 &&
          face->boundary_id() != 5)
        face->set_manifold_id(7);
    triangulation.set_manifold(7, SphericalManifold<2>());
    cut_geometric_layers(triangulation, 1e-9);
    EXPECT_EQ(triangulation.get_boundary_ids().size(), 5);
    EXPECT_EQ(n_geometric_layers(0.5, 1. / 1024), 10);

    const FormulaFunction exact(
      Formula::parse("r^(2/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))"));
    std::vector<double> errors;
    for (const unsigned int degree : {2, 4, 6})
      {
        DoFHandler<2> dof_handler(triangulation);
        dof_handler.distribute_dofs(FE_SimplexHierarchical(degree));
        const MappingHierarchical mapping(degree);
        const Vector<double>      u = harmonic(mapping, dof_handler, exact);
        errors.push_back(error_of(mapping, dof_handler, u, exact));
        // The error of zero against one is the root of the area.
        EXPECT_NEAR(error_of(mapping, dof_handler, Vector<double>(u.size()),
                             Functions::ConstantFunction<2>(1)),
                    std::sqrt(0.75 * pi), std::pow(0.02, degree));
      }
    EXPECT_GT(errors[0] / errors[1], 10);
    EXPECT_GT(errors[1] / errors[2], 10);
  }
} // namespace Testing
