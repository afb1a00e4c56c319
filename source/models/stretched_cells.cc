#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include "models/stretched_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    double
    stretch_of(const Triangle &cell)
    {
      return cell.diameter() * cell.diameter() / (2 * cell.area());
    }

    /**
     * Whether prescribed values lie along a long side of a cell, or of one
     * within @p reach cells across.
     */
    bool
    is_held_along(const Problem     &problem,
                  const unsigned int cell,
                  const unsigned int reach)
    {
      const Triangle triangle = problem.mesh.triangle(cell);
      for (unsigned int f = 0; f < 3; ++f)
        if (const unsigned int beyond =
              problem.topology.neighbor({cell, f}).cell;
            norm(triangle.face(f)) > triangle.diameter() / 10 &&
            (holds_value(
               problem.condition(problem.topology.cell_edges[cell][f])) ||
             (beyond != no_index && reach > 0 &&
              is_held_along(problem, beyond, reach - 1))))
          return true;
      return false;
    }
  } // namespace

  bool
  has_stretched_cells(const CoarseMesh &mesh)
  {
    // The couplings then differ a thousandfold.
    constexpr double largest_stretch = 30;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      if (stretch_of(mesh.triangle(cell)) > largest_stretch)
        return true;
    return false;
  }

  MatrixRoundOff
  matrix_round_off(const Problem &problem)
  {
    // The relative error over the squared stretch, measured on loaded strips.
    constexpr double round_off = 2e-14;
    double           stretch   = 0;
    Vec2             place;
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      if (const Triangle triangle = problem.mesh.triangle(cell);
          stretch_of(triangle) > stretch && !is_held_along(problem, cell, 2))
        {
          stretch = stretch_of(triangle);
          place   = triangle.center();
        }
    return {round_off * stretch * stretch,
            concatenate("The cell at ", place, " is ",
                        format_number("%.1e", stretch),
                        " times as long as wide.")};
  }
} // namespace CornerMG::internal
