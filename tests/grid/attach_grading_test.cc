#include <cornermg/grid/graded_manifold.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include "grid/graded_space.h"
#include "grid/sector.h"

namespace Testing
{
  namespace
  {
    using dealii::Point;
    using Triangulation = dealii::Triangulation<2>;

    constexpr double ratio = 0.2;

    std::vector<Corner>
    corner_at(const Point<2> &point)
    {
      Corner corner;
      corner.point = to_vec2(point);
      corner.ratio = ratio;
      return {corner};
    }

    void
    make_graded_l_shape(Triangulation &triangulation)
    {
      create_triangulation(Domains::l_shape(), triangulation);
      attach_grading(triangulation, corner_at({0, 0}));
    }

    void
    refine_one_cell(Triangulation &triangulation)
    {
      triangulation.begin_active()->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
    }
  } // namespace

  TEST(CurvedCorners, HaveTheAnglesOfTheTangents)
  {
    Triangulation disc, sector, quadrilaterals, annulus;
    make_sector(disc, 8);
    make_sector(sector, 6);
    dealii::GridGenerator::hyper_ball(quadrilaterals);
    dealii::GridGenerator::hyper_shell(annulus, {3, -40}, 0.5, 1, 6);
    CornerSettings cubic;
    cubic.order = 3;
    for (const Triangulation *const smooth : {&disc, &quadrilaterals, &annulus})
      {
        EXPECT_TRUE(find_corners(*smooth, {}, cubic).empty());
        CoarseMesh polygon = to_coarse_mesh(*smooth);
        EXPECT_TRUE(find_corners(polygon, cubic).empty());
        polygon.curved_edges.clear();
        EXPECT_EQ(find_corners(polygon, cubic).empty(),
                  smooth == &quadrilaterals);
      }

    // Between Dirichlet and Neumann, a right angle has the whole exponent 1.
    const std::vector<Corner> corners =
      find_corners(sector, {{arc_id, EdgeCondition::neumann}}, cubic);
    ASSERT_EQ(corners.size(), 1U);
    EXPECT_NEAR(corners[0].exponent, 2. / 3, 1e-9);

    // A change of condition on a smooth curve is a corner of 180 degrees.
    disc.begin_active()->face(1)->set_boundary_id(1);
    const std::vector<Corner> changes =
      find_corners(disc, {{1, EdgeCondition::neumann}});
    ASSERT_EQ(changes.size(), 2U);
    EXPECT_NEAR(changes[0].exponent, 0.5, 1e-9);
    EXPECT_REFUSED(find_corners(disc, {{3, EdgeCondition::neumann}}), "3");
  }

  TEST(CurvedCorners, OfALensAreThoseOfItsArcs)
  {
    // Two unit circles with their centers one apart meet at 120 degrees.
    const double     top  = std::sqrt(0.75);
    const CoarseMesh mesh = {{{0, -top}, {0.5, 0}, {0, top}, {-0.5, 0}},
                             {{0, 1, 3}, {1, 2, 3}},
                             {},
                             {},
                             false,
                             {}};
    Triangulation    lens;
    create_triangulation(mesh, lens);
    for (const auto &face : lens.active_face_iterators())
      if (face->at_boundary())
        face->set_manifold_id(face->center()[0] > 0 ? 1 : 2);
    lens.set_manifold(1, dealii::SphericalManifold<2>(Point<2>(-0.5, 0)));
    lens.set_manifold(2, dealii::PolarManifold<2>(Point<2>(0.5, 0)));
    CornerSettings quadratic;
    quadratic.order                   = 2;
    const std::vector<Corner> corners = find_corners(lens, {}, quadratic);
    ASSERT_EQ(corners.size(), 2U);
    for (const Corner &corner : corners)
      EXPECT_NEAR(corner.exponent, 1.5, 1e-7);
  }

  TEST(AttachGrading, KeepsManifoldsAndGradesAlongThem)
  {
    for (const Point<2> &corner : {Point<2>(0, 0), Point<2>(1, 0)})
      {
        Triangulation sector;
        make_sector(sector, 6);
        attach_grading(sector, corner_at(corner));
        sector.refine_global(4);
        double area = 0, shortest_arc = 1;
        for (const auto &cell : sector.active_cell_iterators())
          area += cross(to_triangle(cell).edge_1, to_triangle(cell).edge_2) / 2;
        for (const auto &face : sector.active_face_iterators())
          if (face->boundary_id() == arc_id)
            {
              EXPECT_EQ(face->manifold_id(), arc_id);
              EXPECT_NEAR(face->vertex(0).norm(), 1, 1e-14);
              shortest_arc = std::min(shortest_arc, face->measure());
            }
        EXPECT_NEAR(area, 0.75 * pi, 2e-3);
        if (corner[0] == 0)
          EXPECT_NEAR(shortest_edge_at(sector, corner), std::pow(ratio, 4),
                      1e-15);
        else
          EXPECT_NEAR(shortest_arc / (pi / 4 * std::pow(ratio, 4)), 1, 0.1);
      }
  }

  TEST(AttachGrading, RefusesAManifoldThatReplacesIt)
  {
    Triangulation triangulation;
    make_graded_l_shape(triangulation);
    triangulation.set_manifold(0, dealii::SphericalManifold<2>(Point<2>(9, 9)));
    EXPECT_REFUSED(triangulation.refine_global(), "attach_grading() last");
  }

  TEST(AttachGrading, FollowsItsVertices)
  {
    // The shift puts another vertex where the corner was.
    Triangulation triangulation;
    make_graded_l_shape(triangulation);
    dealii::GridTools::shift(Point<2>(0, -1), triangulation);
    triangulation.refine_global();
    dealii::GridTools::scale(2, triangulation);
    triangulation.refine_global(2);
    EXPECT_NEAR(shortest_edge_at(triangulation, {0, -2}),
                2 * std::pow(ratio, 3), 1e-14);
    EXPECT_GT(shortest_edge_at(triangulation, {0, 0}), 0.2);
  }

  TEST(AttachGrading, GoesAlongWithACopyOrAMove)
  {
    auto original = std::make_unique<Triangulation>();
    make_graded_l_shape(*original);
    original->refine_global();
    Triangulation copy;
    copy.copy_triangulation(*original);
    Triangulation moved(std::move(*original));
    original.reset();
    for (Triangulation *const heir : {&copy, &moved})
      {
        heir->refine_global(2);
        EXPECT_NEAR(shortest_edge_at(*heir, {0, 0}), std::pow(ratio, 3), 1e-15);
        EXPECT_REFUSED(refine_one_cell(*heir), "hanging nodes");
      }
    copy.refine_global();
    EXPECT_NEAR(shortest_edge_at(copy, {0, 0}), std::pow(ratio, 4), 1e-15);
  }

  TEST(AttachGrading, EndsWithClearAndGivesWayToASecondCall)
  {
    Triangulation triangulation;
    make_graded_l_shape(triangulation);
    attach_grading(triangulation, corner_at({0, 1}));
    triangulation.refine_global(2);
    EXPECT_NEAR(shortest_edge_at(triangulation, {0, 1}), ratio * ratio, 1e-15);
    EXPECT_GT(shortest_edge_at(triangulation, {0, 0}), 0.2);

    triangulation.clear();
    dealii::GridGenerator::hyper_ball(triangulation);
    refine_one_cell(triangulation);
    EXPECT_EQ(triangulation.n_active_cells(), 8U);
  }

  TEST(MultilevelTriangulation, TakesTheSmoothingFlagOfStep16)
  {
    MultilevelTriangulation<> triangles(
      Triangulation::limit_level_difference_at_vertices);
    make_graded_l_shape(triangles);
    const unsigned int n_coarse = triangles.n_cells();
    triangles.refine_global(3);
    dealii::DoFHandler<2> dof_handler(triangles);
    dof_handler.distribute_dofs(dealii::FE_SimplexDGP<2>(1));
    dof_handler.distribute_mg_dofs();
    EXPECT_EQ(dof_handler.n_dofs(2), 3 * 16 * n_coarse);

    // On quadrilaterals it has the effect of the flag, given or not.
    MultilevelTriangulation<> ours;
    Triangulation stock(Triangulation::limit_level_difference_at_vertices);
    for (Triangulation *const square :
         {static_cast<Triangulation *>(&ours), &stock})
      {
        dealii::GridGenerator::subdivided_hyper_cube(*square, 2);
        refine_one_cell(*square);
        square->begin(0)->child(3)->set_refine_flag();
        square->execute_coarsening_and_refinement();
      }
    EXPECT_EQ(ours.n_active_cells(), stock.n_active_cells());
  }

  TEST(AttachGrading, GoesDeeperAlongACircleThanItsManifoldCanTell)
  {
    Triangulation triangulation;
    make_sector(triangulation, 1);
    dealii::GridTools::shift(Point<2>(-1, 0), triangulation);
    triangulation.set_manifold(arc_id, dealii::SphericalManifold<2>({-1, 0}));
    std::vector<Corner> corners = corner_at({0, 0});
    corners[0].ratio            = 0.01;
    attach_grading(triangulation, corners);
    triangulation.refine_global(6);
    for (const auto &cell : triangulation.active_cell_iterators())
      ASSERT_GT(to_triangle(cell).area(), 0);
    EXPECT_NEAR(shortest_edge_at(triangulation, {0, 0}) / (1e-12 * pi / 4), 1,
                0.01);
  }

  TEST(AttachGrading, ReturnsAfterAScopedFlatManifold)
  {
    Triangulation triangulation;
    make_sector(triangulation, 6);
    {
      const ScopedFlatManifold flat(triangulation);
      EXPECT_REFUSED(attach_grading(triangulation), "Let it end");
    }
    attach_grading(triangulation, corner_at({0, 0}));
    triangulation.refine_global();
    {
      const ScopedFlatManifold flat(triangulation);
      for (const auto &cell : triangulation.cell_iterators())
        for (const auto &face : cell->face_iterators())
          EXPECT_EQ(face->manifold_id(), dealii::numbers::flat_manifold_id);
      EXPECT_REFUSED(triangulation.refine_global(), "Let it end");
      Triangulation copy;
      EXPECT_REFUSED(copy.copy_triangulation(triangulation), "Let it end");
    }
    triangulation.refine_global();
    EXPECT_NEAR(shortest_edge_at(triangulation, {0, 0}), ratio * ratio, 1e-14);
    for (const auto &face : triangulation.active_face_iterators())
      if (face->boundary_id() == arc_id)
        {
          EXPECT_NEAR(face->vertex(1).norm(), 1, 1e-14);
        }
  }
} // namespace Testing
