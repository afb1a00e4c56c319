#ifndef cornermg_multigrid_lanczos_h
#define cornermg_multigrid_lanczos_h

#include <cornermg/base/partition.h>

#include <functional>

namespace CornerMG::internal
{
  /** A linear map on the owned entries of vectors: (result, argument). */
  using LinearMap =
    std::function<void(std::vector<double> &, const std::vector<double> &)>;

  /** Entries without a pattern, which do not depend on the partition. */
  std::vector<double>
  scrambled_vector(const Partition &partition);

  /**
   * The largest magnitude of an eigenvalue of a map that is self-adjoint in the
   * inner product of @p metric, by the Lanczos method. `apply(w, v, Mv)` maps
   * v, and may use its product with the metric. The method stops when the last
   * third of its steps have changed the value by less than @p tolerance times
   * itself.
   */
  double
  spectral_radius(const std::function<void(std::vector<double> &,
                                           const std::vector<double> &,
                                           const std::vector<double> &)> &apply,
                  const LinearMap    &metric,
                  std::vector<double> start,
                  const Communicator &communicator,
                  double              tolerance);
} // namespace CornerMG::internal

#endif
