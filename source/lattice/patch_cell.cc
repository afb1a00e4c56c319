#include <cornermg/base/exceptions.h>

#include "lattice/patch_cell.h"

namespace CornerMG::internal
{
  namespace
  {
    /** P2 has its vertices first, and then the midpoints of its faces. */
    constexpr unsigned int first_midpoint = 3, n_nodes = 6;

    double
    second_derivative(const Hessian &h, const Vec2 a, const Vec2 b)
    {
      return h.xx * a.x * b.x + h.yy * a.y * b.y +
             h.xy * (a.x * b.y + a.y * b.x);
    }
  } // namespace

  PatchCell::PatchCell(const Element               &element,
                       const FineCell              &cell,
                       const unsigned int           n_components,
                       const std::optional<Bulges> &bulges)
    : straight(element, cell, n_components)
    , bulges(bulges)
  {
    coarse_cell = cell.coarse_cell;
  }

  Triangle
  PatchCell::bend(const unsigned int q, Shapes &shapes) const
  {
    PointValue x, y;
    for (unsigned int f = 0; f < 3; ++f)
      {
        x.add((*bulges)[f].x, shapes(q, first_midpoint + f));
        y.add((*bulges)[f].y, shapes(q, first_midpoint + f));
      }
    shapes.points[q].place = shapes.points[q].place + Vec2{x.value, y.value};
    const Triangle axes    = {{},
                              {1 + x.gradient.x, y.gradient.x},
                              {x.gradient.y, 1 + y.gradient.y}};
    const Vec2     along_x = axes.reference_direction({1, 0});
    const Vec2     along_y = axes.reference_direction({0, 1});
    for (unsigned int i = 0; i < shapes.n_shapes; ++i)
      {
        PointValue &shape = shapes.values[q * shapes.n_shapes + i];
        PointValue  rest  = shape;
        shape.gradient    = axes.gradient(shape.gradient);
        rest.add(-shape.gradient.x, x);
        rest.add(-shape.gradient.y, y);
        shape.hessian = {second_derivative(rest.hessian, along_x, along_x),
                         second_derivative(rest.hessian, along_y, along_y),
                         second_derivative(rest.hessian, along_x, along_y)};
      }
    return axes;
  }

  void
  PatchCell::tabulate(const unsigned int degree, Shapes &shapes) const
  {
    straight.tabulate(degree, shapes);
    for (unsigned int q = 0; bulges && q < shapes.points.size(); ++q)
      {
        const Triangle axes    = bend(q, shapes);
        const double   stretch = cross(axes.edge_1, axes.edge_2);
        require(stretch > 0, "A curve turns the cell at ",
                shapes.points[q].place, " over on level ", face(0).cell.level,
                ". Use a finer coarse mesh there.");
        shapes.points[q].weight *= stretch;
      }
  }

  void
  PatchCell::tabulate_face(const unsigned int face,
                           const unsigned int n_points,
                           Shapes            &shapes) const
  {
    straight.tabulate_face(face, n_points, shapes);
    for (unsigned int q = 0; bulges && q < n_points; ++q)
      {
        Shapes::Point &point = shapes.points[q];
        const Vec2     way =
          bend(q, shapes).direction({-point.normal.y, point.normal.x});
        point.weight *= norm(way);
        point.normal = (1 / norm(way)) * Vec2{way.y, -way.x};
      }
  }

  void
  PatchCell::tabulate_at(const std::vector<Vec2> &references,
                         Shapes                  &shapes) const
  {
    straight.tabulate_at(references, shapes);
    for (unsigned int q = 0; bulges && q < references.size(); ++q)
      bend(q, shapes);
  }

  Vec2
  PatchCell::node(const unsigned int i) const
  {
    return bulges && i % n_nodes >= first_midpoint ?
             straight.node(i) + (*bulges)[i % n_nodes - first_midpoint] :
             straight.node(i);
  }

  Vec2
  PatchCell::reference_point(const Vec2 point) const
  {
    const Triangle triangle  = face(0).cell.triangle;
    Vec2           reference = triangle.reference_point(point);
    // Newton's method starts within a few hundredths of the cell.
    constexpr unsigned int n_steps = 6;
    Shapes                 shapes;
    for (unsigned int step = 0; bulges && step < n_steps; ++step)
      {
        straight.tabulate_at({reference}, shapes);
        const Triangle axes = bend(0, shapes);
        // At the tip of a cusp the map has no inverse.
        if (!(cross(axes.edge_1, axes.edge_2) > 0))
          break;
        reference = reference +
                    triangle.reference_direction(
                      axes.reference_direction(point - shapes.points[0].place));
      }
    return reference;
  }
} // namespace CornerMG::internal
