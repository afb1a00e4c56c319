#include <cornermg/base/quadrature.h>

#include <numeric>
#include <set>

#include "models/support.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The dimension of the part of the null space that passes all holds. */
    unsigned int
    n_free_motions(const std::vector<Hold>                 &holds,
                   const std::vector<std::vector<Formula>> &motions)
    {
      // Supports that are this close to a line, against their extent, lie on
      // it.
      constexpr double tolerance = 1e-6;
      double           extent    = std::numeric_limits<double>::min();
      for (const Hold &hold : holds)
        extent = std::max(extent, norm(hold.point - holds[0].point));

      // The motions are linear, and Gram and Schmidt find the rank of their
      // values.
      std::vector<std::vector<double>> columns;
      for (const std::vector<Formula> &motion : motions)
        {
          std::vector<double> column;
          for (const Hold &hold : holds)
            {
              column.push_back(0);
              for (std::size_t c = 0; c < motion.size(); ++c)
                column.back() +=
                  (c == 0 ? hold.along.x : hold.along.y) *
                  (hold.direction ?
                     motion[c](*hold.direction) - motion[c]({}) :
                     motion[c]((1 / extent) * (hold.point - holds[0].point)));
            }
          for (const std::vector<double> &other : columns)
            {
              const double share =
                std::inner_product(column.begin(), column.end(), other.begin(),
                                   0.) /
                std::inner_product(other.begin(), other.end(), other.begin(),
                                   0.);
              for (std::size_t i = 0; i < column.size(); ++i)
                column[i] -= share * other[i];
            }
          if (std::any_of(column.begin(), column.end(), [](const double entry) {
                return std::abs(entry) > tolerance;
              }))
            columns.push_back(std::move(column));
        }
      return motions.size() - columns.size();
    }
  } // namespace

  void
  sample_cells(const Problem                                         &problem,
               const unsigned int                                     n,
               const unsigned int                                     degree,
               const std::function<void(unsigned int, Vec2, double)> &visit)
  {
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      {
        const CellMap map = problem.cell_map(cell);
        const auto    at  = [&](const Vec2 place, const double weight) {
          const CellMap::Jet jet = map((1. / n) * place);
          visit(cell, map.vertices[0] + jet.way,
                    weight * cross(jet.axes[0], jet.axes[1]) / (2 * n * n));
        };
        for (unsigned int j = 0; j < n; ++j)
          for (unsigned int i = 0; i + j < n; ++i)
            for (const QuadraturePoint &q : triangle_rule(degree))
              {
                at(Vec2{1. * i, 1. * j} + q.point, q.weight);
                if (i + j + 1 < n)
                  at(Vec2{i + 1., j + 1.} - q.point, q.weight);
              }
      }
  }

  std::vector<std::vector<Hold>>
  find_holds(const Problem                   &problem,
             const std::vector<unsigned int> &piece_of,
             const bool                       with_springs)
  {
    const CoarseMesh              &mesh = problem.mesh;
    std::vector<std::vector<Hold>> holds(
      1 + *std::max_element(piece_of.begin(), piece_of.end()));
    const auto hold_all = [&](const unsigned int cell, const Vec2 point) {
      for (unsigned int c = 0; c < n_components(problem.strain); ++c)
        holds[piece_of[cell]].push_back({point, {1. - c, 1. * c}});
    };
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      {
        const auto [cell, face]       = problem.topology.edges[e].faces[0];
        const Triangle      triangle  = mesh.triangle(cell);
        const EdgeCondition condition = problem.condition(e);
        if (holds_slope(condition))
          holds[piece_of[cell]].push_back(
            {triangle.point(reference_vertices[face]),
             {1, 0},
             (1 / norm(triangle.face(face))) * triangle.scaled_normal(face)});
        for (const LinePoint &q : gauss_rule(4))
          if (const Vec2 point = problem.point_on(e, q.t);
              condition == EdgeCondition::sliding)
            holds[piece_of[cell]].push_back(
              {point, problem.held_direction(e, q.t)});
          else if ((holds_value(condition) &&
                    condition != EdgeCondition::floating) ||
                   (with_springs && problem.transfer(e)(point) > 0))
            hold_all(cell, point);
      }
    for (unsigned int cell = 0;
         cell < mesh.triangles.size() && with_springs && problem.has_reaction();
         ++cell)
      for (const QuadraturePoint &q : triangle_rule(6))
        if (const Vec2 point = mesh.triangle(cell).point(q.point);
            problem.reaction(cell, point) > 0)
          hold_all(cell, point);
    for (const unsigned int v : problem.point_supports)
      {
        require(n_derivatives(problem.strain) == 2 && v < mesh.vertices.size(),
                "Point supports are vertices of a plate. Poisson's equation "
                "cannot be held at a point, and neither can a body.");
        hold_all(problem.topology.vertex_cells[v].cell, mesh.vertices[v]);
      }
    return holds;
  }

  unsigned int
  n_rigid_modes(const Problem &problem, const bool with_springs)
  {
    // The pieces at one floating part move together.
    std::vector<unsigned int> piece_of = problem.topology.components();
    const auto                piece_at = [&](const unsigned int edge) {
      return piece_of[problem.topology.edges[edge].faces[0].cell];
    };
    for (const unsigned int part : problem.floating_parts())
      for (const unsigned int edge : problem.conditioned_parts()[part].edges)
        std::replace(piece_of.begin(), piece_of.end(), piece_at(edge),
                     piece_at(problem.conditioned_parts()[part].edges[0]));
    const std::vector<std::vector<Hold>> holds =
      find_holds(problem, piece_of, with_springs);
    unsigned int count = 0;
    for (const unsigned int piece : std::set(piece_of.begin(), piece_of.end()))
      count += n_free_motions(holds[piece], problem.model->null_space());
    return count;
  }

  void
  require_support(const Problem &problem)
  {
    const std::vector<unsigned int> piece_of   = problem.topology.components();
    const std::vector<std::vector<Hold>> holds = find_holds(problem, piece_of);
    if (holds.size() == 1 && problem.is_floating())
      return;
    if (holds.size() == 1 && n_components(problem.strain) > 1)
      return require_balance(problem);
    for (unsigned int piece = 0; piece < holds.size(); ++piece)
      {
        if (n_free_motions(holds[piece], problem.model->null_space()) == 0)
          continue;
        const Vec2 place =
          problem.mesh
            .triangle(std::find(piece_of.begin(), piece_of.end(), piece) -
                      piece_of.begin())
            .center();
        require(
          n_components(problem.strain) == 1, "The mesh has ", holds.size(),
          " separate pieces, and the one at ", place,
          " can move as a rigid body. Hold it with Boundary/Displacement, or "
          "merge the nodes where the pieces meet.");
        require(problem.strain == Strain::gradient, "The plate",
                holds.size() > 1 ? concatenate(" at ", place) : "",
                " can move as a rigid body. Clamp an edge, or support it at "
                "three points that are not on one line.");
        require(holds.size() > 1,
                "The reaction and Robin's transfer coefficients are zero "
                "wherever they were sampled, so nothing fixes the level of the "
                "solution. Remove them, or give a Dirichlet condition.");
        fail("The mesh has ", holds.size(), " separate pieces, and the one at ",
             place,
             " has no Dirichlet edge. Give it one, or merge the nodes where "
             "the pieces meet.");
      }
  }

  double
  looseness(const Problem &problem)
  {
    double springs = 0;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      {
        if (holds_value(problem.condition(e)))
          return 1;
        const auto [cell, face] = problem.topology.edges[e].faces[0];
        const Triangle triangle = problem.mesh.triangle(cell);
        for (const LinePoint &q : gauss_rule(4))
          springs += q.weight * norm(triangle.face(face)) *
                     problem.transfer(e)(
                       triangle.point(reference_face_point(face, q.t)));
      }
    double stiffest = 0;
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      {
        const Triangle triangle = problem.mesh.triangle(cell);
        stiffest =
          std::max(stiffest, problem.coefficient(cell, triangle.center()));
        for (const QuadraturePoint &q : triangle_rule(6))
          springs += q.weight * triangle.area() *
                     problem.reaction(cell, triangle.point(q.point));
      }
    if (springs == 0 || problem.point_supports.size() >= 3)
      return 1;
    return std::max(1., stiffest / springs /
                          std::pow(problem.mesh.length_scale(),
                                   2 * n_derivatives(problem.strain) - 2));
  }

  double
  robin_stiffness(const Problem &problem)
  {
    double most = 0;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      if (problem.condition(e) == EdgeCondition::robin)
        {
          const auto [cell, face] = problem.topology.edges[e].faces[0];
          const Triangle triangle = problem.mesh.triangle(cell);
          most =
            std::max(most, problem.on_edge(problem.transfer(e), e,
                                           triangle.point(
                                             reference_face_point(face, 0.5))) /
                             problem.coefficient(cell, triangle.center()));
        }
    return most == 0 ? 1 : std::max(1., most * problem.mesh.length_scale());
  }
} // namespace CornerMG::internal
