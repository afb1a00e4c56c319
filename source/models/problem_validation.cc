#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/models/problem.h>

#include <queue>

#include "models/stretched_cells.h"
#include "models/support.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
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
      sample_cells(problem, n, 4,
                   [&](const unsigned int cell, const Vec2 point,
                       const double weight) {
                     for (const Formula &f : problem.material(cell).load)
                       {
                         require(std::isfinite(f(point)),
                                 "The right-hand side is not finite at ", point,
                                 ". Correct the formula.");
                         add(weight * f(point));
                       }
                     require(!problem.exact_solution ||
                               std::isfinite((*problem.exact_solution)(point)),
                             "The exact solution is not finite at ", point,
                             ". Correct the formula.");
                     problem.law(cell, point);
                     problem.reaction(cell, point);
                   });
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.has_terms(e))
          {
            for (unsigned int i = 0; i < n; ++i)
              for (const LinePoint &q : gauss_rule(4))
                {
                  const Vec2   point = problem.point_on(e, (i + q.t) / n);
                  const double value = problem.boundary_value(e, point);
                  if (n_components(problem.strain) > 1)
                    problem.on_edge(problem.boundary_data(e, 1), e, point);
                  if (problem.condition(e) == EdgeCondition::neumann)
                    add(q.weight *
                        norm(problem.direction_on(e, (i + q.t) / n)) / n *
                        value);
                  const double transfer =
                    problem.on_edge(problem.transfer(e), e, point);
                  require(transfer >= 0, "Robin's transfer coefficient is ",
                          transfer, " at ", point,
                          ". It must not be negative: a du/dn = h (g - u).");
                }
            if (holds_value(problem.condition(e)))
              for (const double t : {0., 0.5, 1.})
                problem.boundary_value(e, problem.point_on(e, t));
          }
      for (const Problem::ConditionedPart &part : problem.conditioned_parts())
        add(part.total_flux);
      for (const PointLoad &load : problem.point_loads)
        add(load.force);
      return total;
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
        if (holds_value(problem.condition(e)) ||
            problem.condition(e) == EdgeCondition::sliding ||
            !problem.transfer(e).is_zero())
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

    /** Refuse edge loads that go straight into a support. */
    void
    require_working_loads(const Problem &problem)
    {
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          const EdgeCondition condition = problem.condition(e);
          const bool          is_force_idle =
            holds_value(condition) && !problem.edge_force(e).is_zero();
          if (is_force_idle ||
              (holds_slope(condition) && !problem.edge_moment(e).is_zero()))
            fail("The edge ", is_force_idle ? "force" : "moment", " at ",
                 problem.mesh.vertices[problem.topology.edges[e].vertices[0]],
                 " acts on a ", lower_case(name_of(condition)),
                 " edge, where it does nothing. ",
                 problem.conditioned_parts().empty() ?
                   "All edges are clamped until you name the supported ones." :
                   "Change the condition or the part.");
        }
    }

    /** A point support holds zero, and so must an edge that it lies on. */
    void
    require_level_supports(const Problem &problem)
    {
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const unsigned int v : problem.topology.edges[e].vertices)
          if (holds_value(problem.condition(e)) &&
              std::count(problem.point_supports.begin(),
                         problem.point_supports.end(), v) > 0)
            {
              const auto [a, b] = problem.topology.edges[e].vertices;
              const double value =
                problem.boundary_value(e, problem.mesh.vertices[v]);
              const double beside =
                problem.boundary_value(e, 0.5 * (problem.mesh.vertices[a] +
                                                 problem.mesh.vertices[b]));
              require(std::abs(value) <= 1e-6 * std::abs(beside) +
                                           1e-13 * problem.mesh.length_scale(),
                      "The point support at ", problem.mesh.vertices[v],
                      " holds the value 0, and the edge there ", value,
                      ". Remove the support.");
            }
    }

    /** A floating part that touched another held one would be shorted to it. */
    void
    require_insulation(const Problem &problem)
    {
      std::vector<unsigned int> holder(problem.mesh.vertices.size(), no_index);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.condition(e) == EdgeCondition::floating)
          for (const unsigned int v : problem.topology.edges[e].vertices)
            holder[v] = problem.part_of(e);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const unsigned int v : problem.topology.edges[e].vertices)
          if (holds_value(problem.condition(e)) && holder[v] != no_index &&
              holder[v] != problem.part_of(e))
            fail("The floating part ",
                 quote(problem.conditioned_parts()[holder[v]].name),
                 " touches another part with a value at ",
                 problem.mesh.vertices[v],
                 ". Leave a gap, or give both one condition, as in 'Floating = "
                 "a, b'.");
    }
  } // namespace

  void
  Problem::validate() const
  {
    require(poisson_ratio > -1 && poisson_ratio <= 0.5, "Poisson's ratio is ",
            poisson_ratio, ". It must be above -1 and at most 0.5.");
    for (const PointLoad &load : point_loads)
      require(mesh.find_cell(load.point) != no_index, "The point load at ",
              load.point, " lies outside the domain. Move it inside.");
    require(point_loads.empty() || n_components(strain) == 1,
            "A force at a point would give a body an infinite displacement. "
            "Spread it over a short part, with Boundary/Traction.");
    require_complete_data();
    require_working_loads(*this);
    require_level_supports(*this);
    require_insulation(*this);
    const auto n = static_cast<unsigned int>(
      std::ceil(std::sqrt(2000. / static_cast<double>(mesh.triangles.size()))));
    const double rough = total_source(*this, n).first;
    require_support(*this);
    require_visible_surroundings(*this);
    const MatrixRoundOff round_off = matrix_round_off(*this);
    require(round_off.error < 0.021, round_off.cause,
            " Round-off would spoil the solution. Widen the domain there, or "
            "leave that part out.");

    if (!is_floating())
      return;

    // Further rules show how much of the sum is quadrature error.
    const double finer     = total_source(*this, 2 * n + 1).first;
    const auto [sum, size] = total_source(*this, 3 * n + 2);
    require(std::abs(sum) <=
              1e-6 * size + 5 * (std::abs(sum - rough) + std::abs(sum - finer)),
            "With fluxes alone the sources must balance, but the "
            "integrals of the right-hand side and the flux sum to ",
            format_number("%.6g", sum),
            ". Change the data, or give a Dirichlet condition.");
  }
} // namespace CornerMG
