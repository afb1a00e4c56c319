#include <cornermg/backend/loads.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/postprocess/errors.h>

#include <numeric>

namespace CornerMG
{
  namespace
  {
    /** The rigid motions of a free body do not count. */
    Errors
    errors_of_displacement(const Solution       &solution,
                           const Discretization &method,
                           const unsigned int    degree)
    {
      const Problem       &problem = method.problem();
      const SampleRequest  request{degree, 0, 1};
      std::vector<Formula> exact;
      for (const Formula &component : problem.exact_displacement)
        for (const Formula &formula :
             Samples::components_of(component, request))
          exact.push_back(formula);
      const std::vector<RigidMotion> &motions = method.free_body().motions;
      std::vector<double>             sums(2 + motions.size());
      for (unsigned int pass = motions.empty() ? 1 : 0; pass < 2; ++pass)
        sums = solution.integrate(
          request, sums.size(), [&](const Samples &s, double *const sum) {
            for (unsigned int i = 0; i < s.count; ++i)
              {
                const Vec2 point = s.first + i * s.step;
                const auto error = [&](const unsigned int c,
                                       const unsigned int k) {
                  return s.component(6 * c + k)[i] - exact[3 * c + k](point);
                };
                Vec2 rest = {error(0, 0), error(1, 0)};
                for (std::size_t m = 0; m < motions.size(); ++m)
                  rest = rest - sums[2 + m] * motions[m](point);
                for (std::size_t m = 0; m < motions.size(); ++m)
                  sum[2 + m] += s.weight * dot(rest, motions[m](point));
                const StrainVector strain = {error(0, 1), error(1, 2),
                                             error(0, 2) + error(1, 1)};
                sum[0] += s.weight * dot(rest, rest);
                // A point that rounds onto a corner may find the exact strain
                // infinite there.
                if (const double density =
                      contract(stress_of(problem.law(s.coarse_cell, point),
                                         strain),
                               strain);
                    std::isfinite(density) ||
                    s.weight > 1e-24 * dot(point, point))
                  sum[1] += s.weight * density;
              }
          });
      return {std::sqrt(sums[0]), std::sqrt(sums[1])};
    }

    Errors
    errors_of_scalar(const Solution       &solution,
                     const Discretization &discretization,
                     const unsigned int    degree)
    {
      const Problem      &problem = discretization.problem();
      const SampleRequest request{
        std::max(degree, 2 * discretization.order() + 2)};
      const FormulaEvaluator exact({*problem.exact_solution});
      const auto             integrate_error = [&](const auto &integrand) {
        return solution.integrate(
                      request, 1, [&](const Samples &s, double *const sum) {
            std::array<double, Samples::stride> values;
            exact.evaluate(s.first, s.step, s.count, values.data());
            *sum += s.weight * integrand(s, values.data());
          })[0];
      };

      const double mean =
        !discretization.is_floating() ?
          0 :
          integrate_error([](const Samples &s, const double *const values) {
            return std::inner_product(s.data, s.data + s.count, values, 0.,
                                      std::plus<>(), std::minus<>());
          }) /
            problem.mesh.area();
      const double square = integrate_error([&](const Samples &s,
                                                double *const  values) {
        if (mean != 0)
          internal::row_add(s.count, mean, values);
        return internal::row_squared_distance(s.count, nullptr, s.data, values);
      });
      return {std::sqrt(square),
              std::sqrt(energy(solution, discretization,
                               *problem.exact_solution, degree))};
    }
  } // namespace

  Errors
  compute_errors(const Solution       &solution,
                 const Discretization &discretization,
                 const unsigned int    level)
  {
    const Problem &problem = discretization.problem();
    internal::require(n_components(problem.strain) == 1 ?
                        problem.exact_solution.has_value() :
                        problem.exact_displacement.size() == 2 &&
                          !problem.exact_solution,
                      "Errors need the problem's exact solution. Set it.");
    const unsigned int degree =
      internal::quadrature_degree(discretization, level,
                                  problem.mesh.length_scale());
    const Errors errors =
      problem.exact_solution ?
        errors_of_scalar(solution, discretization, degree) :
        errors_of_displacement(solution, discretization,
                               std::max(degree,
                                        2 * discretization.order() + 2));
    internal::require(std::isfinite(errors.l2 + errors.energy),
                      "The exact solution or a derivative of it is not finite "
                      "at some point of level ",
                      level, ". Correct the formula.");
    return errors;
  }

  double
  observed_order(const double coarse_error,
                 const double fine_error,
                 const double coarse_size,
                 const double fine_size)
  {
    return 2 * std::log(coarse_error / fine_error) /
           std::log(fine_size / coarse_size);
  }
} // namespace CornerMG
