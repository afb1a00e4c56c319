#include <utility>

#include "postprocess/sides.h"
#include "studies/clearance.h"
#include "studies/output_derivatives.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * A solver's error is smooth, so each derivative is a modest multiple of
     * it.
     */
    constexpr double per_derivative = 10;

    /** The bound over the sum of the changes that are still to come. */
    constexpr double safety = 3;
  } // namespace

  OutputDerivatives::OutputDerivatives(const Job &job, const Vec2 point)
    : job(job)
    , point(point)
    , length(std::min(clearance_of(job, point),
                      job.discretization->problem().mesh.length_scale()))
    , has_stress(
        !job.discretization->problem().model->names().stress_entries.empty())
  {
    const Discretization &method  = *job.discretization;
    const Problem        &problem = method.problem();
    const unsigned int    m       = n_derivatives(problem.strain);
    const auto            lies_at = [&](const Vec2 place) {
      return norm(point - place) < 100 * point_tolerance(problem.mesh, point);
    };
    is_gradient_infinite  = std::any_of(job.infinite_energy_at.begin(),
                                        job.infinite_energy_at.end(), lies_at);
    CornerSettings search = problem.corner_settings();
    search.order          = least_exponent_for_stress;
    for (const Corner &corner :
         std::any_of(problem.mesh.vertices.begin(), problem.mesh.vertices.end(),
                     lies_at) ?
           find_corners(problem.mesh, search) :
           std::vector<Corner>())
      if (lies_at(corner.point))
        {
          // The solution is like r^(m - 1 + λ).
          is_gradient_infinite |= m == 1;
          is_stress_infinite = true;
        }
    is_stress_infinite |= is_gradient_infinite ||
                          std::any_of(job.undefined_stress_at.begin(),
                                      job.undefined_stress_at.end(), lies_at);
    for (const PointLoad &load : problem.point_loads)
      is_stress_infinite |= load.force != 0 && lies_at(load.point);
    // At a corner of the boundary, twisting moments carry the force of a
    // support.
    for (const unsigned int vertex : problem.point_supports)
      is_stress_infinite |=
        lies_at(problem.mesh.vertices[vertex]) &&
        problem.topology.fan(problem.topology.vertex_cells[vertex]).sides[0] ==
          no_index;

    for (const Vec2 side : sides_for_derivatives(problem, point))
      probes.push_back(
        {side,
         {job.discretization, side},
         {1. * method.degree(), per_derivative / length},
         {1. * method.order(),
          problem.coefficient(problem.mesh.find_cell(side), side) *
            std::pow(per_derivative / length, m)}});
  }

  void
  OutputDerivatives::evaluate(const Solution &solution, PointEntries &entries)
  {
    const double share = 1 / static_cast<double>(probes.size());
    PointValue   mean;
    for (Probe &probe : probes)
      {
        const Vec2         gradient = solution.evaluate(probe.point).gradient;
        const StrainVector stress =
          has_stress ?
            stress_at(solution, job.discretization->problem(), probe.point) :
            StrainVector();
        probe.gradient.before =
          std::exchange(probe.gradient.latest, {gradient.x, gradient.y, 0});
        probe.stress.before = std::exchange(probe.stress.latest, stress);
        mean.add(share, {0, gradient, {stress[0], stress[1], stress[2]}});
      }
    entries.gradient = {{{mean.gradient.x}, {mean.gradient.y}}};
    entries.stress   = {
        {{mean.hessian.xx}, {mean.hessian.yy}, {mean.hessian.xy}}};
  }

  std::array<Estimate, 3>
  OutputDerivatives::plain_limits(Course              &course,
                                  const LevelSolution &solved,
                                  const Convergence   &expected,
                                  const bool           is_resolved) const
  {
    // The error changes with the place of the point in its cell, so one of the
    // last two changes, or that of one entry, may be small by chance.
    const double order =
      std::min({course.order, expected.order, expected.next_order});
    const double change = std::hypot(course.latest[0] - course.before[0],
                                     course.latest[1] - course.before[1],
                                     course.latest[2] - course.before[2]);
    const double least_error =
      safety *
      std::max(change,
               std::exchange(course.older_change, change) / std::exp2(order)) /
      (std::exp2(order) - 1);
    std::array<Estimate, 3> estimates;
    for (unsigned int k = 0; k < estimates.size(); ++k)
      {
        course.histories[k].add(course.latest[k],
                                course.sensitivity * solved.solver_error.value);
        estimates[k] =
          course.histories[k].estimate(job, {order, order, order, false});
        estimates[k].error = is_resolved ?
                               std::max(estimates[k].error, least_error) :
                               Estimate().error;
      }
    return estimates;
  }

  OutputDerivatives::Limits
  OutputDerivatives::limits(Probe               &probe,
                            const LevelSolution &solved,
                            const unsigned int   level,
                            const Convergence   &expected) const
  {
    const Discretization &method = *job.discretization;
    const bool            is_resolved =
      cells_across(method, point, length, level) >= least_cells;
    const auto gradient =
      plain_limits(probe.gradient, solved, expected, is_resolved);
    const auto stress =
      plain_limits(probe.stress, solved, expected, is_resolved);
    Limits result = {gradient[0], gradient[1], stress[0], stress[1], stress[2]};

    const Extraction *const formula = probe.functional.formula();
    if (formula == nullptr || !resolves(*formula, method, level))
      return result;
    const Vec2 smooth = probe.functional(*solved.solution, level);
    // A reaction's integrand jumps at the point, wherever that lies in its
    // cell.
    const Problem    &problem = method.problem();
    const Convergence own =
      problem.material(problem.mesh.find_cell(probe.point)).reaction.is_zero() ?
        expected :
        Convergence{std::min(expected.order, 2.),
                    std::min(expected.next_order, 2.), 2, false};
    for (unsigned int axis = 0; axis < 2; ++axis)
      {
        probe.smooth[axis].add(axis == 0 ? smooth.x : smooth.y,
                               noise_of(*formula, solved));
        result[axis] =
          better_of(result[axis], probe.smooth[axis].estimate(job, own));
      }
    return result;
  }

  OutputDerivatives::Limits
  OutputDerivatives::add_level(const LevelSolution &solved,
                               const unsigned int   level,
                               const Convergence   &expected)
  {
    std::vector<Limits> sides;
    sides.reserve(probes.size());
    for (Probe &probe : probes)
      sides.push_back(limits(probe, solved, level, expected));
    Limits mean;
    has_jump = false;
    for (unsigned int k = 0; k < mean.size(); ++k)
      {
        mean[k] = {NAN};
        if (k < 2 ? is_gradient_infinite : is_stress_infinite)
          continue;
        mean[k] = {0, 0};
        for (const Limits &side : sides)
          {
            mean[k].value += side[k].value / static_cast<double>(sides.size());
            mean[k].error += side[k].error / static_cast<double>(sides.size());
            has_jump |= std::abs(side[k].value - sides[0][k].value) >
                        side[k].error + sides[0][k].error;
          }
      }
    return mean;
  }
} // namespace CornerMG::internal
