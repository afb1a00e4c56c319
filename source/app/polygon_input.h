#ifndef cornermg_app_polygon_input_h
#define cornermg_app_polygon_input_h

#include <cornermg/mesh/domains.h>

namespace CornerMG::internal
{
  using Loops = std::vector<std::vector<Domains::Side>>;

  /**
   * The text of `Mesh/Polygon`: loops between bars, of points, arcs and
   * circles.
   */
  Loops
  parse_loops(const std::string &text);

  /**
   * Let the sides in a part follow the zeros of a formula. @p mesh is that of
   * the loops, and has their parts.
   */
  void
  bend_sides(Loops             &loops,
             const CoarseMesh  &mesh,
             const std::string &part,
             const Formula     &formula);
} // namespace CornerMG::internal

#endif
