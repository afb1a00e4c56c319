#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/discretization/problem.h>

#include <queue>

#include "discretization/conditions.h"
#include "discretization/stretched_cells.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Call `visit(cell, point, weight)` for a rule on n² pieces of each cell.
     */
    template <typename Visitor>
    void
    sample_cells(const CoarseMesh  &mesh,
                 const unsigned int n,
                 const Visitor     &visit)
    {
      for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
        {
          const Triangle t = mesh.triangle(cell);
          for (unsigned int j = 0; j < n; ++j)
            for (unsigned int i = 0; i + j < n; ++i)
              for (const QuadraturePoint &q : triangle_rule(4))
                {
                  visit(cell,
                        t.point((1. / n) * (Vec2{1. * i, 1. * j} + q.point)),
                        q.weight * t.area() / (n * n));
                  if (i + j + 1 < n)
                    visit(cell,
                          t.point((1. / n) * (Vec2{i + 1., j + 1.} - q.point)),
                          q.weight * t.area() / (n * n));
                }
        }
    }

    /**
     * The sum of all sources, and of their magnitudes. Checks the data on the
     * way.
     */
    std::pair<double, double>
    total_source(const Problem &problem, const unsigned int n)
    {
      std::pair<double, double> total;
      const auto                add = [&](const double source) {
        total.first += source;
        total.second += std::abs(source);
      };
      sample_cells(problem.mesh, n,
                   [&](const unsigned int cell, const Vec2 point,
                       const double weight) {
                     const double f = problem.right_hand_side(point);
                     require(std::isfinite(f),
                             "The right-hand side is not finite at ", point,
                             ". Correct the formula.");
                     require(!problem.exact_solution ||
                               std::isfinite((*problem.exact_solution)(point)),
                             "The exact solution is not finite at ", point,
                             ". Correct the formula.");
                     problem.coefficient(cell, point);
                     add(weight * f);
                   });
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (const Topology::Edge &edge = problem.topology.edges[e];
            edge.at_boundary())
          {
            const Vec2 a = problem.mesh.vertices[edge.vertices[0]];
            const Vec2 b = problem.mesh.vertices[edge.vertices[1]];
            for (unsigned int i = 0; i < n; ++i)
              for (const LinePoint &q : gauss_rule(4))
                add(q.weight * norm(b - a) / n *
                    problem.boundary_value(e, a + ((i + q.t) / n) * (b - a)));
            if (problem.condition(e) != EdgeCondition::neumann)
              for (const Vec2 point : {a, 0.5 * (a + b), b})
                problem.boundary_value(e, point);
          }
      for (const PointLoad &load : problem.point_loads)
        add(load.force);
      return total;
    }

    /**
     * The points that hold each connected piece; a clamped edge counts as
     * three.
     */
    std::vector<std::vector<Vec2>>
    holding_points(const Problem                   &problem,
                   const std::vector<unsigned int> &component)
    {
      std::vector<std::vector<Vec2>> points(
        1 + *std::max_element(component.begin(), component.end()));
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          const Topology::Edge &edge      = problem.topology.edges[e];
          const EdgeCondition   condition = problem.condition(e);
          std::vector<Vec2>    &held = points[component[edge.faces[0].cell]];
          if (!holds_values(condition))
            continue;
          for (const unsigned int v : edge.vertices)
            held.push_back(problem.mesh.vertices[v]);
          if (condition == EdgeCondition::clamped)
            held.push_back(problem.mesh.triangle(edge.faces[0].cell).center());
        }
      for (const unsigned int v : problem.point_supports)
        {
          require(problem.equation == Equation::plate &&
                    v < problem.mesh.vertices.size(),
                  "Point supports are vertices of a plate. Poisson's equation "
                  "cannot be held at a point.");
          points[component[problem.topology.vertex_cells[v].cell]].push_back(
            problem.mesh.vertices[v]);
        }
      return points;
    }

    bool
    span_the_plane(const std::vector<Vec2> &points)
    {
      Vec2 axis;
      for (const Vec2 point : points)
        if (norm(point - points[0]) > norm(axis))
          axis = point - points[0];
      return std::any_of(points.begin(), points.end(), [&](const Vec2 point) {
        return std::abs(cross(axis, point - points[0])) >
               1e-6 * dot(axis, axis);
      });
    }

    void
    require_support(const Problem &problem)
    {
      const std::vector<unsigned int> component = problem.topology.components();
      const std::vector<std::vector<Vec2>> points =
        holding_points(problem, component);
      for (unsigned int piece = 0; piece < points.size(); ++piece)
        {
          const Vec2 place =
            problem.mesh
              .triangle(std::find(component.begin(), component.end(), piece) -
                        component.begin())
              .center();
          if (problem.equation == Equation::plate)
            require(span_the_plane(points[piece]), "The plate",
                    points.size() > 1 ? concatenate(" at ", place) : "",
                    " can move as a rigid body. Clamp an edge, or support it "
                    "at three points that are not on one line.");
          else
            require(!points[piece].empty() || points.size() == 1,
                    "The mesh has ", points.size(),
                    " separate pieces, and the one at ", place,
                    " has no Dirichlet edge. Give it one, or merge the nodes "
                    "where the pieces meet.");
        }
    }

    /**
     * The level of a stiff region that only soft ones hold is decided by
     * entries that the sums of the matrix round away at a contrast of about
     * 1e15.
     */
    void
    require_visible_surroundings(const Problem &problem)
    {
      constexpr double    most_contrast = 1.001e14;
      const CoarseMesh   &mesh          = problem.mesh;
      std::vector<double> coefficients(mesh.triangles.size());
      for (unsigned int cell = 0; cell < coefficients.size(); ++cell)
        coefficients[cell] =
          problem.coefficient(cell, mesh.triangle(cell).center());

      // For each cell, the softest coefficient on the stiffest path to a held
      // edge.
      std::priority_queue<std::pair<double, unsigned int>> open;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (holds_values(problem.condition(e)))
          open.emplace(coefficients[problem.topology.edges[e].faces[0].cell],
                       problem.topology.edges[e].faces[0].cell);
      if (const auto stiffest =
            std::max_element(coefficients.begin(), coefficients.end());
          open.empty())
        open.emplace(*stiffest, stiffest - coefficients.begin());
      for (std::vector<bool> is_reached(coefficients.size()); !open.empty();)
        {
          const auto [hold, cell] = open.top();
          open.pop();
          if (is_reached[cell])
            continue;
          is_reached[cell] = true;
          if (coefficients[cell] > most_contrast * hold)
            fail("The region at ", mesh.triangle(cell).center(),
                 " has the coefficient ", coefficients[cell],
                 ", and is held only through one of ", hold,
                 ". Past a contrast of 1e14, double precision cannot tell its "
                 "value. Bring the contrast down to 1e12, which changes the "
                 "results only in about the twelfth digit.");
          for (unsigned int f = 0; f < 3; ++f)
            if (const unsigned int other =
                  problem.topology.neighbor({cell, f}).cell;
                other != no_index)
              open.emplace(std::min(hold, coefficients[other]), other);
        }
    }
  } // namespace

  void
  Problem::validate() const
  {
    require(poisson_ratio > -1 && poisson_ratio <= 0.5, "Poisson's ratio is ",
            poisson_ratio, ". It must be above -1 and at most 0.5.");
    for (unsigned int cell = 0;
         coefficients.size() > 1 && cell < coefficient_of_cell.size(); ++cell)
      if (coefficient_of_cell[cell] == 0)
        {
          const auto region = std::find_if(
            mesh.regions.begin(), mesh.regions.end(), [&](const Region &r) {
              return std::count(r.cells.begin(), r.cells.end(), cell) > 0;
            });
          fail("The cell at ", mesh.triangle(cell).center(),
               region == mesh.regions.end() ?
                 "" :
                 " in region " + quote(region->label()),
               " has no coefficient. Give one for every region.");
        }
    for (const PointLoad &load : point_loads)
      require(mesh.find_cell(load.point) != no_index, "The point load at ",
              load.point, " lies outside the domain. Move it inside.");
    require_support(*this);
    require_visible_surroundings(*this);
    const MatrixRoundOff round_off = matrix_round_off(*this);
    require(round_off.error < 0.021, round_off.cause,
            " Round-off would spoil the solution. Widen the domain there, or "
            "leave that part out.");

    const auto n = static_cast<unsigned int>(
      std::ceil(std::sqrt(2000. / static_cast<double>(mesh.triangles.size()))));
    const double rough = total_source(*this, n).first;
    if (!is_floating())
      return;

    // Further rules show how much of the sum is quadrature error.
    const double finer     = total_source(*this, 2 * n + 1).first;
    const auto [sum, size] = total_source(*this, 3 * n + 2);
    require(std::abs(sum) <=
              1e-6 * size + 5 * (std::abs(sum - rough) + std::abs(sum - finer)),
            "With only Neumann conditions the sources must balance, but the "
            "integrals of the right-hand side and the flux sum to ",
            format_number("%.6g", sum),
            ". Change the data, or give a Dirichlet condition.");
  }
} // namespace CornerMG
