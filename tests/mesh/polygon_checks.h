#ifndef cornermg_tests_mesh_polygon_checks_h
#define cornermg_tests_mesh_polygon_checks_h

#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/topology.h>

#include <set>

#include "base/helpers.h"

namespace Testing
{
  using Loop  = std::vector<Vec2>;
  using Loops = std::vector<Loop>;

  inline Loop
  rectangle(const Vec2 lower, const Vec2 upper)
  {
    return {lower, {upper.x, lower.y}, upper, {lower.x, upper.y}};
  }

  inline Loop
  regular_polygon(const unsigned int n, const Motion &motion = {})
  {
    Loop loop;
    for (unsigned int i = 0; i < n; ++i)
      loop.push_back(motion(Motion{2 * pi * i / n}(Vec2{1, 0})));
    return loop;
  }

  inline Loops
  moved(Loops loops, const Motion &motion)
  {
    for (Loop &loop : loops)
      for (Vec2 &point : loop)
        point = motion(point);
    return loops;
  }

  /**
   * Mesh the loops and hold the mesh to all that Domains::polygon() promises of
   * any polygon. No loop may repeat its first point at its end.
   */
  inline CoarseMesh
  checked_polygon(const Loops &loops)
  {
    CoarseMesh mesh      = Domains::polygon(loops);
    double     round_off = 0;
    for (const Vec2 vertex : mesh.vertices)
      round_off = std::max(round_off, 2e-15 * norm(vertex));

    double area          = 0;
    double largest_angle = 0;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      {
        const Triangle t = mesh.triangle(cell);
        area += t.area();
        for (unsigned int f = 0; f < 3; ++f)
          largest_angle =
            std::max(largest_angle,
                     angle_between(t.face(f), -1. * t.face((f + 2) % 3)));
      }
    EXPECT_LE(largest_angle, 120.51 * pi / 180);

    // Each edge of the boundary is in one side, and each side is covered.
    const Topology         topology(mesh);
    std::set<unsigned int> boundary;
    for (unsigned int e = 0; e < topology.edges.size(); ++e)
      if (topology.edges[e].at_boundary())
        boundary.insert(e);
    unsigned int n_sides   = 0;
    double       enclosed  = 0;
    double       perimeter = 0;
    for (const Loop &loop : loops)
      {
        double signed_area = 0;
        for (std::size_t i = 0; i < loop.size(); ++i)
          {
            const Vec2 a = loop[i];
            const Vec2 b = loop[(i + 1) % loop.size()];
            signed_area += cross(a - loop[0], b - loop[0]) / 2;
            double length = 0;
            for (const auto &[v, w] :
                 mesh.find_parts(std::to_string(++n_sides)).at(0)->edges)
              {
                EXPECT_EQ(boundary.erase(topology.find_edge(v, w)), 1U);
                const Vec2 point = mesh.vertices[v];
                EXPECT_LE(norm(point - closest_on_segment(point, a, b)),
                          round_off);
                length += norm(mesh.vertices[w] - point);
              }
            EXPECT_NEAR(length, norm(b - a), 10 * round_off);
            perimeter += length;
          }
        enclosed += (&loop == &loops[0] ? 1 : -1) * std::abs(signed_area);
      }
    EXPECT_TRUE(boundary.empty());
    EXPECT_NEAR(area, enclosed, 10 * perimeter * round_off);
    return mesh;
  }
} // namespace Testing

#endif
