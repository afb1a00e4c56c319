#include <cornermg/models/neighborhood.h>

namespace CornerMG
{
  namespace
  {
    /**
     * An edge as one of its cells sees it, from the apex and behind the metric.
     */
    struct Wall
    {
      unsigned int edge;

      /** The cell lies to the left of the way from the first to the second. */
      std::array<unsigned int, 2> vertices;
      std::array<Vec2, 2>         ends;
      Vec2                        cell_center;
    };

    /** The boundary, the held curves, and the borders between materials. */
    std::vector<Wall>
    find_walls(const Problem &problem, const Wedge &wedge)
    {
      const auto local = [&](const Vec2 point) {
        return wedge.metric(point - wedge.apex);
      };
      std::vector<Wall> walls;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          const Topology::Edge &edge = problem.topology.edges[e];
          if (!problem.has_terms(e) &&
              problem.have_same_material(edge.faces[0].cell,
                                         edge.faces[1].cell))
            continue;
          for (unsigned int k = 0; k < (edge.at_boundary() ? 1U : 2U); ++k)
            {
              const unsigned int a = edge.vertices[k];
              const unsigned int b = edge.vertices[1 - k];
              walls.push_back(
                {e,
                 {a, b},
                 {{local(problem.mesh.vertices[a]),
                   local(problem.mesh.vertices[b])}},
                 local(problem.mesh.triangle(edge.faces[k].cell).center())});
            }
        }
      return walls;
    }

    /** Whether a wall carries one side of the neighborhood straight on. */
    bool
    continues_side(const Problem      &problem,
                   const Neighborhood &near,
                   const Wall         &wall,
                   const unsigned int  side)
    {
      if (near.edges[side] == no_index || problem.curve(wall.edge) != nullptr ||
          !problem.have_same_condition(wall.edge, near.edges[side]))
        return false;
      const Vec2 ray =
        near.wedge.metric(near.wedge.direction(side * near.wedge.angle));
      const Vec2 along = wall.ends[1] - wall.ends[0];
      const Vec2 far   = wall.ends[1 - side];
      return dot(along, ray) * (side == 0 ? 1 : -1) > 0 && dot(far, ray) > 0 &&
             std::abs(cross(ray, along)) < 1e-7 * norm(along) &&
             std::abs(cross(ray, far)) < 1e-7 * norm(far);
    }

    /** The edges along which a side runs straight on, with its condition. */
    std::vector<Neighborhood::Stretch>
    follow_side(const Problem           &problem,
                const Neighborhood      &near,
                const std::vector<Wall> &walls,
                const unsigned int       side)
    {
      std::map<unsigned int, const Wall *> leaving;
      const Wall                          *wall = nullptr;
      for (const Wall &candidate : walls)
        if (continues_side(problem, near, candidate, side))
          {
            leaving[candidate.vertices[side]] = &candidate;
            if (candidate.edge == near.edges[side])
              wall = &candidate;
          }
      std::vector<Neighborhood::Stretch> stretches;
      for (; wall != nullptr; wall = leaving[wall->vertices[1 - side]])
        stretches.push_back({wall->edge,
                             stretches.empty() ? 0 : stretches.back().to,
                             norm(wall->ends[1 - side])});
      return stretches;
    }

    /**
     * What lies beside the wedge, such as the far face of a crack, does not
     * matter.
     */
    bool
    matters(const Neighborhood &near, const Wall &wall)
    {
      const auto &[a, b] = wall.ends;
      for (const Vec2 point : {a, 0.5 * (a + b), b})
        if (norm(point) > 0 &&
            angle_between(near.wedge.first_side,
                          point + 1e-5 * (wall.cell_center - point)) <=
              near.wedge.angle)
          return true;
      // A wall may cross a narrow wedge with both ends outside.
      const Vec2 middle =
        near.wedge.metric(near.wedge.direction(near.wedge.angle / 2));
      return near.edges[0] != no_index && near.wedge.angle < 3 &&
             cross(middle, a) * cross(middle, b) < 0 &&
             dot(middle, closest_on_segment({}, a, b)) > 0;
    }

    /** That of a wall from the apex, or a little less. */
    double
    distance_to(const Problem      &problem,
                const Neighborhood &near,
                const Wall         &wall)
    {
      const CurvedEdge *const curve = problem.curve(wall.edge);
      return curve == nullptr ?
               norm(closest_on_segment({}, wall.ends[0], wall.ends[1])) :
               norm(curve->point(curve->parameter(near.wedge.apex)) -
                    near.wedge.apex) /
                 near.wedge.metric.stretch();
    }

    bool
    has_jump_at_apex(const Problem      &problem,
                     const Neighborhood &near,
                     const double        radius)
    {
      if (near.wedge.conditions[0] != EdgeCondition::dirichlet ||
          near.wedge.conditions[1] != EdgeCondition::dirichlet)
        return false;
      const auto value = [&](const unsigned int side, const double r) {
        return problem.boundary_value(
          near.edges[side],
          near.wedge.apex + r * near.wedge.direction(side * near.wedge.angle));
      };
      return std::abs(value(0, 0) - value(1, 0)) >
             1e-7 * (std::abs(value(0, radius / 2)) +
                     std::abs(value(1, radius / 2))) +
               1e-12;
    }

    /** Fill in all else for a given wedge, its edges and its cell. */
    void
    complete(const Problem &problem, Neighborhood &near)
    {
      const std::vector<Wall> walls  = find_walls(problem, near.wedge);
      double                  radius = std::numeric_limits<double>::infinity();
      for (unsigned int side = 0; side < 2; ++side)
        {
          near.wedge.conditions[side] = near.edges[side] == no_index ?
                                          EdgeCondition::interior :
                                          problem.condition(near.edges[side]);
          near.has_lower_terms |=
            near.wedge.conditions[side] == EdgeCondition::robin;
          near.sides[side] = follow_side(problem, near, walls, side);
          if (!near.sides[side].empty())
            radius = std::min(radius, near.sides[side].back().to);
        }
      near.has_lower_terms |= !problem.material(near.cell).reaction.is_zero();
      for (const Wall &wall : walls)
        if (!continues_side(problem, near, wall, 0) &&
            !continues_side(problem, near, wall, 1) && matters(near, wall))
          radius = std::min(radius, distance_to(problem, near, wall));
      for (const PointLoad &load : problem.point_loads)
        radius =
          std::min(radius,
                   norm(near.wedge.metric(load.point - near.wedge.apex)));

      if (!problem.model->has_dual_functions())
        near.obstacle =
          "factors are computed only for scalar equations of second order";
      else if (!problem.has_constant_law(near.cell))
        near.obstacle = "the coefficient is not constant there";
      else if (std::any_of(near.edges.begin(), near.edges.end(),
                           [&](const unsigned int edge) {
                             return edge != no_index &&
                                    problem.curve(edge) != nullptr;
                           }))
        near.obstacle = "a side is curved";
      else if (!(radius > 1e-9 * problem.mesh.length_scale()))
        near.obstacle = "regions with different coefficients or loads meet "
                        "there, or a point load acts";
      else if (has_jump_at_apex(problem, near, radius))
        near.obstacle = "the Dirichlet data jumps there";
      if (!near.obstacle.empty())
        return;
      near.radius      = radius;
      near.coefficient = problem.coefficient(near.cell, near.wedge.apex);
    }

    /** Take the wedge of the cells that are joined to one at its vertex. */
    void
    take_fan(const Problem &problem, const CellPart start, Neighborhood &near)
    {
      std::vector<bool> divides(
        problem.has_inner_terms() ? problem.topology.edges.size() : 0);
      for (unsigned int e = 0; e < divides.size(); ++e)
        divides[e] = holds_value(problem.condition(e));
      const Topology::Fan fan = problem.topology.fan(start, divides);
      near.cell               = fan.cells[0].cell;
      near.edges              = fan.sides;
      const Metric metric     = problem.metric(near.cell);
      const Vec2   side =
        metric(problem.mesh.triangle(near.cell).face(fan.cells[0].number));
      near.wedge = {
        problem.mesh.vertices[problem.mesh.triangles[start.cell][start.number]],
        (1 / norm(side)) * side,
        0,
        {},
        metric};
      for (const auto &[cell, v] : fan.cells)
        {
          const Triangle mapped = metric(problem.mesh.triangle(cell));
          near.wedge.angle +=
            angle_between(mapped.face(v), -1. * mapped.face((v + 2) % 3));
        }
      complete(problem, near);
    }
  } // namespace

  Neighborhood::Neighborhood(const Problem &problem, const unsigned int vertex)
  {
    take_fan(problem, problem.topology.vertex_cells.at(vertex), *this);
  }

  Neighborhood::Neighborhood(const Problem &problem, const Corner &corner)
  {
    take_fan(problem,
             corner.first_cell.cell != no_index ?
               corner.first_cell :
               problem.topology.vertex_cells.at(corner.vertex),
             *this);
  }

  Neighborhood::Neighborhood(const Problem &problem, const Vec2 point)
    : cell(problem.mesh.find_cell(point))
  {
    internal::require(cell != no_index, "The point ", point,
                      " lies outside the domain. Move it inside.");
    const Triangle triangle  = problem.mesh.triangle(cell);
    const double   tolerance = 1e-9 * triangle.diameter() + 1e-15 * norm(point);
    for (unsigned int v = 0; v < 3; ++v)
      if (norm(point - problem.mesh.vertices[problem.mesh.triangles[cell][v]]) <
          tolerance)
        {
          take_fan(problem, {cell, v}, *this);
          return;
        }

    wedge.apex   = point;
    wedge.metric = problem.metric(cell);
    for (unsigned int f = 0; f < 3; ++f)
      if (const unsigned int edge = problem.topology.cell_edges[cell][f];
          problem.condition(edge) != EdgeCondition::interior &&
          norm(point -
               problem.point_on(edge, problem.parameter_on(edge, point))) <
            tolerance)
        {
          const Vec2 along = wedge.metric(triangle.face(f));
          wedge.first_side = (1 / norm(along)) * along;
          wedge.angle      = pi;
          edges            = {edge, edge};
        }
    complete(problem, *this);
  }
} // namespace CornerMG
