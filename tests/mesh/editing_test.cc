#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/mesh_description.h>
#include <cornermg/mesh/topology.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    /**
     * Unit squares in a 3 by 3 grid with the nodes 10 j + i, and a part 1 along
     * some edges.
     */
    CoarseMesh
    grid_with_curve(const std::vector<long long> &curve)
    {
      MeshDescription grid;
      for (int j = 0; j < 4; ++j)
        for (int i = 0; i < 4; ++i)
          {
            const long long node = 10 * j + i;
            grid.nodes.push_back({node, {1. * i, 1. * j}});
            if (i < 3 && j < 3)
              grid.elements.push_back(
                {node, {node, node + 1, node + 11, node + 10}});
          }
      for (std::size_t i = 1; i < curve.size(); ++i)
        grid.elements.push_back({0, {curve[i - 1], curve[i]}, {1}});
      return make_coarse_mesh(grid);
    }

    double
    perimeter(const CoarseMesh &mesh)
    {
      double length = 0;
      for (const Topology::Edge &edge : Topology(mesh).edges)
        length += edge.at_boundary() ? norm(mesh.vertices[edge.vertices[0]] -
                                            mesh.vertices[edge.vertices[1]]) :
                                       0;
      return length;
    }
  } // namespace

  TEST(Cracks, DoubleEveryVertexButTheTips)
  {
    struct Case
    {
      std::vector<long long> curve;
      std::size_t            n_vertices;
    };
    for (const auto &[curve, n_vertices] :
         {Case{{10, 11}, 17}, Case{{10, 11, 12}, 18}, Case{{11, 12, 22}, 17},
          Case{{11, 12}, 18}, Case{{10, 11, 12, 13}, 20}})
      {
        CoarseMesh mesh = grid_with_curve(curve);
        cut_cracks(mesh, {"1"});
        EXPECT_EQ(mesh.vertices.size(), n_vertices);
        EXPECT_NEAR(perimeter(mesh), 12 + 2. * (curve.size() - 1), 1e-13);
        EXPECT_NEAR(area_of(mesh), 9, 1e-13);
      }
    CoarseMesh mesh = grid_with_curve({0, 1});
    EXPECT_REFUSED(cut_cracks(mesh, {"1"}), "lies on the boundary");
  }

  TEST(Editing, InsertsVerticesAndKeepsParts)
  {
    CoarseMesh mesh = Domains::square();
    for (const Vec2 point :
         {Vec2{0.5, 0.5}, Vec2{0.7, 0.2}, Vec2{0.25, 0}, Vec2{1, 1}})
      {
        const unsigned int vertex = insert_vertex(mesh, point);
        EXPECT_NEAR(norm(mesh.vertices[vertex] - point), 0, 1e-15);
      }
    EXPECT_EQ(mesh.vertices.size(), 7U);
    EXPECT_NEAR(perimeter(mesh), 4, 1e-14);
    EXPECT_EQ(mesh.find_parts("bottom")[0]->edges.size(), 2U);
    EXPECT_REFUSED(insert_vertex(mesh, {2, 0}), "outside");
    EXPECT_REFUSED(add_part(mesh, "far", Formula::parse("x > 1")),
                   "no boundary edge");
  }

  TEST(Validation, RefusesHangingNodesAndHiddenOverlaps)
  {
    MeshDescription mesh;
    mesh.nodes    = {{1, {0, 0}},     {2, {2, 0}},  {3, {1, 2}},
                     {4, {1, 0}},     {5, {1, -1}}, {6, {0.9, 0.5}},
                     {7, {1.1, 0.5}}, {8, {1, 0.7}}};
    mesh.elements = {{11, {1, 2, 3}}, {12, {1, 4, 5}}, {13, {4, 2, 5}}};
    EXPECT_REFUSED(make_coarse_mesh(mesh), "an edge of element 11");
    mesh.elements = {{11, {1, 2, 3}}, {12, {6, 7, 8}}};
    EXPECT_REFUSED(make_coarse_mesh(mesh), "Elements 11 and 12 overlap");
  }

  TEST(Validation, SplitsAMixedMeshWithANotice)
  {
    MeshDescription mixed;
    mixed.nodes = {
      {1, {0, 0}}, {2, {1, 0}}, {3, {1, 1}}, {4, {0, 1}}, {5, {2, 0}}};
    mixed.elements        = {{1, {1, 4, 3, 2}}, {2, {2, 5, 3}}};
    const CoarseMesh mesh = make_coarse_mesh(mixed);
    EXPECT_FALSE(mesh.has_quadrilaterals);
    EXPECT_THAT(mesh.notices, testing::ElementsAre(
                                testing::HasSubstr("split into triangles")));
    EXPECT_TRUE(grid_with_curve({}).has_quadrilaterals);
  }

  TEST(Polygon, HasItsHolesAtAnyScaleAndPlace)
  {
    for (const Motion motion :
         {Motion{}, Motion{1, 1e-7}, Motion{2, 1e3, {4e6, -5e6}}})
      {
        std::vector<std::vector<Vec2>> loops = {
          {{0, 0}, {0, 3}, {4, 3}, {4, 0}, {0, 0}},
          {{1, 1}, {2, 1}, {2, 2}, {1, 2}}};
        for (auto &loop : loops)
          std::transform(loop.begin(), loop.end(), loop.begin(), motion);
        const CoarseMesh mesh = Domains::polygon(loops);
        EXPECT_NEAR(area_of(mesh) / std::pow(motion.scale, 2), 11, 1e-9);
        EXPECT_NEAR(perimeter(mesh) / motion.scale, 18, 1e-9);
        EXPECT_FALSE(mesh.find_parts("hole 1")[0]->edges.empty());
      }
    EXPECT_REFUSED(Domains::polygon({{{0, 0}, {1, 1}, {1, 0}, {0, 1}}}),
                   "cross or touch");
    EXPECT_REFUSED(Domains::polygon({{{0, 0}, {1, 0}, {2, 0}}}),
                   "cross or touch");
    EXPECT_REFUSED(Domains::polygon(
                     {{{0, 0}, {1, 0}, {0, 1}}, {{2, 2}, {3, 2}, {2, 3}}}),
                   "Hole 1 lies outside");
  }
} // namespace Testing
