#include <cornermg/base/exceptions.h>
#include <cornermg/postprocess/functionals.h>

#include "models/stresses.h"
#include "postprocess/sides.h"

namespace CornerMG
{
  namespace
  {
    /** A wide and smooth cut-off keeps the constant of the error small. */
    CutOff
    cut_off_for(const Neighborhood &near)
    {
      return {near.radius / 8, near.radius, 5};
    }

    void
    widen(Range &range, const Extreme &low, const Extreme &high)
    {
      if (low.value < range.minimum.value)
        range.minimum = low;
      if (high.value > range.maximum.value)
        range.maximum = high;
    }
  } // namespace

  IntensityFactor::IntensityFactor(std::shared_ptr<const Discretization> method,
                                   const Corner                         &corner)
    : discretization(std::move(method))
  {
    const Problem &problem = discretization->problem();
    if (!problem.model->has_dual_functions())
      reason = "factors are not computed for this equation";
    else if (!discretization->form().is_standard)
      reason = "the method changes the equation";
    else if (corner.joins_regions)
      reason = "regions with different coefficients meet there";
    else if (corner.exponent > 1.9)
      reason = "the exponent is too close to 2";
    else if (const Neighborhood near(problem, corner); !near.obstacle.empty())
      reason = near.obstacle;
    else if (near.has_lower_terms && corner.exponent >= 1)
      reason =
        "the exponent is not below 1, beside a reaction or a Robin condition";
    else
      extraction.emplace(problem, near, corner.exponent, cut_off_for(near));
    if (extraction &&
        !std::isfinite(extraction->data_term + extraction->data_error))
      reason = "the data is not integrable there";
  }

  double
  IntensityFactor::operator()(const Solution    &solution,
                              const unsigned int level) const
  {
    internal::require(reason.empty(),
                      "There is no intensity factor at this corner: ", reason,
                      ".");
    return (*extraction)(solution, *discretization, level);
  }

  SmoothPointValue::SmoothPointValue(
    std::shared_ptr<const Discretization> method, const Vec2 point)
    : discretization(std::move(method))
    , point(point)
  {
    const Problem &problem = discretization->problem();
    if (!problem.model->has_dual_functions())
      return;
    const Neighborhood near(problem, point);
    for (unsigned int side = 0; side < 2; ++side)
      if (near.wedge.conditions[side] == EdgeCondition::dirichlet)
        prescribed = problem.boundary_value(near.edges[side], point);
    if (!holds_value(near.wedge.conditions[0]) &&
        !holds_value(near.wedge.conditions[1]) && near.obstacle.empty() &&
        discretization->form().is_standard)
      extraction.emplace(problem, near, 0, cut_off_for(near));
  }

  double
  SmoothPointValue::operator()(const Solution    &solution,
                               const unsigned int level) const
  {
    return prescribed ? *prescribed :
           extraction ? (*extraction)(solution, *discretization, level) :
                        solution.evaluate(point).value;
  }

  SmoothGradient::SmoothGradient(std::shared_ptr<const Discretization> method,
                                 const Vec2                            point)
    : discretization(std::move(method))
  {
    Neighborhood near(discretization->problem(), point);
    if (!near.obstacle.empty() || near.edges[0] != no_index ||
        !discretization->form().is_standard)
      return;
    near.wedge.angle = 2 * pi;
    for (const Vec2 axis : {Vec2{1, 0}, Vec2{0, 1}})
      {
        near.wedge.first_side = axis;
        extractions.emplace_back(discretization->problem(), near, 1,
                                 cut_off_for(near));
      }
  }

  Vec2
  SmoothGradient::operator()(const Solution    &solution,
                             const unsigned int level) const
  {
    internal::require(formula() != nullptr,
                      "Green's formula gives no gradient at this point. Use "
                      "Solution::evaluate().");
    return formula()->dual.wedge.metric(
      Vec2{extractions[0](solution, *discretization, level),
           extractions[1](solution, *discretization, level)});
  }

  std::vector<Range>
  find_extremes(const Solution             &solution,
                const Problem              &problem,
                const std::vector<Annulus> &excluded)
  {
    constexpr double   infinity = std::numeric_limits<double>::infinity();
    std::vector<Range> ranges;
    const std::vector<std::string> names =
      internal::field_names(*problem.model);
    ranges.reserve(names.size());
    for (const std::string &name : names)
      ranges.push_back({name, {infinity, {}}, {-infinity, {}}});
    std::vector<std::vector<Range>> partial(solution.n_tasks(), ranges);
    // The greatest deflection of a cantilever is at a vertex.
    SampleRequest request{1, 0, n_derivatives(problem.strain)};
    request.with_vertices = true;
    solution.sample(request, [&](const Samples &s, const unsigned int task) {
      for (unsigned int i = 0; i < s.count; ++i)
        {
          const Vec2  point = s.first + i * s.step;
          PointValues u{};
          for (unsigned int c = 0; c < n_components(problem.strain); ++c)
            {
              const auto row = [&](const unsigned int k) {
                return s.component(6 * c + k)[i];
              };
              u[c] = {row(0), {row(1), row(2)}, {row(3), row(4), row(5)}};
            }
          const bool has_stress =
            s.weight != 0 && !internal::lies_in(excluded, point);
          const internal::FieldValues values =
            internal::field_values(problem,
                                   has_stress ?
                                     problem.law(s.coarse_cell, point) :
                                     isotropic_law(0),
                                   u);
          for (std::size_t k = 0; k < (has_stress ? ranges.size() : 1); ++k)
            widen(partial[task][k], {values[k], point}, {values[k], point});
        }
    });
    for (unsigned int k = 0; k < ranges.size(); ++k)
      {
        std::vector<std::array<Extreme, 2>> own;
        own.reserve(partial.size());
        for (const std::vector<Range> &task : partial)
          own.push_back({task[k].minimum, task[k].maximum});
        for (const auto &[low, high] : solution.communicator().gather(own))
          widen(ranges[k], low, high);
      }
    return ranges;
  }

  StrainVector
  stress_at(const Solution &solution, const Problem &problem, const Vec2 point)
  {
    const std::vector<Vec2> sides =
      internal::sides_for_derivatives(problem, point);
    StrainVector mean{};
    for (const Vec2 side : sides)
      {
        const std::vector<PointValue> u = solution.evaluate_components(side);
        const Law law = problem.law(problem.mesh.find_cell(side), side);
        for (unsigned int c = 0; c < u.size(); ++c)
          for (unsigned int k = 0; k < mean.size(); ++k)
            mean[k] += contract(law[k], strain_of(problem.strain, u[c], c)) /
                       static_cast<double>(sides.size());
      }
    return problem.model->reported_stress(mean);
  }
} // namespace CornerMG
