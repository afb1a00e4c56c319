#include <cornermg/base/deal_ii.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "assembled/bent_mapping.h"

namespace CornerMG::internal
{
  Vec2
  bent_point(const Problem     &problem,
             const unsigned int coarse_cell,
             const Vec2         point)
  {
    const CellMap whole = problem.cell_map(coarse_cell);
    if (!whole.is_curved())
      return point;
    // Taken from the nearest vertex, the map keeps that in its place.
    const CellMap map = whole.from_vertex(
      std::min_element(whole.vertices.begin(), whole.vertices.end(),
                       [&](const Vec2 a, const Vec2 b) {
                         return norm(a - point) < norm(b - point);
                       }) -
      whole.vertices.begin());
    const auto &[a, b, c] = map.vertices;
    return map.point(Triangle::from_vertices(a, b, c).reference_point(point));
  }

  dealii::Point<2>
  BentMapping::point_on_face(
    const dealii::Triangulation<2>::cell_iterator &cell,
    const unsigned int                             face,
    const double                                   t) const
  {
    dealii::Triangulation<2>::cell_iterator coarse = cell;
    while (coarse->level() > 0)
      coarse = coarse->parent();
    return to_point(bent_point(problem, coarse->index(),
                               (1 - t) * to_vec2(cell->vertex(face)) +
                                 t * to_vec2(cell->vertex((face + 1) % 3))));
  }
} // namespace CornerMG::internal
