#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/models/manufactured.h>

#include "models/plate_notices.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * An edge that may turn must carry the moment that the exact solution has
     * there.
     */
    void
    check_edge_moments(const Problem            &problem,
                       const Formula            &exact,
                       std::vector<std::string> &notices)
    {
      std::vector<std::array<Formula, 3>> stresses;
      for (const Material &material : problem.materials())
        stresses.push_back(stress_of(Strain::hessian, material, exact));
      const auto stress_at = [&](const unsigned int cell, const Vec2 point) {
        const auto &[xx, yy, xy] = stresses[problem.material_number(cell)];
        return Hessian{xx(point), yy(point), xy(point)};
      };
      double size = 0;
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        for (const QuadraturePoint &q : triangle_rule(4))
          {
            const Hessian m =
              stress_at(cell, problem.mesh.triangle(cell).point(q.point));
            size = std::max(size, std::sqrt(contract(m, m)));
          }
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const LinePoint &q : gauss_rule(3))
          if (problem.topology.edges[e].at_boundary() &&
              !holds_slope(problem.condition(e)))
            {
              const unsigned int cell = problem.topology.edges[e].faces[0].cell;
              const Triangle     t    = problem.mesh.triangle(cell);
              const Vec2         point = problem.point_on(e, q.t);
              const Vec2         along = problem.direction_on(e, q.t);
              const Vec2   n = (1 / norm(along)) * Vec2{along.y, -along.x};
              const double moment =
                -contract(stress_at(cell, point + 1e-9 * (t.center() - point)),
                          {n.x * n.x, n.y * n.y, n.x * n.y});
              if (std::abs(moment - problem.on_edge(problem.edge_moment(e), e,
                                                    point)) > 1e-5 * size)
                return notices.push_back(concatenate(
                  "The exact solution has a bending moment at ", point,
                  " on a ", lower_case(name_of(problem.condition(e))),
                  " edge that differs from the one given, so it does not solve "
                  "this problem. Set Boundary/Edge moment to 'exact' there."));
            }
    }

    /** The same for the forces on edges and corners that may deflect. */
    void
    check_edge_forces(const Problem            &problem,
                      const Manufactured       &exact,
                      std::vector<std::string> &notices)
    {
      const CoarseMesh &mesh   = problem.mesh;
      const Formula     force  = exact.force();
      const Formula     twist  = exact.twist();
      const Formula     moment = exact.moment();
      // What each vertex lacks as a force, and the places where an edge lacks
      // one.
      std::vector<double>                  at_vertices(mesh.vertices.size());
      std::vector<std::pair<Vec2, double>> gaps;
      double                               size = 0;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          const auto [a, b] = problem.topology.edges[e].vertices;
          const Vec2 along  = mesh.vertices[b] - mesh.vertices[a];
          const auto value  = [&,
                              start = mesh.vertices[a]](const Formula &formula,
                                                        const double   t) {
            return formula.with_normal(along.y / norm(along),
                                        -along.x / norm(along))(
              start + t * along + 1e-9 * Vec2{-along.y, along.x});
          };
          size = std::max(
            {size, std::abs(value(twist, 0.4)), std::abs(value(moment, 0.4))});
          if (holds_value(problem.condition(e)))
            at_vertices[a] = at_vertices[b] = NAN;
          else if (problem.topology.edges[e].at_boundary())
            {
              at_vertices[a] += value(twist, 1e-9);
              at_vertices[b] -= value(twist, 1 - 1e-9);
              const Vec2 point = mesh.vertices[a] + 0.4 * along;
              gaps.emplace_back(point, norm(along) *
                                         (value(force, 0.4) -
                                          problem.on_edge(problem.edge_force(e),
                                                          e, point)));
            }
        }
      for (const unsigned int v : problem.point_supports)
        at_vertices[v] = NAN;
      for (unsigned int v = 0; v < at_vertices.size(); ++v)
        {
          for (const PointLoad &load : problem.point_loads)
            at_vertices[v] -=
              norm(load.point - mesh.vertices[v]) == 0 ? load.force : 0;
          gaps.emplace_back(mesh.vertices[v], at_vertices[v]);
        }
      for (const auto &[point, gap] : gaps)
        if (std::abs(gap) > 1e-5 * size)
          return notices.push_back(concatenate(
            "The exact solution needs a force at ", point,
            " that differs from the one given, so it does not solve this "
            "problem. Set Boundary/Edge force to 'exact' on edges that may "
            "deflect, and hold the corners between them."));
    }

    /** A point support on a held edge is seldom meant. */
    void
    check_point_supports(const Problem            &problem,
                         std::vector<std::string> &notices)
    {
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const unsigned int v : problem.topology.edges[e].vertices)
          if (holds_value(problem.condition(e)) &&
              std::count(problem.point_supports.begin(),
                         problem.point_supports.end(), v) > 0)
            return notices.push_back(concatenate(
              "The point support at ", problem.mesh.vertices[v], " lies on a ",
              lower_case(name_of(problem.condition(e))),
              " edge, which takes its force.",
              problem.conditioned_parts().empty() ?
                " All edges are clamped until you name a condition. For a "
                "plate on point supports alone, set Boundary/Free to all." :
                ""));
    }

    /**
     * Babuška's paradox: supported polygons do not tend to the supported curve.
     */
    void
    check_supported_curves(const Problem            &problem,
                           std::vector<std::string> &notices)
    {
      // A dodecagon may pass for a circle; an octagon is meant as it is.
      constexpr double       sharpest_turn = 30.5 * pi / 180;
      constexpr unsigned int least_turns   = 3;

      // Follow the boundary from each vertex to the next.
      std::vector<unsigned int> leaving(problem.mesh.vertices.size(), no_index);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.condition(e) == EdgeCondition::simply_supported &&
            problem.topology.edges[e].at_boundary())
          leaving[problem.topology.edges[e].vertices[0]] = e;
      const auto next = [&](const unsigned int e) {
        return leaving[problem.topology.edges[e].vertices[1]];
      };
      const auto turn_after = [&](const unsigned int e) {
        if (next(e) == no_index)
          return pi;
        const Vec2   before = problem.direction_on(e, 1);
        const Vec2   after  = problem.direction_on(next(e), 0);
        const double turn =
          std::atan2(cross(before, after), dot(before, after));
        // As for the exponents, less than this is a straight side in a file
        // with few digits.
        return std::abs(turn) < 1e-4 * pi ? 0 : turn;
      };
      for (const unsigned int first : leaving)
        {
          if (first == no_index || turn_after(first) == 0)
            continue;
          unsigned int n_turns = 0;
          for (unsigned int e = first;
               problem.curve(e) == nullptr &&
               std::abs(turn_after(e)) < sharpest_turn &&
               turn_after(e) * turn_after(first) >= 0;
               e = next(e))
            if (turn_after(e) != 0 && ++n_turns == least_turns)
              {
                notices.push_back(concatenate(
                  "The simply supported edge near ",
                  problem.mesh
                    .vertices[problem.topology.edges[first].vertices[1]],
                  " looks like a curve. The results are those of the polygon, "
                  "and a plate with the curved edge deflects otherwise, "
                  "however many sides the polygon has: a supported disc of "
                  "radius R has 0.0637 f R^4 / D at its center for nu = 0.3, "
                  "and its polygons tend to 0.0469. For the curve, use arcs, "
                  "Mesh/Curves, or elements of second order."));
                return;
              }
        }
    }
  } // namespace

  std::vector<std::string>
  plate_notices(const Problem &problem)
  {
    std::vector<std::string> notices;
    if (problem.exact_solution)
      check_edge_moments(problem, *problem.exact_solution, notices);
    if (problem.exact_solution && problem.materials().size() == 1 &&
        !problem.has_curves())
      check_edge_forces(problem, {problem, *problem.exact_solution}, notices);
    check_point_supports(problem, notices);
    check_supported_curves(problem, notices);
    return notices;
  }
} // namespace CornerMG::internal
