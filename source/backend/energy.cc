#include <cornermg/backend/solution.h>
#include <cornermg/base/row_operations.h>

namespace CornerMG
{
  namespace
  {
    using Row = std::array<double, Samples::stride>;

    /** The sum of B e · D B e over a row of samples. */
    double
    strain_energy(const Problem &problem, const Samples &s)
    {
      if (!problem.has_constant_law(s.coarse_cell) ||
          n_components(problem.strain) > 1)
        {
          double sum = 0;
          for (unsigned int i = 0; i < s.count; ++i)
            {
              const StrainVector strain = s.strain(problem.strain, i);
              sum += contract(stress_of(problem.law(s.coarse_cell,
                                                    s.first + i * s.step),
                                        strain),
                              strain);
            }
          return sum;
        }

      // Sums of products of whole rows take vector instructions.
      const Law          law = problem.law(s.coarse_cell, s.first);
      const unsigned int first =
        Samples::first_component(n_derivatives(problem.strain));
      const StrainVector factors = {1, 1, 2};
      double             sum     = 0;
      for (unsigned int k = 0; k < n_entries(problem.strain); ++k)
        for (unsigned int l = 0; l <= k; ++l)
          if (law[k][l] != 0)
            sum += (k == l ? 1 : 2) * factors[k] * factors[l] * law[k][l] *
                   internal::row_dot(s.count, s.component(first + k),
                                     s.component(first + l));
      return sum;
    }

    double
    reaction_energy(const Problem &problem, const Samples &s)
    {
      const Formula &reaction = problem.material(s.coarse_cell).reaction;
      Row            weights;
      for (unsigned int i = 0; i < s.count && !reaction.is_constant(); ++i)
        weights[i] = reaction(s.first + i * s.step);
      double sum = 0;
      for (unsigned int c = 0; c < n_components(problem.strain); ++c)
        sum += internal::row_squared_distance(s.count,
                                              reaction.is_constant() ?
                                                nullptr :
                                                weights.data(),
                                              s.component(6 * c), nullptr);
      return reaction.is_constant() ? reaction({}) * sum : sum;
    }

    /**
     * Integrate a density of one derivative of the solution less @p reference.
     */
    double
    integrate(const Solution      &solution,
              const Problem       &problem,
              const Formula       &reference,
              const SampleRequest &request,
              double (*const density_of)(const Problem &, const Samples &))
    {
      const std::vector<Formula> derivatives =
        Samples::components_of(reference, request);
      const FormulaEvaluator exact(derivatives);
      return solution.integrate(
        request, 1, [&](const Samples &s, double *const sum) {
          if (!reference.is_zero())
            {
              std::array<double, 3 * Samples::stride> values;
              exact.evaluate(s.first, s.step, s.count, values.data());
              double *const rows =
                s.data + Samples::first_component(request.first_derivative) *
                           Samples::stride;
              for (std::size_t k = 0; k < derivatives.size(); ++k)
                internal::row_subtract(s.count, rows + k * Samples::stride,
                                       &values[k * Samples::stride],
                                       rows + k * Samples::stride);
            }
          // A point that rounds onto a corner may find the reference infinite
          // there.
          if (const double density = density_of(problem, s);
              std::isfinite(density) ||
              s.weight > 1e-24 * dot(s.first, s.first))
            *sum += s.weight * density;
        })[0];
    }
  } // namespace

  double
  energy(const Solution       &solution,
         const Discretization &discretization,
         const Formula        &reference,
         const unsigned int    degree)
  {
    const Problem     &problem = discretization.problem();
    const unsigned int m       = n_derivatives(problem.strain);
    const unsigned int extra =
      problem.has_piecewise_constant_coefficient() ? 0 : 2;
    double sum =
      integrate(solution, problem, reference,
                {degree != no_index ? degree :
                                      2 * discretization.order() - 2 + extra,
                 m, m},
                strain_energy);
    if (problem.has_reaction())
      sum += integrate(solution, problem, reference,
                       {std::max(degree != no_index ? degree : 0,
                                 2 * discretization.degree() + extra),
                        0, 0},
                       reaction_energy);
    if (!problem.has_condition(EdgeCondition::robin))
      return sum;
    double on_edges = 0;
    solution.sample_edges(EdgeCondition::robin, discretization.degree() + 3,
                          [&](const Solution::EdgeSample &s) {
                            const double error =
                              s.value[0] - problem.on_edge(reference,
                                                           s.coarse_edge,
                                                           s.point);
                            on_edges +=
                              s.weight *
                              problem.on_edge(problem.transfer(s.coarse_edge),
                                              s.coarse_edge, s.point) *
                              (error * error + s.value[1] * s.value[1]);
                          });
    return sum + solution.communicator().sum(on_edges);
  }
} // namespace CornerMG
