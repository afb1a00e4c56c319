#include <cornermg/backend/solution.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>

namespace CornerMG
{
  std::vector<Formula>
  Samples::components_of(const Formula &formula, const SampleRequest &request)
  {
    std::vector<Formula> all = {formula};
    if (request.last_derivative >= 1)
      all.insert(all.end(), {formula.derivative(0), formula.derivative(1)});
    if (request.last_derivative >= 2)
      all.insert(all.end(), {all[1].derivative(0), all[2].derivative(1),
                             all[1].derivative(1)});
    return {all.begin() + first_component(request.first_derivative), all.end()};
  }

  StrainVector
  Samples::strain(const Strain kind, const unsigned int i) const
  {
    // Only the rows of the strain's derivatives need to be filled.
    const unsigned int first = first_component(n_derivatives(kind));
    const unsigned int end   = first_component(n_derivatives(kind) + 1);
    StrainVector       sum{};
    for (unsigned int c = 0; c < n_components(kind); ++c)
      {
        std::array<double, 6> u{};
        for (unsigned int k = first; k < end; ++k)
          u[k] = component(6 * c + k)[i];
        const StrainVector part =
          strain_of(kind, {0, {u[1], u[2]}, {u[3], u[4], u[5]}}, c);
        sum = {sum[0] + part[0], sum[1] + part[1], sum[2] + part[2]};
      }
    return sum;
  }

  void
  Solution::sample_edges(
    EdgeCondition /*condition*/,
    unsigned int /*n_points*/,
    const std::function<void(const EdgeSample &)> & /*visit*/) const
  {
    internal::fail(
      "This kind of solution has no values on its edges, which Robin's "
      "condition needs. Override Solution::sample_edges().");
  }

  std::vector<double>
  Solution::integrate(
    const SampleRequest                                  &request,
    const unsigned int                                    n_results,
    const std::function<void(const Samples &, double *)> &integrand) const
  {
    // The gap keeps the tasks on different cache lines.
    const std::size_t   stride = n_results + 16;
    std::vector<double> partial(n_tasks() * stride);
    sample(request, [&](const Samples &samples, const unsigned int task) {
      integrand(samples, &partial[task * stride]);
    });
    std::vector<double> sums(n_results);
    for (unsigned int task = 0; task < n_tasks(); ++task)
      for (unsigned int k = 0; k < n_results; ++k)
        sums[k] += partial[task * stride + k];
    communicator().sum(sums);
    return sums;
  }

  double
  Solution::integrate(const Formula     &density,
                      const unsigned int degree,
                      const Annulus     &window) const
  {
    const FormulaEvaluator evaluator({density});
    return integrate({degree, 0, 0, window}, 1,
                     [&](const Samples &samples, double *const sum) {
                       std::array<double, Samples::stride> values;
                       evaluator.evaluate(samples.first, samples.step,
                                          samples.count, values.data());
                       *sum += samples.weight * internal::row_dot(samples.count,
                                                                  values.data(),
                                                                  samples.data);
                     })[0];
  }

  PointValue
  Solution::mean_over_ranks(const PointValue &sum,
                            const double      weight,
                            const Vec2        point) const
  {
    std::vector<double> all = {weight,         sum.value,      sum.gradient.x,
                               sum.gradient.y, sum.hessian.xx, sum.hessian.yy,
                               sum.hessian.xy};
    communicator().sum(all);
    internal::require(all[0] > 0, "The point ", point,
                      " lies outside the domain. Move it inside.");
    PointValue mean;
    mean.add(1 / all[0], {all[1], {all[2], all[3]}, {all[4], all[5], all[6]}});
    return mean;
  }
} // namespace CornerMG
