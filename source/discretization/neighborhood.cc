#include <cornermg/base/exceptions.h>
#include <cornermg/discretization/extraction.h>

#include <map>

namespace CornerMG
{
  namespace
  {
    /**
     * Whether the part of a cell beside @p point, on its edge, lies within the
     * wedge.
     */
    bool
    reaches_into(const Wedge &wedge, const Vec2 point, const Vec2 cell_center)
    {
      return angle_between(wedge.first_side,
                           point + 1e-5 * (cell_center - point) - wedge.apex) <=
             wedge.angle;
    }

    /** Whether an edge carries one side of the neighborhood straight on. */
    bool
    continues_side(const Problem      &problem,
                   const Neighborhood &near,
                   const unsigned int  edge,
                   const unsigned int  side)
    {
      if (near.edges[side] == no_index ||
          !problem.have_same_condition(edge, near.edges[side]))
        return false;
      const Vec2 ray    = near.wedge.direction(side * near.wedge.angle);
      const auto [a, b] = problem.topology.edges[edge].vertices;
      const Vec2 along  = problem.mesh.vertices[b] - problem.mesh.vertices[a];
      const Vec2 far =
        problem.mesh.vertices[side == 0 ? b : a] - near.wedge.apex;
      return dot(along, ray) * (side == 0 ? 1 : -1) > 0 && dot(far, ray) > 0 &&
             std::abs(cross(ray, along)) < 1e-7 * norm(along) &&
             std::abs(cross(ray, far)) < 1e-7 * norm(far);
    }

    /** How far from the apex a side runs straight on, with its condition. */
    double
    side_length(const Problem      &problem,
                const Neighborhood &near,
                const unsigned int  side)
    {
      if (near.edges[side] == no_index)
        return std::numeric_limits<double>::infinity();
      std::map<unsigned int, unsigned int> next;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (const Topology::Edge &edge = problem.topology.edges[e];
            edge.at_boundary() && continues_side(problem, near, e, side))
          next[edge.vertices[side]] = edge.vertices[1 - side];
      unsigned int end =
        problem.topology.edges[near.edges[side]].vertices[1 - side];
      while (next.count(end) > 0)
        end = next[end];
      return norm(problem.mesh.vertices[end] - near.wedge.apex);
    }

    /**
     * Fill in the radius, the coefficient and the obstacle for a given wedge.
     */
    void
    complete(const Problem     &problem,
             const unsigned int cell,
             Neighborhood      &near)
    {
      const CoarseMesh &mesh = problem.mesh;
      const Vec2        apex = near.wedge.apex;
      double            radius =
        std::min(side_length(problem, near, 0), side_length(problem, near, 1));
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          const Topology::Edge &edge = problem.topology.edges[e];
          if (edge.at_boundary() ?
                continues_side(problem, near, e, 0) ||
                  continues_side(problem, near, e, 1) :
                problem.have_same_coefficient(edge.faces[0].cell,
                                              edge.faces[1].cell))
            continue;
          const Vec2 a       = mesh.vertices[edge.vertices[0]];
          const Vec2 b       = mesh.vertices[edge.vertices[1]];
          const Vec2 closest = closest_on_segment(apex, a, b);
          const Vec2 center  = mesh.triangle(edge.faces[0].cell).center();

          // What lies beside the wedge, such as the far face of a crack, does
          // not matter.
          const auto matters = [&](const double t) {
            return reaches_into(near.wedge, a + t * (b - a), center) &&
                   norm(a + t * (b - a) - apex) > 0;
          };
          const bool cuts_a_side =
            near.edges[0] != no_index && near.wedge.angle < 3 &&
            cross(near.wedge.direction(near.wedge.angle / 2), a - apex) *
                cross(near.wedge.direction(near.wedge.angle / 2), b - apex) <
              0 &&
            dot(near.wedge.direction(near.wedge.angle / 2), closest - apex) > 0;
          if (matters(0) || matters(0.5) || matters(1) || cuts_a_side)
            radius = std::min(radius, norm(closest - apex));
        }
      for (const PointLoad &load : problem.point_loads)
        radius = std::min(radius, norm(load.point - apex));

      for (unsigned int side = 0; side < 2; ++side)
        near.wedge.conditions[side] = near.edges[side] == no_index ?
                                        EdgeCondition::interior :
                                        problem.condition(near.edges[side]);
      if (!problem.coefficient(cell).is_constant())
        near.obstacle = "the coefficient is not constant there";
      else if (!(radius > 1e-9 * mesh.length_scale()))
        near.obstacle = "regions with different coefficients meet there, or a "
                        "point load acts";
      else if (near.wedge.conditions[0] == EdgeCondition::dirichlet &&
               near.wedge.conditions[1] == EdgeCondition::dirichlet)
        {
          const auto value = [&](const unsigned int side, const double r) {
            return problem.boundary_value(
              near.edges[side],
              apex + r * near.wedge.direction(side * near.wedge.angle));
          };
          if (std::abs(value(0, 0) - value(1, 0)) >
              1e-7 * (std::abs(value(0, radius / 2)) +
                      std::abs(value(1, radius / 2))) +
                1e-12)
            near.obstacle = "the Dirichlet data jumps there";
        }
      if (!near.obstacle.empty())
        return;
      near.radius      = radius;
      near.coefficient = problem.coefficient(cell, apex);
    }
  } // namespace

  Neighborhood::Neighborhood(const Problem &problem, const unsigned int vertex)
  {
    const Topology::Fan fan =
      problem.topology.fan(problem.topology.vertex_cells.at(vertex));
    const Vec2 side =
      problem.mesh.triangle(fan.cells[0].cell).face(fan.cells[0].number);
    wedge = {problem.mesh.vertices[vertex], (1 / norm(side)) * side, 0};
    for (const auto &[cell, v] : fan.cells)
      wedge.angle +=
        angle_between(problem.mesh.triangle(cell).face(v),
                      -1. * problem.mesh.triangle(cell).face((v + 2) % 3));
    edges = fan.sides;
    complete(problem, fan.cells[0].cell, *this);
  }

  Neighborhood::Neighborhood(const Problem &problem, const Vec2 point)
  {
    const unsigned int cell = problem.mesh.find_cell(point);
    internal::require(cell != no_index, "The point ", point,
                      " lies outside the domain. Move it inside.");
    const Triangle triangle  = problem.mesh.triangle(cell);
    const double   tolerance = 1e-9 * triangle.diameter() + 1e-15 * norm(point);
    for (const unsigned int vertex : problem.mesh.triangles[cell])
      if (norm(point - problem.mesh.vertices[vertex]) < tolerance)
        {
          *this = Neighborhood(problem, vertex);
          return;
        }

    wedge.apex = point;
    for (unsigned int f = 0; f < 3; ++f)
      {
        const unsigned int edge = problem.topology.cell_edges[cell][f];
        const Vec2 along = (1 / norm(triangle.face(f))) * triangle.face(f);
        if (problem.topology.edges[edge].at_boundary() &&
            std::abs(
              cross(along, point - triangle.point(reference_vertices[f]))) <
              tolerance)
          {
            wedge = {point, along, pi};
            edges = {edge, edge};
          }
      }
    complete(problem, cell, *this);
  }
} // namespace CornerMG
