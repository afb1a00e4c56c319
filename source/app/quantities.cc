#include <cornermg/base/stopwatch.h>

#include "app/quantities.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Extrapolate. Values that hardly change still carry the error of the
     * solver. */
    Estimate
    estimate(const std::vector<double> &history, const Job &job)
    {
      Estimate result = extrapolate(history, 2. * job.discretization->order());
      result.error    = std::max(result.error, 10 * job.solver.tolerance *
                                                 std::abs(result.value));
      return result;
    }

    /** About how many cells span the radius in which a corner's factor is read
     * off. */
    double
    cells_across_neighborhood(const Problem     &problem,
                              const Corner      &corner,
                              const unsigned int level)
    {
      double size = 0;
      for (const CellPart part :
           problem.topology.fan(problem.topology.vertex_cells[corner.vertex])
             .cells)
        size = std::max(size, problem.mesh.triangle(part.cell).diameter());
      const double share = Neighborhood(problem, corner.vertex).radius / size;
      return std::exp2(level) *
             (share > 1 ? share :
                          std::pow(share, -1 / std::log2(corner.ratio)));
    }
  } // namespace
  Quantities::Quantities(const Job &job)
    : job(job)
    , point_histories(job.points.size())
  {
    if (job.accuracy)
      for (const Vec2 point : job.points)
        point_values.emplace_back(job.discretization, point);
  }

  void
  Quantities::add_factors(const LevelSolution &solved,
                          const unsigned int   level,
                          Results             &results)
  {
    factor_histories.resize(results.corners.size());
    for (std::size_t c = 0; c < results.corners.size(); ++c)
      {
        CornerResult &corner = results.corners[c];
        if (c == factors.size())
          factors.emplace_back(job.discretization, corner);
        corner.note = factors[c].obstacle();
        corner.terms.clear();
        std::copy_if(solved.singular_terms.begin(), solved.singular_terms.end(),
                     std::back_inserter(corner.terms),
                     [&](const SingularTerm &term) {
                       return term.vertex == corner.vertex;
                     });
        if (corner.note.empty() && !job.accuracy &&
            cells_across_neighborhood(job.discretization->problem(), corner,
                                      level) < 3)
          corner.note = "too few cells lie between it and the nearest other "
                        "boundary; refine more";
        if (!corner.note.empty())
          continue;
        factor_histories[c].push_back(corner.terms.empty() ?
                                        factors[c](*solved.solution, level) :
                                        corner.terms[0].coefficient);
        corner.intensity_factor = estimate(factor_histories[c], job);
      }
  }

  void
  Quantities::add_level(const LevelSolution &solved,
                        const unsigned int   level,
                        const bool           may_be_last,
                        Results             &results)
  {
    Stopwatch      watch;
    const Problem &problem   = job.discretization->problem();
    LevelResult   &result    = results.levels.emplace_back();
    result.refinements       = level;
    result.n_unknowns        = solved.n_unknowns;
    result.n_cells           = solved.n_cells;
    result.backend           = solved.backend;
    result.report            = solved.report;
    result.seconds           = solved.seconds;
    const Solution &solution = *solved.solution;
    result.energy =
      solved.energy ? *solved.energy : energy(solution, *job.discretization);
    for (const Vec2 point : job.points)
      {
        result.point_values.push_back(solution.evaluate(point).value);
        if (problem.equation == Equation::plate)
          result.point_moments.push_back(moments_at(solution, problem, point));
      }
    if (problem.exact_solution)
      result.errors = solved.report.converged ?
                        compute_errors(solution, *job.discretization, level) :
                        Errors{NAN, NAN};
    if (!solved.report.converged)
      return;

    if (problem.equation == Equation::plate)
      result.extremes = plate_extremes(solution, problem);
    else if (may_be_last)
      add_factors(solved, level, results);
    if (job.accuracy)
      {
        energies.push_back(result.energy);
        results.extrapolated_energy = estimate(energies, job);
        results.extrapolated_point_values.clear();
        for (std::size_t i = 0; i < point_values.size(); ++i)
          {
            point_histories[i].push_back(point_values[i](solution, level));
            results.extrapolated_point_values.push_back(
              estimate(point_histories[i], job));
          }
      }
    result.postprocess_seconds = watch.lap();
  }

  double
  Quantities::relative_error(const Results &results) const
  {
    const Problem &problem  = job.discretization->problem();
    const auto     relative = [](const Estimate &estimate, const double usual) {
      return estimate.error == 0 ?
                   0 :
                   estimate.error /
                 std::max(std::abs(estimate.value), 1e-3 * usual);
    };
    const Estimate &total    = *results.extrapolated_energy;
    const double    length   = problem.mesh.length_scale();
    double          stiffest = 0;
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      stiffest =
        std::max(stiffest,
                 problem.coefficient(cell,
                                     problem.mesh.triangle(cell).center()));
    const double usual_value =
      std::sqrt(std::abs(total.value) / stiffest) *
      (problem.equation == Equation::plate ? length / 10 : 1);

    double worst = relative(total, 0);
    for (const Estimate &value : results.extrapolated_point_values)
      worst = std::max(worst, relative(value, usual_value));
    for (const CornerResult &corner : results.corners)
      if (corner.intensity_factor)
        worst = std::max(worst, relative(*corner.intensity_factor,
                                         usual_value /
                                           std::pow(length, corner.exponent)));
    return worst;
  }
} // namespace CornerMG::internal
