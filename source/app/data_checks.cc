#include <cornermg/base/text.h>
#include <cornermg/models/neighborhood.h>

#include <set>

#include "app/body_input.h"
#include "app/data_checks.h"
#include "models/jumps.h"
#include "models/stretched_cells.h"
#include "postprocess/sides.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Refuse poles of the data, and say what its jumps inside cells cost. */
    void
    check_continuity(const Entries &p, const Problem &problem, Job &job)
    {
      std::set<std::string> jumping;
      const auto check = [&](const std::string &name, const Formula &formula,
                             const unsigned int cell) {
        const std::optional<Jump> jump = jumping.count(name) > 0 ?
                                           std::nullopt :
                                           find_jump(formula, problem, cell);
        if (!jump)
          return;
        const std::string place = p.is_changed(&p.problem.data.at(name)) ?
                                    p.place_of(&p.problem.data.at(name)) :
                                    "";
        require(!jump->is_pole, place, "The formula is not finite near ",
                jump->point, ". Correct it.");
        const std::string text = concatenate(
          place, "The formula jumps inside a cell of the coarse mesh, near ",
          jump->point,
          ". Refinement cannot follow that jump or grade toward its corners, "
          "so the error falls slowly and cannot be estimated. Use a mesh with "
          "edges along the jump.");
        require(!job.accuracy, text);
        job.notices.push_back(text);
        job.has_jump_inside_cell = true;
        jumping.insert(name);
      };
      std::map<unsigned int, RegionData> known;
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        {
          const unsigned int number = problem.material_number(cell);
          if (known.count(number) == 0)
            known[number] = problem.data_of(cell);
          for (const auto &[name, value] : known[number].values)
            for (const Formula &formula : value.entries)
              check(name, formula, cell);
        }
    }


    /** Find the points of infinite energy, and the jumps inside edges. */
    void
    check_boundary_data(const Problem &problem, Job &job)
    {
      std::vector<Vec2> jumps = find_jumps_at_vertices(problem);
      std::vector<Vec2> inside_edges;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.has_terms(e))
          for (const Jump &jump : find_jumps_on_edge(problem, e))
            {
              require(!jump.is_pole, "The boundary data is not finite near ",
                      jump.point, ". Correct the formula.");
              inside_edges.push_back(jump.point);
              if (jump.is_held)
                jumps.push_back(jump.point);
            }
      if (!jumps.empty())
        job.notices.push_back(
          concatenate("The ", problem.model->names().held_data, " jumps at ",
                      list_points(jumps),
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
        if (!problem.model->has_point_values() && load.force != 0)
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

  } // namespace

  void
  check_data(const Entries &p, Job &job)
  {
    const Problem &problem = job.discretization->problem();
    check_continuity(p, problem, job);
    for (const Material &material : problem.materials())
      for (const Formula &load : material.load)
        job.has_varying_data |= !load.is_constant();
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      job.has_varying_data |=
        !problem.boundary_data(e).is_constant() ||
        !problem.boundary_data(e, n_components(problem.strain) - 1)
           .is_constant() ||
        !problem.edge_force(e).is_constant() ||
        !problem.edge_moment(e).is_constant();
    check_boundary_data(problem, job);
    check_body(p, job);
    for (std::string &notice : problem.model->notices(problem))
      job.notices.push_back(std::move(notice));
    if (const MatrixRoundOff round_off = matrix_round_off(problem);
        round_off.error > 2.1e-6)
      job.notices.push_back(
        concatenate(round_off.cause,
                    " The round-off in such cells may change the results by ",
                    format_number("%.0e", round_off.error),
                    " of their size, and the error estimates include that."));
  }
} // namespace CornerMG::internal
