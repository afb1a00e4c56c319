#ifndef cornermg_grid_curves_h
#define cornermg_grid_curves_h

#include <cornermg/mesh/coarse_mesh.h>

#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria.h>

#include <optional>

/** What the manifolds of a triangulation say about the shape of its edges. */
namespace CornerMG::internal
{
  using LineIterator = dealii::Triangulation<2>::line_iterator;

  /**
   * The point at the fraction @p t of the way from @p a to @p b, where
   * deal.II's mappings put it.
   */
  dealii::Point<2>
  point_between(const dealii::Manifold<2> &manifold,
                const dealii::Point<2>    &a,
                const dealii::Point<2>    &b,
                double                     t);

  /** The fraction at which point_between() gives a point of the line. */
  double
  fraction_along(const LineIterator &line, const dealii::Point<2> &point);

  /** The ends and tangents of a line, or nothing if it is straight. */
  std::optional<CurvedEdge>
  curve_of(const LineIterator &line);
} // namespace CornerMG::internal

#endif
