#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/read_mesh.h>

#include <gmsh.h>

#include "hp/problems.h"

namespace Testing
{
  namespace
  {
    /**
     * Gmsh's mesh of an ellipse of semi-axes 1 and @p b, around a circular core
     * of radius 0.4.
     */
    std::filesystem::path
    write_ellipse(const Scratch     &scratch,
                  const std::string &name,
                  const double       b,
                  const int          order,
                  const bool         has_quadrilaterals = false)
    {
      gmsh::initialize(0, nullptr, false);
      gmsh::option::setNumber("General.Verbosity", 0);
      gmsh::vectorpair              pieces;
      std::vector<gmsh::vectorpair> origins;
      gmsh::model::occ::addDisk(0, 0, 0, 1, b, 1);
      gmsh::model::occ::addDisk(0, 0, 0, 0.4, 0.4, 2);
      gmsh::model::occ::fragment({{2, 1}}, {{2, 2}}, pieces, origins);
      gmsh::model::occ::synchronize();
      for (const auto &[dimension, tag] : pieces)
        gmsh::model::addPhysicalGroup(dimension, {tag},
                                      tag == origins[1][0].second ? 2 : 1);
      gmsh::option::setNumber("Mesh.MeshSizeMax", 0.2);
      gmsh::option::setNumber("Mesh.RecombineAll", has_quadrilaterals ? 1 : 0);
      gmsh::model::mesh::generate(2);
      gmsh::model::mesh::setOrder(order);
      gmsh::write((scratch.path / name).string());
      gmsh::finalize();
      return scratch.path / name;
    }

    MeshFileOptions
    with_curves()
    {
      MeshFileOptions options;
      options.follow_curves = true;
      return options;
    }
  } // namespace

  TEST(Curves, PolygonsWithArcsHaveTheirAreas)
  {
    using namespace Domains;
    EXPECT_NEAR(curved_polygon(
                  {{{{0, 0}}, arc({4, 0}, {0, 4}, {0, 0}), {{0, 4}}},
                   {circle({1, 1}, 0.3)}})
                  .area(),
                pi * 3.91, 1e-13);
    // A thin ring, a hole close to the rim, and a bent crack.
    EXPECT_NEAR(
      curved_polygon({{circle({0, 0}, 1)}, {circle({0, 0}, 0.99)}}).area(),
      pi * 0.0199, 1e-13);
    EXPECT_NEAR(
      curved_polygon({{circle({0, 0}, 1)}, {circle({0.4, 0.3}, 0.499)}}).area(),
      pi * (1 - 0.499 * 0.499), 1e-13);
    const CoarseMesh cracked = curved_polygon(
      {{circle({0, 0}, 2)},
       {arc({1, 0}, {0, 1}, {0, 0}), arc({0, 1}, {1, 0}, {0, 0})}});
    EXPECT_NEAR(cracked.area(), 4 * pi, 1e-13);
    const std::vector<Corner> tips = find_corners(cracked);
    ASSERT_EQ(tips.size(), 2);
    EXPECT_NEAR(tips[0].exponent, 0.5, 1e-12);
    EXPECT_EQ(find_corners(curved_polygon({{circle({0, 0}, 2)},
                                           {circle({0, 0}, 1)},
                                           {{{0.6, 0.8}}, {{0.9, 1.2}}}}))
                .size(),
              1);
  }

  TEST(Curves, BadOnesAreRefusedWithTheirSides)
  {
    const auto polygon = [](const char *const text,
                            const char *const curves = "") {
      run_file("", {{"Mesh/Domain", "polygon"},
                    {"Mesh/Polygon", text},
                    {"Mesh/Curves", curves},
                    {"Mesh/Refinements", "0"}});
    };
    EXPECT_REFUSED(polygon("0,0; 1,0; arc 0,0; 0,2"), "Make the two equal");
    EXPECT_REFUSED(polygon("-1,0; 1,0; arc 0,0"), "half a circle");
    EXPECT_REFUSED(polygon("0,0; circle 1,1,1"), "a loop of its own");
    EXPECT_REFUSED(polygon("circle 0,0,1 | circle 0.8,0,0.5"), "Sides 1 and 2");
    EXPECT_REFUSED(polygon("0,0; 1,0; 0,1", "2: x^2 + y^2 - 2"),
                   "does not lie on the curve");
  }

  TEST(Curves, AFormulaBendsAPolygonOrAMesh)
  {
    const Results ellipse =
      solve_to("1e-10", {{"Mesh/Polygon", "2,0; 0,1; -2,0; 0,-1"},
                         {"Mesh/Curves", "outer: x^2/4 + y^2 - 1"},
                         {"Problem/Equation", "torsion"}});
    expect_digits(*ellipse.extrapolated_energy, 8 * pi / 5, 1e-10);
    EXPECT_TRUE(ellipse.corners.empty());

    CoarseMesh mesh = Domains::square();
    for (const char *const side : {"left", "right", "bottom", "top"})
      bend_part(mesh, side, Formula::parse("(x-0.5)^2 + (y-0.5)^2 - 0.5"));
    repair_curved_cells(mesh);
    insert_vertex(mesh, {0.5, 1.19});
    repair_curved_cells(mesh);
    EXPECT_NEAR(mesh.area(), pi / 2, 1e-13);
  }

  TEST(Curves, FilesOfHigherOrderAreFollowedWithoutCorners)
  {
    const Scratch scratch;
    for (const char *const name : {"a.msh", "a.vtk", "a.inp", "a.mesh"})
      EXPECT_NEAR(
        read_mesh(write_ellipse(scratch, name, 1, 2), with_curves()).area(), pi,
        1e-10)
        << name;
    EXPECT_NEAR(read_mesh(write_ellipse(scratch, "a.msh", 1, 3, true),
                          with_curves())
                  .area(),
                pi, 1e-10);
    for (const auto &[order, tolerance] :
         {std::pair(2, 1e-4), std::pair(4, 1e-6)})
      {
        const CoarseMesh mesh =
          read_mesh(write_ellipse(scratch, "a.msh", 0.7, order), with_curves());
        EXPECT_NEAR(mesh.area(), 0.7 * pi, tolerance);
        EXPECT_TRUE(find_corners(mesh, {{}, {}, 0.3, 3}).empty());
      }
    EXPECT_TRUE(read_mesh(scratch.path / "a.msh").curved_edges.empty());
  }

  TEST(Curves, AnInterfaceIsFollowedByHighAndLowDegrees)
  {
    const Scratch  scratch;
    const Settings problem = {{"Mesh/Domain",
                               write_ellipse(scratch, "a.msh", 1, 2).string()},
                              {"Problem/Coefficient", "1: 1; 2: 10"},
                              {"Output/Points", "0, 0"}};
    const double   truth   = (1 - 0.16) / 4 + 0.16 / 40;
    expect_digits(solve_to("1e-10", problem).extrapolated_point_values.at(0),
                  truth, 1e-10);
    Settings low = problem;
    low.emplace_back("Mesh/Refinements", "4");
    expect_digits(run_file("", low).extrapolated_point_values.at(0), truth,
                  1e-4);
  }

  TEST(Curves, APointOnAnInterfaceHasTheMeanOfBothGradients)
  {
    // The radial slope is -r / 2 over the coefficient.
    const Scratch scratch;
    for (const char *const backend : {"auto", "assembled"})
      EXPECT_NEAR(run_file("",
                           {{"Mesh/Domain",
                             write_ellipse(scratch, "a.msh", 1, 2).string()},
                            {"Mesh/Refinements", "4"},
                            {"Problem/Coefficient", "1: 1; 2: 10"},
                            {"Solver/Backend", backend},
                            {"Output/Points", "0.24, 0.32"}})
                    .levels.back()
                    .point_gradients.at(0)
                    .x,
                  -0.12 * (1 + 0.1) / 2, 3e-3)
        << backend;
  }

  TEST(Curves, FluxesAloneBalanceOnTheFineCells)
  {
    // The solution of mean zero is 1/8 - r² / 4.
    for (const auto &[method, degree] :
         {std::pair("continuous", "1"), std::pair("continuous", "2"),
          std::pair("sip", "1")})
      EXPECT_NEAR(run_file("", {{"Mesh/Domain", "polygon"},
                                {"Mesh/Polygon", "circle 0,0,1"},
                                {"Mesh/Refinements", "3"},
                                {"Discretization/Method", method},
                                {"Discretization/Degree", degree},
                                {"Boundary/Neumann", "all: -0.5"},
                                {"Output/Points", "0, 0"}})
                    .levels.back()
                    .point_values.at(0),
                  0.125, 1e-3)
        << method << degree;
  }

  TEST(Curves, ABodySlidesAlongOneWithoutLocking)
  {
    const Settings ring = {{"Mesh/Domain", "polygon"},
                           {"Mesh/Polygon", "circle 0,0,2 | circle 0,0,1"},
                           {"Mesh/Refinements", "4"},
                           {"Problem/Equation", "plane stress"},
                           {"Problem/Poisson ratio", "0"},
                           {"Problem/Right hand side", "(0, 0)"},
                           {"Boundary/Symmetry", "outer"},
                           {"Boundary/Displacement", "hole 1: (-y, x)"}};
    // Nothing resists the turn of the whole ring, so it has no energy.
    const Results results = run_file("", ring);
    EXPECT_LT(results.levels.back().energy, 1e-10);
  }

  TEST(Curves, LowDegreesKeepTheirOrders)
  {
    // Degree 2 shows its order at a corner only on finer levels, so it gets a
    // smooth solution.
    for (const auto &[method, degree] :
         {std::pair("continuous", 1), std::pair("continuous", 2),
          std::pair("sip", 1), std::pair("crouzeix-raviart", 1)})
      {
        const Results results =
          run_file("",
                   {{"Mesh/Domain", "polygon"},
                    {"Mesh/Polygon",
                     degree == 1 ?
                       "0,0; 1,0; arc 0,0; 0,1; arc 0,0; -1,0; arc 0,0; 0,-1" :
                       "0,-1; arc 0,0; 1,0; arc 0,0; 0,1; arc 0,0; -1,0; arc "
                       "0,0; -0.6,-0.8; arc 0,0"},
                    {"Mesh/Refinements", "4"},
                    {"Discretization/Method", method},
                    {"Discretization/Degree", std::to_string(degree)},
                    {"Problem/Exact solution",
                     degree == 1 ? "(1 - r^2) * r^(2/3) * sin(2/3 * theta)" :
                                   "(1 - r^2) * exp(x)"},
                    {"Problem/Right hand side", "exact"},
                    {"Boundary/Dirichlet", "1, 2, 4, 5: 0"},
                    {"Boundary/Robin", "3: (1, exact)"},
                    {"Output/Points", "-0.6, 0.8"}});
        const auto last = results.levels.rbegin();
        EXPECT_GT(std::log2(last[1].errors->energy / last[0].errors->energy),
                  degree - 0.2)
          << method;
        EXPECT_GT(std::log2(last[1].errors->l2 / last[0].errors->l2),
                  degree + 0.7)
          << method;
        EXPECT_NEAR(last->point_values.at(0), 0, 5e-3) << method;
      }
  }

  TEST(Curves, MorleysElementGivesTheSupportedDisc)
  {
    const Results results = run_file("", {{"Mesh/Domain", "polygon"},
                                          {"Mesh/Polygon", "circle 0,0,1"},
                                          {"Mesh/Refinements", "5"},
                                          {"Problem/Equation", "plate"},
                                          {"Boundary/Simply supported", "all"},
                                          {"Output/Points", "0, 0"}});
    expect_digits(results.extrapolated_point_values.at(0), 5.3 / (64 * 1.3),
                  3e-3);
    EXPECT_LE(results.levels.back().report.iterations(), 25);
    EXPECT_THAT(results.notices, testing::IsEmpty());
  }
} // namespace Testing
