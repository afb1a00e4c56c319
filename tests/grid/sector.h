#ifndef cornermg_tests_grid_sector_h
#define cornermg_tests_grid_sector_h

#include <cornermg/base/deal_ii.h>
#include <cornermg/grid/scoped_flat_manifold.h>
#include <cornermg/grid/triangulation.h>

#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "base/helpers.h"

namespace Testing
{
  /** The boundary id and the manifold id of the arc. */
  constexpr unsigned int arc_id = 7;

  /** So many eighths of the unit disc, as a fan about the origin. */
  inline void
  make_sector(dealii::Triangulation<2> &triangulation,
              const unsigned int        n_eighths)
  {
    CoarseMesh mesh;
    mesh.vertices = {{0, 0}};
    for (unsigned int i = 0; i <= std::min(n_eighths, 7U); ++i)
      mesh.vertices.push_back({std::cos(i * pi / 4), std::sin(i * pi / 4)});
    for (unsigned int i = 0; i < n_eighths; ++i)
      mesh.triangles.push_back({0, i + 1, (i + 1) % 8 + 1});
    create_triangulation(mesh, triangulation);
    for (const auto &face : triangulation.active_face_iterators())
      if (face->vertex_index(0) != 0 && face->vertex_index(1) != 0)
        {
          face->set_boundary_id(arc_id);
          face->set_manifold_id(arc_id);
        }
    triangulation.set_manifold(arc_id, dealii::SphericalManifold<2>());
  }

  /** The shortest active edge that ends in a point. */
  inline double
  shortest_edge_at(const dealii::Triangulation<2> &triangulation,
                   const dealii::Point<2>         &point)
  {
    double shortest = INFINITY;
    for (const auto &face : triangulation.active_face_iterators())
      if (std::min(point.distance(face->vertex(0)),
                   point.distance(face->vertex(1))) < 1e-13)
        shortest = std::min(shortest, face->measure());
    return shortest;
  }
} // namespace Testing

#endif
