#include "lattice/solver.h"

namespace CornerMG::internal
{
  LatticeSolver::Vector
  LatticeSolver::negated_product(const Space &space, Vector x) const
  {
    Vector product(array_size());
    finest().subtract_product(to_arrays(std::move(x)).begin(), product.begin());
    product = from_arrays(std::move(product));
    space.compress(product.begin());
    return product;
  }

  SolverReport
  LatticeSolver::solve(const Space                   &space,
                       Vector                        &x,
                       Vector                         load,
                       const Backend::BoundaryValues &values,
                       const SolverSettings          &settings) const
  {
    const bool has_guess = has_entries(space.mesh->communicator, x.size());
    const bool has_values =
      has_entries(space.mesh->communicator, values.size());
    space.zero_held(load.begin());

    // The tolerance refers to the residual that the boundary values leave on
    // their own.
    double     reference = has_values ? 0 : space.norm(load);
    Vector     residual  = to_arrays(std::move(load));
    const auto subtract  = [&](Vector                        &part,
                              const Backend::BoundaryValues &held) {
      space.prescribe(held, part);
      part = to_arrays(std::move(part));
      return finest().subtract_product(part.begin(), residual.begin());
    };
    if (has_values)
      {
        Vector lifted(space.partition.n_local());
        reference = subtract(lifted, values);
      }
    double norm = reference;
    if (has_guess && reference > 0)
      norm = subtract(x, {});
    else
      x = Vector(array_size());

    // A fixed number of steps is enough only from a good guess.
    SolverSettings used = settings;
    if (used.method == SolverMethod::fmg && !has_guess)
      used.method = SolverMethod::cg;
    SolverReport report =
      finest().iterate(x.begin(), residual.begin(), norm, reference, used);
    residual = {};
    x        = from_arrays(std::move(x));
    space.prescribe(values, x);
    return report;
  }
} // namespace CornerMG::internal
