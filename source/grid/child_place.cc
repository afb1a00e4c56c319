#include <cornermg/base/deal_ii.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "grid/child_place.h"
#include "grid/curves.h"

namespace CornerMG::internal
{
  namespace
  {
    using CellIterator = dealii::Triangulation<2>::cell_iterator;

    /** A vertex of a child of a triangle, in the triangle's reference cell. */
    Vec2
    mapped_vertex(const CellIterator &parent, const unsigned int vertex)
    {
      for (const unsigned int f : parent->face_indices())
        {
          const auto line = parent->line(f);
          if (parent->vertex_index(f) == vertex)
            return reference_vertices[f];
          if (line->child(0)->vertex_index(1) != vertex)
            continue;
          const double t = fraction_along(line, line->child(0)->vertex(1));
          return reference_face_point(
            f, line->vertex_index(0) == parent->vertex_index(f) ? t : 1 - t);
        }
      return {1. / 3, 1. / 3};
    }
  } // namespace

  ChildPlace
  ChildPlace::within(const ChildPlace &parent) const
  {
    const auto compose = [](const Place &outer, const Place &inner) {
      const Triangle map =
        Triangle::from_vertices(outer[0], outer[1], outer[2]);
      return Place{map.point(inner[0]), map.point(inner[1]),
                   map.point(inner[2])};
    };
    return {compose(parent.straight, straight), compose(parent.mapped, mapped)};
  }

  Place
  straight_place(const Triangle &parent, const std::array<Vec2, 3> &child)
  {
    const double noise = 1e-12 + 1e-15 * norm(parent.origin) *
                                   (norm(parent.edge_1) + norm(parent.edge_2)) /
                                   parent.area();
    const auto snap = [&](const double t) {
      return std::abs(t) < noise       ? 0 :
             std::abs(t - 0.5) < noise ? 0.5 :
             std::abs(t - 1) < noise   ? 1 :
                                         t;
    };
    Place place;
    for (unsigned int v = 0; v < 3; ++v)
      {
        const Vec2 p = parent.reference_point(child[v]);
        place[v] = {snap(p.x), std::abs(1 - p.x - p.y) < noise ? 1 - snap(p.x) :
                                                                 snap(p.y)};
      }
    return place;
  }

  bool
  lies_on_faces(const Place &place)
  {
    return std::all_of(place.begin(), place.end(), [](const Vec2 p) {
      return p.x == 0 || p.y == 0 || p.y == 1 - p.x;
    });
  }

  ChildPlace
  place_in_parent(const CellIterator &child)
  {
    const CellIterator parent = child->parent();
    if (child->n_vertices() == 4)
      {
        // Child c of a quadrilateral is the quarter at its vertex c.
        unsigned int c = 0;
        while (parent->child_index(c) != child->index())
          ++c;
        const Vec2  corner = {c % 2 == 0 ? 0 : 0.5, c < 2 ? 0 : 0.5};
        const Place place  = {corner, corner + Vec2{0.5, 0},
                              corner + Vec2{0, 0.5}};
        return {place, place};
      }

    ChildPlace place;
    place.straight = place.mapped =
      straight_place(to_triangle(parent),
                     {to_vec2(child->vertex(0)), to_vec2(child->vertex(1)),
                      to_vec2(child->vertex(2))});
    if (!lies_on_faces(place.straight))
      for (const unsigned int v : child->vertex_indices())
        place.mapped[v] = mapped_vertex(parent, child->vertex_index(v));
    return place;
  }
} // namespace CornerMG::internal
