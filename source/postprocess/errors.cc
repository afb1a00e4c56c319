#include <cornermg/backend/loads.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/postprocess/errors.h>

#include <numeric>

namespace CornerMG
{
  Errors
  compute_errors(const Solution       &solution,
                 const Discretization &discretization,
                 const unsigned int    level)
  {
    const Problem &problem = discretization.problem();
    internal::require(problem.exact_solution.has_value(),
                      "Errors need the problem's exact solution. Set it.");
    const unsigned int degree =
      internal::quadrature_degree(discretization, level,
                                  problem.mesh.length_scale());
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
    const double square =
      integrate_error([&](const Samples &s, double *const values) {
        if (mean != 0)
          internal::row_add(s.count, mean, values);
        return internal::row_squared_distance(s.count, nullptr, s.data, values);
      });
    const Errors errors{std::sqrt(square),
                        std::sqrt(energy(solution, discretization,
                                         *problem.exact_solution, degree))};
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
