#include <cornermg/base/text.h>

#include "models/stresses.h"
#include "studies/clearance.h"
#include "studies/expected_convergence.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Whether a point load is so close to the boundary that its cells do not
     * tell the distance. The error is then of first order.
     */
    bool
    has_unresolved_load(const Discretization &method, const unsigned int level)
    {
      const Problem &problem = method.problem();
      for (const PointLoad &load : problem.point_loads)
        for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
          if (const Topology::Edge &edge = problem.topology.edges[e];
              problem.condition(e) != EdgeCondition::interior)
            if (const double distance = norm(
                  load.point -
                  closest_on_segment(load.point,
                                     problem.mesh.vertices[edge.vertices[0]],
                                     problem.mesh.vertices[edge.vertices[1]]));
                distance > 1e-9 * problem.mesh.length_scale() &&
                distance <
                  problem.mesh.triangle(edge.faces[0].cell).diameter() &&
                cells_across(method, load.point, distance, level) < 1)
              return true;
      return false;
    }
  } // namespace

  ExpectedConvergence::ExpectedConvergence(const Job &job)
    : job(job)
    , layers(find_robin_layers(job.discretization->problem()))
  {
    const Discretization &method  = *job.discretization;
    const Problem        &problem = method.problem();
    // Corners that are too mild to be graded still add a term to the error.
    expected.order      = 2. * method.order();
    expected.next_order = expected.fastest_order = expected.order + 2;
    CornerSettings search                        = problem.corner_settings();
    search.order                                 = expected.next_order / 2;
    const std::vector<double> ratios =
      vertex_ratios(problem.mesh, method.corners());
    for (Corner corner : find_corners(problem.mesh, search))
      {
        corner.ratio = ratios[corner.vertex];
        // Singular functions take the strongest terms out.
        if (job.method == "singular-function")
          corner.exponent = std::max(corner.exponent, job.accuracy ? 1.9 : 1.);
        double order = order_at(corner);
        // Next to a jump the solution is like r^0, and only the dual one has
        // the corner's exponent.
        for (const Vec2 jump : job.infinite_energy_at)
          if (norm(jump - corner.point) == 0)
            order /= 2;
        if (order < std::min(expected.next_order, expected.order))
          weakest = corner;
        expected.next_order = std::min(expected.next_order, order);
      }
    // A jump of the traction brings r log r about.
    if (!find_traction_jumps(problem).empty())
      expected.next_order = std::min(expected.next_order, 2.);
    // A point load interpolates the dual solution, wherever it lies in its
    // cell.
    for (const PointLoad &load : problem.point_loads)
      if (std::none_of(problem.mesh.vertices.begin(),
                       problem.mesh.vertices.end(), [&](const Vec2 vertex) {
                         return norm(vertex - load.point) == 0;
                       }))
        {
          const double interpolation_order = method.degree() + 1;
          expected.is_smooth = interpolation_order > expected.order;
          expected.order     = std::min(expected.order, interpolation_order);
          expected.fastest_order = interpolation_order;
        }
    if (job.has_jump_inside_edge)
      expected = {1, std::min(expected.next_order, 1.), 1, false};
  }

  Convergence
  ExpectedConvergence::on_level(const unsigned int level)
  {
    Convergence convergence = expected;
    if (has_unresolved_load(*job.discretization, level))
      convergence.next_order = std::min(expected.next_order, 1.);
    unresolved.reset();
    for (const RobinLayer &layer : layers)
      if (cells_across(*job.discretization, layer.point, layer.width, level) <
          least_cells)
        {
          convergence.next_order =
            std::min(convergence.next_order, layer.has_jump ? 0. : 1.);
          if (layer.has_jump)
            unresolved = layer;
        }
    return convergence;
  }

  std::string
  ExpectedConvergence::notice() const
  {
    if (!unresolved)
      return {};
    return concatenate(
      "Robin's condition meets another value at ", unresolved->point,
      ", and the solution changes between the two within ",
      format_number("%.1e", unresolved->width),
      ". There are no error estimates until the cells resolve that. Refine "
      "more, or set Problem/Accuracy, which grades the mesh there.");
  }
} // namespace CornerMG::internal
