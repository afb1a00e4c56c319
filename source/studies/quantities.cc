#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>

#include "studies/quantities.h"
#include "studies/scales.h"

namespace CornerMG::internal
{
  namespace
  {
    /** No estimate looks further back than this many levels. */
    constexpr unsigned int history_length = 7;

    void
    widen_to(Range &range, const Extreme &value)
    {
      if (value.value < range.minimum.value)
        range.minimum = value;
      if (value.value > range.maximum.value)
        range.maximum = value;
    }

  } // namespace

  Quantities::Quantities(const Job &job, Results &results)
    : job(job)
    , expected(job)
    , parts(OutputPart::list(job))
  {
    const Discretization &method  = *job.discretization;
    const Problem        &problem = method.problem();
    for (const Vec2 point : job.points)
      {
        for (unsigned int c = 0; c < n_components(problem.strain); ++c)
          points.emplace_back(job, point, c);
        derivatives.emplace_back(job, point);
      }
    for (const OutputPart &part : parts)
      results.parts.push_back(part.result);
    if (n_derivatives(problem.strain) == 1)
      for (const Corner &corner : results.corners)
        corners.emplace_back(job, corner);
  }

  void
  Quantities::add_limits_at_points(const LevelSolution &solved,
                                   const unsigned int   level,
                                   const Convergence   &convergence,
                                   Results             &results)
  {
    point_limits.clear();
    for (OutputPoint &point : points)
      point_limits.push_back(point.add_level(solved, level, convergence));
    const Problem            &problem = job.discretization->problem();
    const unsigned int        n       = n_components(problem.strain);
    std::vector<PointEntries> limits;
    for (std::size_t i = 0; i < derivatives.size(); ++i)
      {
        const auto [x, y, xx, yy, xy] =
          derivatives[i].add_level(solved, level, convergence);
        limits.push_back({{}, {x, y}, {xx, yy, xy}});
        std::copy_n(&point_limits[n * i], n, limits.back().value.begin());
      }
    store_limits(limits, problem, results);
  }

  void
  Quantities::add_level(const LevelSolver   &solver,
                        const LevelSolution &solved,
                        const unsigned int   level,
                        const unsigned int   n_to_come,
                        Results             &results)
  {
    Stopwatch      watch;
    const Problem &problem      = job.discretization->problem();
    LevelResult   &result       = results.levels.emplace_back();
    const bool     has_stresses = !results.names.stress_entries.empty();
    result.refinements          = level;
    result.degree               = job.discretization->degree();
    result.n_unknowns           = solved.n_unknowns;
    result.n_cells              = solved.n_cells;
    result.backend              = solved.backend;
    result.report               = solved.report;
    result.seconds              = solved.seconds;
    const Solution &solution    = *solved.solution;
    result.energy =
      solved.energy ? *solved.energy : energy(solution, *job.discretization);
    const unsigned int        n = n_components(problem.strain);
    std::vector<PointEntries> values(derivatives.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      {
        for (unsigned int c = 0; c < n; ++c)
          values[i].value[c] = {points[n * i + c].evaluate(solution)};
        derivatives[i].evaluate(solution, values[i]);
      }
    store_level_values(values, results);
    if (problem.has_exact_solution())
      result.errors = solved.report.converged ?
                        compute_errors(solution, *job.discretization, level) :
                        Errors{NAN, NAN};
    if (!solved.report.converged)
      return;

    const Convergence convergence = expected.on_level(level);
    const Fluxes      fluxes      = solver.fluxes();
    for (std::size_t i = 0; i < parts.size() && !fluxes.of_edge.empty(); ++i)
      {
        parts[i].add_level(fluxes, solved, convergence, results);
        results.parts[i] = parts[i].result;
      }
    if (has_stresses)
      {
        result.extremes =
          find_extremes(solution, problem, job.infinite_stress_at);
        for (std::size_t i = 0; i < result.point_values.size(); ++i)
          widen_to(result.extremes[0], {result.point_values[i], job.points[i]});
      }
    if (n_to_come < history_length)
      {
        energies.add(result.energy, solved.solver_error.energy);
        if (job.infinite_energy_at.empty())
          results.extrapolated_energy = energies.estimate(job, convergence);
        add_limits_at_points(solved, level, convergence, results);
        for (std::size_t c = 0; c < corners.size(); ++c)
          corners[c].add_level(solved, level, convergence, results.corners[c]);
        result.estimated_error = worst(results).error;
      }
    result.postprocess_seconds = watch.lap();
  }

  std::vector<std::string>
  Quantities::notices() const
  {
    std::vector<std::string> list;
    if (const std::string notice = expected.notice(); !notice.empty())
      list.push_back(notice);
    std::vector<std::string> places;
    for (std::size_t i = 0; i < derivatives.size(); ++i)
      if (derivatives[i].has_jump)
        places.push_back(concatenate(job.points[i]));
    if (!places.empty())
      list.push_back("The derivatives jump at " + join(places, ", ") +
                     ", and those given are the means of the sides. For one "
                     "side, move the point a little.");
    return list;
  }

  Quantities::Worst
  Quantities::worst(const Results &results) const
  {
    const Problem &problem = job.discretization->problem();
    // The coarsest energy still tells the size of a solution whose own is
    // infinite.
    const Scales scales(problem, job.infinite_energy_at.empty() ?
                                   energies.values.back() :
                                   energies.values.front());
    Worst        worst;
    const auto consider = [&](const std::string &name, const Estimate &estimate,
                              const Scale &scale, const double noise) {
      if (const double error = scale.relative_error(estimate);
          error > worst.error)
        worst = {name, error, estimate.error < 10 * noise};
    };
    if (results.extrapolated_energy)
      consider("the energy", *results.extrapolated_energy, scales.energy,
               energies.largest_noise());
    for (std::size_t i = 0; i < point_limits.size(); ++i)
      if (!std::isnan(point_limits[i].value))
        consider(concatenate("u at ",
                             job.points[i / n_components(problem.strain)]),
                 point_limits[i], scales.value, points[i].largest_noise());
    for (std::size_t c = 0; c < corners.size(); ++c)
      corners[c].for_each_factor(results.corners[c], scales, consider);
    return worst;
  }

  Quantities::Worst
  Quantities::worst_part() const
  {
    double largest = 0;
    for (const OutputPart &part : parts)
      largest = std::fmax(largest, std::abs(part.result.flux.value));
    Worst worst;
    for (const OutputPart &part : parts)
      if (const double error = part.relative_error(largest);
          error > worst.error)
        worst = {quote(part.result.name), error};
    return worst;
  }
} // namespace CornerMG::internal
