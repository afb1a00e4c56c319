#include <cornermg/mesh/mesh_description.h>
#include <cornermg/mesh/obtuse_cells.h>
#include <cornermg/mesh/topology.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    /**
     * Rows of flat triangles, each row a region, with a part along each line
     * between them.
     */
    CoarseMesh
    flat_rows(Random &random)
    {
      const long long n         = 2 + random.below(5);
      const long long n_rows    = 1 + random.below(5);
      const double    height    = random.uniform(0.005, 0.1);
      const bool      is_tagged = random.below(2) == 0;
      MeshDescription description;
      const auto      node = [&](const long long i, const long long j) {
        return j * (n + 1) + i;
      };
      for (long long j = 0; j <= n_rows; ++j)
        for (long long i = 0; i <= n; ++i)
          {
            description.nodes.push_back(
              {node(i, j),
               {1. * i + 0.5 * j + random.uniform(-0.1, 0.1), height * j}});
            const long long number = 3 * node(i, j);
            const long long group  = is_tagged ? j + 1 : 1;
            if (i < n && (is_tagged || j == 0))
              description.elements.push_back(
                {number, {node(i, j), node(i + 1, j)}, {group}});
            if (i == n || j == n_rows)
              continue;
            description.elements.push_back(
              {number + 1,
               {node(i, j), node(i + 1, j), node(i, j + 1)},
               {group}});
            description.elements.push_back(
              {number + 2,
               {node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)},
               {group}});
          }
      return make_coarse_mesh(description);
    }

    /**
     * The areas of the regions, the lengths of the parts, and that of the
     * boundary.
     */
    std::vector<double>
    measures(const CoarseMesh &mesh)
    {
      const Topology      topology(mesh);
      std::vector<double> sizes;
      for (const Region &region : mesh.regions)
        {
          double &area = sizes.emplace_back();
          for (const unsigned int cell : region.cells)
            area +=
              cross(mesh.triangle(cell).edge_1, mesh.triangle(cell).edge_2) / 2;
        }
      for (const Part &part : mesh.parts)
        {
          double &length = sizes.emplace_back();
          for (const auto &[a, b] : part.edges)
            length += topology.find_edge(a, b) == no_index ?
                        NAN :
                        norm(mesh.vertices[b] - mesh.vertices[a]);
        }
      double &outline = sizes.emplace_back();
      for (const Topology::Edge &edge : topology.edges)
        outline += edge.at_boundary() ? norm(mesh.vertices[edge.vertices[0]] -
                                             mesh.vertices[edge.vertices[1]]) :
                                        0;
      return sizes;
    }
  } // namespace

  TEST(ObtuseCells, GoWithoutMovingAnyPartOrRegion)
  {
    for (unsigned int seed = 0; seed < 100; ++seed)
      {
        SCOPED_TRACE(seed);
        Random           random(seed);
        const CoarseMesh given = flat_rows(random);
        CoarseMesh       mesh  = given;
        EXPECT_EQ(remove_obtuse_cells(mesh), given.triangles.size());
        EXPECT_EQ(count_obtuse_cells(mesh), 0U);
        EXPECT_THAT(measures(mesh),
                    testing::Pointwise(testing::DoubleNear(1e-12),
                                       measures(given)));
        EXPECT_NEAR(area_of(mesh), area_of(given), 1e-12);
      }
  }

  TEST(ObtuseCells, UnevenCellsAtAVertexAreSplitInTheSameWay)
  {
    for (unsigned int seed = 0; seed < 50; ++seed)
      {
        SCOPED_TRACE(seed);
        Random             random(seed);
        const CoarseMesh   given  = flat_rows(random);
        CoarseMesh         mesh   = given;
        const unsigned int vertex = random.below(mesh.vertices.size());
        remove_obtuse_cells(mesh);
        even_out_cells_at(mesh, {vertex});
        EXPECT_EQ(count_obtuse_cells(mesh), 0U);
        EXPECT_THAT(measures(mesh),
                    testing::Pointwise(testing::DoubleNear(1e-12),
                                       measures(given)));
        const Topology topology(mesh);
        for (const auto &[cell, v] :
             topology.fan(topology.vertex_cells[vertex]).cells)
          EXPECT_LE(std::abs(
                      std::log(norm(mesh.triangle(cell).face(v)) /
                               norm(mesh.triangle(cell).face((v + 2) % 3)))),
                    std::log(3.001));
      }
  }
} // namespace Testing
