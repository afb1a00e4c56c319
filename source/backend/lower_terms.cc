#include <cornermg/base/row_operations.h>
#include <cornermg/base/text.h>

#include "backend/lower_terms.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    /** A result that may be further off than this is refused. */
    constexpr double most_error_to_accept = 1e-3;

    /**
     * What the matrix of a cell or a face may lose of the sum of a lower term.
     */
    double
    lost_of(const double          term,
            const double          size_of_entries,
            const Discretization &method)
    {
      // Products by differences take a sum of this size for zero; see
      // is_round_off().
      if (!method.element().has_slopes() &&
          term < 64 * epsilon * size_of_entries)
        return term;
      return std::min(term, epsilon * size_of_entries / 4);
    }

    /**
     * About the sum of the sizes of the entries of a cell with the area one.
     */
    double
    size_of_entries(const Discretization &method,
                    const unsigned int    cell,
                    const Vec2            point)
    {
      const Problem &problem = method.problem();
      const Triangle coarse  = problem.mesh.triangle(cell);
      const double   slenderness =
        std::max(1., std::pow(coarse.diameter(), 2) / (8 * coarse.area()));
      return 10 * std::pow(slenderness, 2 * n_derivatives(problem.strain) - 1) *
             std::pow(method.degree() * problem.metric(cell).stretch(), 2) *
             std::max(1., method.interior_penalty() / 2) *
             problem.coefficient(cell, point);
    }
  } // namespace

  void
  check_lower_terms(const Solution       &solution,
                    const Discretization &method,
                    LevelSolution        &outcome)
  {
    const Problem &problem = method.problem();
    if (!problem.has_reaction() && !problem.has_condition(EdgeCondition::robin))
      return;

    // The energy of what is lost, and the integrals of u⁴ and u² for the size
    // of u.
    const std::vector<double> sums = solution.integrate(
      {0, 0, 0}, 3, [&](const Samples &s, double *const sum) {
        const Vec2 middle  = s.first + (s.count - 1) / 2. * s.step;
        double     squares = 0;
        for (unsigned int c = 0; c < n_components(problem.strain); ++c)
          squares += row_dot(s.count, s.component(6 * c), s.component(6 * c));
        sum[0] +=
          squares *
          lost_of(problem.reaction(s.coarse_cell, middle) * s.weight,
                  size_of_entries(method, s.coarse_cell, middle) /
                    std::pow(s.weight, n_derivatives(problem.strain) - 1),
                  method);
        sum[1] += s.weight * squares * squares / s.count;
        sum[2] += s.weight * squares;
      });
    double on_edges = 0;
    solution.sample_edges(
      EdgeCondition::robin, 1, [&](const Solution::EdgeSample &s) {
        const unsigned int cell =
          problem.topology.edges[s.coarse_edge].faces[0].cell;
        on_edges +=
          s.value[0] * s.value[0] *
          lost_of(problem.on_edge(problem.transfer(s.coarse_edge),
                                  s.coarse_edge, s.point) *
                    s.weight,
                  size_of_entries(method, cell,
                                  problem.mesh.triangle(cell).center()),
                  method);
      });
    const double lost = sums[0] + solution.communicator().sum(on_edges);
    if (lost == 0)
      return;
    const double share = lost / outcome.energy.value_or(lost);
    outcome.solver_error.energy += 2 * lost;
    outcome.solver_error.value += 2 * share * std::sqrt(sums[1] / sums[2]);
    if (share <= most_error_to_accept)
      return;
    outcome.report.converged = false;
    outcome.failure =
      concatenate("Its cells are so stiff against the reaction or Robin's "
                  "coefficient that round-off may change the result by ",
                  format_number("%.1e", share),
                  " of its size. Refine less, or lower the greatest ",
                  problem.model->names().stiffness, ".");
  }
} // namespace CornerMG::internal
