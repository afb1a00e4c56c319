#include "studies/scales.h"

namespace CornerMG::internal
{
  double
  Scale::relative_error(const Estimate &estimate) const
  {
    // Zero has no relative error. A value counts as zero if it cannot be told
    // from it, and is far below the usual size.
    const bool is_zero = std::abs(estimate.value) <= estimate.error &&
                         estimate.error < 1e-4 * of_zero;
    return estimate.error == 0 ?
             0 :
             estimate.error / (is_zero ? of_zero :
                                         std::max(std::abs(estimate.value),
                                                  least_share * usual));
  }

  Scales::Scales(const Problem &problem, const double its_energy)
  {
    double stiffest = 0;
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      stiffest =
        std::max(stiffest,
                 problem.coefficient(cell,
                                     problem.mesh.triangle(cell).center()));
    // The size of the values of a solution with the energy one.
    const double unit = std::pow(problem.mesh.length_scale() / 10,
                                 n_derivatives(problem.strain) - 1) /
                        std::sqrt(stiffest);
    value.usual = value.of_zero = unit * std::sqrt(std::abs(its_energy));
    // A constant solution has no energy to tell its size.
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      for (unsigned int c = 0; c < n_components(problem.strain); ++c)
        if (problem.holds(e, c) || problem.condition(e) == EdgeCondition::robin)
          value.of_zero =
            std::max(value.of_zero,
                     1e-3 *
                       std::abs(problem.on_edge(problem.boundary_data(e, c), e,
                                                problem.point_on(e, 0.5))));
    energy = {0, std::pow(value.of_zero / unit, 2)};
    stress = value.times(stiffest);
  }
} // namespace CornerMG::internal
