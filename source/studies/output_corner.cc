#include <cornermg/base/text.h>

#include "models/words.h"
#include "studies/body_results.h"
#include "studies/output_corner.h"

namespace CornerMG::internal
{
  OutputCorner::OutputCorner(const Job &job, const Corner &corner)
    : job(job)
    , factor(job.discretization, corner)
    , histories(1)
  {
    const Discretization &method = *job.discretization;
    // Only some equations have an IntensityFactor.
    const bool needs_terms = !method.problem().model->has_dual_functions();
    const bool has_jump =
      std::any_of(job.infinite_energy_at.begin(), job.infinite_energy_at.end(),
                  [&](const Vec2 jump) {
                    return norm(jump - corner.point) == 0;
                  });
    // The cut-off has kinks along coarse edges, which quadrilaterals cross, and
    // broken elements do not follow.
    const bool is_conforming = job.backend != "p4est" &&
                               !method.has_weak_conditions() &&
                               !method.element().nodes[0].on_edge;
    if (has_jump ||
        !(needs_terms ||
          (!factor.obstacle().empty() && is_conforming &&
           method.form().is_standard && corner.exponent < 1 &&
           (corner.joins_regions || method.problem().has_curves()))))
      return;
    terms = std::make_shared<const SampledTerms>(job.discretization, corner);
    histories.resize(terms->formula.terms.size());
  }

  void
  OutputCorner::add_level(const LevelSolution &solved,
                          const unsigned int   level,
                          Convergence          expected,
                          CornerResult        &corner)
  {
    // Robin's condition turns the dual function's r^-λ into a further r^(1 -
    // λ), whose error meets that of r^λ.
    if (std::count(corner.conditions.begin(), corner.conditions.end(),
                   EdgeCondition::robin) > 0)
      expected.next_order =
        std::min(expected.next_order, -std::log2(corner.ratio));
    const Problem &problem = job.discretization->problem();
    corner.note            = terms ? terms->obstacle :
                             problem.model->has_dual_functions() ?
                                     factor.obstacle() :
                                     cause_of_infinite_energy(problem);
    if (terms && corner.note.empty())
      {
        // Coarser cells do not resolve the weights.
        constexpr unsigned int      least_level = 2;
        const std::vector<Integral> values      = (*terms)(*solved.solution);
        limits.clear();
        for (std::size_t k = 0; k < values.size(); ++k)
          {
            if (level >= least_level)
              histories[k].add(values[k].value,
                               values[k].error +
                                 values[k].size * solved.solver_error.value);
            limits.push_back(level >= least_level ?
                               histories[k].estimate(job, expected) :
                               Estimate{values[k].value});
          }
        // A factor that symmetry makes zero has erratic errors, from where the
        // mesh lacks that symmetry.
        const std::vector<CornerTerms::Term> &list = terms->formula.terms;
        for (std::size_t k = 1; k < limits.size(); ++k)
          if (list[k].exponent == list[k - 1].exponent)
            {
              const std::size_t small =
                std::abs(limits[k].value) < std::abs(limits[k - 1].value) ?
                  k :
                  k - 1;
              const double other = limits[2 * k - 1 - small].error;
              limits[small].error =
                std::max(limits[small].error, std::isfinite(other) ? other : 0);
            }
        report_terms(terms->formula, limits, corner);
        return;
      }

    corner.terms.clear();
    std::copy_if(solved.singular_terms.begin(), solved.singular_terms.end(),
                 std::back_inserter(corner.terms),
                 [&](const SingularTerm &term) {
                   return term.vertex == corner.vertex;
                 });
    if (corner.note.empty() &&
        !resolves(*factor.formula(), *job.discretization, level))
      corner.note = "too few cells lie between it and the nearest other "
                    "boundary; refine more";
    if (!corner.note.empty())
      return;
    histories[0].add(corner.terms.empty() ? factor(*solved.solution, level) :
                                            corner.terms[0].coefficient,
                     noise_of(*factor.formula(), solved));
    corner.intensity_factor = histories[0].estimate(job, expected);
  }

  void
  OutputCorner::for_each_factor(const CornerResult &corner,
                                const Scales       &scales,
                                const Visitor      &visit) const
  {
    const Problem &problem = job.discretization->problem();
    if (terms && terms->formula.are_of_equal_rank())
      {
        for (unsigned int k = 0;
             k < limits.size() && !terms->formula.is_t_stress(k); ++k)
          visit(name_of_term(terms->formula, k), limits[k],
                scale_of_term(problem, terms->formula, limits, k, scales),
                histories[k].largest_noise());
      }
    else if (factor.obstacle().empty())
      visit(concatenate("the factor at ", corner.point),
            corner.intensity_factor.value_or(Estimate{1}),
            scales.value.times(
              std::pow(problem.mesh.length_scale(), -corner.exponent)),
            histories[0].largest_noise());
  }
} // namespace CornerMG::internal
