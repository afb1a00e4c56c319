#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/discretization/solution.h>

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

  double
  energy(const Solution       &solution,
         const Discretization &discretization,
         const Formula        &reference,
         unsigned int          degree)
  {
    const Problem &problem     = discretization.problem();
    const bool     is_plate    = problem.equation == Equation::plate;
    const bool     is_constant = problem.has_piecewise_constant_coefficient();
    if (degree == no_index)
      degree = 2 * discretization.order() - (is_constant ? 2 : 0);
    const SampleRequest request{degree, is_plate ? 2U : 1U, is_plate ? 2U : 1U};
    const FormulaEvaluator exact(Samples::components_of(reference, request));
    return solution.integrate(
      request, 1, [&](const Samples &s, double *const sum) {
        std::array<double, 3 * Samples::stride> values;
        std::array<double, Samples::stride>     weights;
        if (!reference.is_zero())
          exact.evaluate(s.first, s.step, s.count, values.data());
        for (unsigned int i = 0; i < s.count && !is_constant; ++i)
          weights[i] = problem.coefficient(s.coarse_cell, s.first + i * s.step);
        const unsigned int first =
          Samples::first_component(request.first_derivative);
        const auto square = [&](const unsigned int k) {
          return internal::row_squared_distance(
            s.count, is_constant ? nullptr : weights.data(),
            s.component(first + k),
            reference.is_zero() ? nullptr : &values[k * Samples::stride]);
        };

        double density = square(0) + square(1);
        if (is_plate)
          {
            density = (1 - problem.poisson_ratio) * (density + 2 * square(2));
            for (unsigned int i = 0; i < s.count; ++i)
              s.data[first * Samples::stride + i] += s.component(first + 1)[i];
            for (unsigned int i = 0; i < s.count && !reference.is_zero(); ++i)
              values[i] += values[Samples::stride + i];
            density += problem.poisson_ratio * square(0);
          }
        // A point that rounds onto a corner may find the reference infinite
        // there.
        if (std::isfinite(density) || s.weight > 1e-24 * dot(s.first, s.first))
          *sum +=
            s.weight * density *
            (is_constant ? problem.coefficient(s.coarse_cell, s.first) : 1);
      })[0];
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
