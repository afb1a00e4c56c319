#include <cornermg/multigrid/contraction.h>
#include <cornermg/multigrid/multigrid_solver.h>

#include "multigrid/lanczos.h"
#include "multigrid/run_cycle.h"

namespace CornerMG
{
  double
  contraction_number(const Hierarchy         &hierarchy,
                     const MultigridSettings &settings,
                     const double             tolerance)
  {
    using Array = std::vector<double>;
    internal::require(!hierarchy.is_floating,
                      "Without a Dirichlet edge the energy is not a norm, so "
                      "there is no contraction number.");
    const MultigridSolver<DistributedVector> solver(hierarchy, settings);
    const LevelMatrix                       &matrix = solver.matrix();
    DistributedVector                        in, out;
    solver.initialize_vector(in);
    solver.initialize_vector(out);
    const auto cycle = [&](const Array &residual, const bool adjoint) {
      std::copy(residual.begin(), residual.end(), in.begin());
      if (adjoint)
        solver.Tvmult(out, in);
      else
        solver.vmult(out, in);
    };
    const auto metric = [&](Array &dst, const Array &src) {
      matrix.multiply(dst.data(), src.data());
    };

    // The error operator is E = I - B A; without symmetry its norm comes from
    // E* E.
    const auto apply = [&](Array &dst, const Array &src, const Array &product) {
      cycle(product, false);
      std::transform(src.begin(), src.end(), out.begin(), dst.begin(),
                     std::minus<>());
      if (!settings.is_symmetric())
        {
          Array second(dst.size());
          metric(second, dst);
          cycle(second, true);
          std::transform(dst.begin(), dst.end(), out.begin(), dst.begin(),
                         std::minus<>());
        }
      internal::zero_held(hierarchy, dst);
    };

    // Noise has next to no energy in the smooth modes, so add a cycle's answer
    // to it.
    Array start = internal::scrambled_vector(matrix.row_partition());
    internal::zero_held(hierarchy, start);
    cycle(start, false);
    DistributedVector product(in);
    const auto        energy_norm = [&](const DistributedVector &v) {
      matrix.vmult(product, v);
      return std::sqrt(product * v);
    };
    if (const double smooth = energy_norm(out); smooth > 0)
      in.add(energy_norm(in) / smooth, out);
    start.assign(in.begin(), in.end());

    const double radius =
      internal::spectral_radius(apply, metric, start,
                                matrix.row_partition().communicator(),
                                tolerance);
    return settings.is_symmetric() ? radius : std::sqrt(radius);
  }
} // namespace CornerMG
