#ifndef cornermg_grid_child_place_h
#define cornermg_grid_child_place_h

#include <cornermg/base/geometry.h>

#include <deal.II/grid/tria.h>

namespace CornerMG::internal
{
  /**
   * A part of a cell, by its first three vertices in the reference coordinates
   * of that cell. They fix an affine map, for a quadrilateral too.
   */
  using Place = std::array<Vec2, 3>;

  /** Where a cell lies in its parent. The two differ beside a curved edge. */
  struct ChildPlace
  {
    /**
     * In the straight triangle of the parent's vertices, or just outside it.
     */
    Place straight = reference_vertices;

    /** In the parent's reference cell, with new vertices on its faces. */
    Place mapped = reference_vertices;

    /** The place of this cell in its grandparent. */
    ChildPlace
    within(const ChildPlace &parent) const;
  };

  /** The place of a cell that has a parent. */
  ChildPlace
  place_in_parent(const dealii::Triangulation<2>::cell_iterator &child);

  /**
   * ChildPlace::straight from coordinates alone, which is much faster. Vertices
   * that miss a face or its middle by round-off are put there.
   */
  Place
  straight_place(const Triangle &parent, const std::array<Vec2, 3> &child);

  /** Whether the vertices of a straight place lie on the parent's faces. */
  bool
  lies_on_faces(const Place &place);
} // namespace CornerMG::internal

#endif
