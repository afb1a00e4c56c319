#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/discretization/extraction.h>

#include "app/data_checks.h"
#include "app/jumps.h"
#include "app/values.h"
#include "discretization/stretched_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The first few points, as in "(0, 1), (1, 1) and 3 more". */
    std::string
    list_points(const std::vector<Vec2> &points)
    {
      constexpr std::size_t    most = 4;
      std::vector<std::string> names;
      for (std::size_t i = 0; i < std::min(points.size(), most); ++i)
        names.push_back(concatenate(points[i]));
      return join(names, ", ") +
             (points.size() > most ?
                concatenate(" and ", points.size() - most, " more") :
                "");
    }

    /** Refuse poles of the data, and say what its jumps inside cells cost. */
    void
    check_continuity(const Entries &p, const Problem &problem, Job &job)
    {
      const auto check = [&](const std::string &member,
                             const auto        &formula_of_cell) {
        for (unsigned int cell = 0; cell < problem.mesh.triangles.size();
             ++cell)
          if (const auto jump =
                find_jump(formula_of_cell(cell), problem.mesh, cell))
            {
              require(!jump->is_pole, p.place_of(&member),
                      "The formula is not finite near ", jump->point,
                      ". Correct it.");
              const std::string text = concatenate(
                p.place_of(&member),
                "The formula jumps inside a cell of the coarse mesh, near ",
                jump->point,
                ". Refinement cannot follow that jump or grade toward its "
                "corners, so ",
                "the error falls slowly and cannot be estimated",
                ". Use a mesh with edges along the jump.");
              require(!job.accuracy, text);
              job.notices.push_back(text);
              job.has_jump_inside_cell = true;
              return;
            }
      };
      check(p.problem.coefficient,
            [&](const unsigned int cell) { return problem.coefficient(cell); });
      check(p.problem.right_hand_side,
            [&](unsigned int /*cell*/) { return problem.right_hand_side; });
    }


    /** Find the points of infinite energy, and the jumps inside edges. */
    void
    check_boundary_data(const Problem &problem, Job &job)
    {
      std::vector<Vec2> jumps = find_jumps_at_vertices(problem);
      std::vector<Vec2> inside_edges;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.topology.edges[e].at_boundary())
          for (const Jump &jump : find_jumps_on_edge(problem, e))
            {
              require(!jump.is_pole, "The boundary data is not finite near ",
                      jump.point, ". Correct the formula.");
              inside_edges.push_back(jump.point);
              if (problem.condition(e) != EdgeCondition::neumann)
                jumps.push_back(jump.point);
            }
      if (!jumps.empty())
        job.notices.push_back(
          concatenate(problem.equation == Equation::plate ?
                        "The prescribed deflection or slope" :
                        "The Dirichlet data",
                      " jumps at ", list_points(jumps),
                      ". The energy is infinite there, so it is left out. "
                      "Values elsewhere converge."));
      job.has_jump_inside_edge = !inside_edges.empty();
      if (job.has_jump_inside_edge)
        job.notices.push_back(concatenate(
          "The boundary data jumps inside an edge of the coarse mesh, near ",
          list_points(inside_edges),
          ", so the error falls slowly. Put a vertex there, and give each side "
          "its own value."));

      // A load on a Dirichlet edge does no work.
      std::vector<Vec2> loads;
      for (const PointLoad &load : problem.point_loads)
        if (problem.equation == Equation::poisson && load.force != 0)
          if (const auto [first, last] =
                Neighborhood(problem, load.point).wedge.conditions;
              first != EdgeCondition::dirichlet &&
              last != EdgeCondition::dirichlet)
            loads.push_back(load.point);
      if (!loads.empty())
        job.notices.push_back(concatenate(
          "The solution and its energy are infinite under the point load at ",
          list_points(loads),
          ", so the energy is left out. Values elsewhere converge."));
      job.infinite_energy_at = jumps;
      job.infinite_energy_at.insert(job.infinite_energy_at.end(), loads.begin(),
                                    loads.end());
    }

    /**
     * A point of an edge of the given kind at which the exact solution has a
     * bending moment.
     */
    std::optional<Vec2>
    find_edge_moment(const Problem &problem, const EdgeCondition kind)
    {
      const Formula             &u       = *problem.exact_solution;
      const std::vector<Formula> second  = Samples::components_of(u, {2, 2, 2});
      const auto                 moments = [&](const Vec2 p) {
        return bending_moment({second[0](p), second[1](p), second[2](p)}, 1,
                                              problem.poisson_ratio);
      };
      double size = 0;
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        for (const QuadraturePoint &q : triangle_rule(4))
          {
            const Vec2    point = problem.mesh.triangle(cell).point(q.point);
            const Hessian m     = moments(point);
            size                = std::max(size, std::sqrt(contract(m, m)));
          }
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const LinePoint &q : gauss_rule(3))
          if (problem.condition(e) == kind)
            {
              const auto [cell, face] = problem.topology.edges[e].faces[0];
              const Triangle t        = problem.mesh.triangle(cell);
              const Vec2     on_edge = t.point(reference_face_point(face, q.t));
              const Vec2 n = (1 / norm(t.face(face))) * t.scaled_normal(face);
              if (std::abs(
                    contract(moments(on_edge + 1e-9 * (t.center() - on_edge)),
                             {n.x * n.x, n.y * n.y, n.x * n.y})) > 1e-5 * size)
                return on_edge;
            }
      return {};
    }

    /**
     * Supported and free edges carry no moment, whatever the exact solution has
     * there.
     */
    void
    check_edge_moments(const Entries &p, const Problem &problem, Job &job)
    {
      if (problem.equation != Equation::plate || !problem.exact_solution)
        return;
      const std::vector<Item> supports =
        parse_items(p.boundary.simply_supported);
      const bool says_exact =
        std::any_of(supports.begin(), supports.end(), [](const Item &item) {
          return lower_case(item.value.value_or("")) == "exact";
        });
      for (const EdgeCondition kind :
           {EdgeCondition::simply_supported, EdgeCondition::free})
        if (const std::optional<Vec2> point = find_edge_moment(problem, kind))
          {
            const bool        is_free = kind == EdgeCondition::free;
            const std::string text    = concatenate(
                 "The exact solution has a bending moment at ", *point, " on a ",
              is_free ? "free" : "simply supported",
                 " edge. Edge moments cannot be prescribed, so it does not solve "
                    "this problem. Clamp that edge with 'exact', or take a solution "
                    "without a moment there.");
            require(is_free || !says_exact,
                    p.place_of(&p.boundary.simply_supported), text);
            job.notices.push_back(text);
          }
    }

    /**
     * Babuška's paradox: supported polygons do not tend to the supported curve.
     */
    void
    check_supported_curves(const Problem &problem, Job &job)
    {
      // A dodecagon may pass for a circle; an octagon is meant as it is.
      constexpr double       sharpest_turn = 30.5 * pi / 180;
      constexpr unsigned int least_turns   = 3;

      // Follow the boundary from each vertex to the next.
      std::vector<unsigned int> leaving(problem.mesh.vertices.size(), no_index);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.condition(e) == EdgeCondition::simply_supported)
          leaving[problem.topology.edges[e].vertices[0]] = e;
      const auto direction = [&](const unsigned int e) {
        const auto [a, b] = problem.topology.edges[e].vertices;
        return problem.mesh.vertices[b] - problem.mesh.vertices[a];
      };
      const auto next = [&](const unsigned int e) {
        return leaving[problem.topology.edges[e].vertices[1]];
      };
      const auto turn_after = [&](const unsigned int e) {
        if (next(e) == no_index)
          return pi;
        const double turn = std::atan2(cross(direction(e), direction(next(e))),
                                       dot(direction(e), direction(next(e))));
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
               std::abs(turn_after(e)) < sharpest_turn &&
               turn_after(e) * turn_after(first) >= 0;
               e = next(e))
            if (turn_after(e) != 0 && ++n_turns == least_turns)
              {
                job.notices.push_back(concatenate(
                  "The simply supported edge near ",
                  problem.mesh
                    .vertices[problem.topology.edges[first].vertices[1]],
                  " looks like a curve. The results are those of the polygon, "
                  "and a plate with the curved edge deflects otherwise, "
                  "however many sides the polygon has: a supported disc of "
                  "radius R has 0.0637 f R^4 / D at its center for nu = 0.3, "
                  "and its polygons tend to 0.0469."));
                return;
              }
        }
    }

    /** Prandtl's stress function is a different constant on each hole. */
    void
    check_hollow_torsion(const Problem &problem, Job &job)
    {
      // The default load of one is no sign of torsion.
      const Formula &f = problem.right_hand_side;
      if (problem.equation != Equation::poisson || !f.is_constant() ||
          f.is_zero() || f({}) == 1)
        return;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.topology.edges[e].at_boundary() &&
            (problem.condition(e) != EdgeCondition::dirichlet ||
             !problem.boundary_data(e).is_zero()))
          return;
      // By Euler's formula, V - E + F is the number of pieces less that of
      // holes.
      const std::vector<unsigned int> pieces = problem.topology.components();
      if (problem.mesh.vertices.size() + problem.mesh.triangles.size() <=
          problem.topology.edges.size() +
            *std::max_element(pieces.begin(), pieces.end()))
        job.notices.emplace_back(
          "The solution is held at zero on the holes too. If this is torsion, "
          "the energy is not the torsion constant, which is far larger for a "
          "hollow section: Prandtl's stress function takes an unknown constant "
          "on each hole, and that condition cannot be stated.");
    }
  } // namespace

  void
  check_data(const Entries &p, Job &job)
  {
    const Problem &problem = job.discretization->problem();
    check_continuity(p, problem, job);
    job.has_varying_data = !problem.right_hand_side.is_constant();
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      job.has_varying_data |= !problem.boundary_data(e).is_constant();
    check_boundary_data(problem, job);
    check_edge_moments(p, problem, job);
    check_supported_curves(problem, job);
    check_hollow_torsion(problem, job);
    if (const MatrixRoundOff round_off = matrix_round_off(problem);
        round_off.error > 2.1e-6)
      job.notices.push_back(
        concatenate(round_off.cause,
                    " The round-off in such cells may change the results by ",
                    format_number("%.0e", round_off.error),
                    " of their size, and the error estimates include that."));
  }
} // namespace CornerMG::internal
