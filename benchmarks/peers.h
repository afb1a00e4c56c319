#ifndef cornermg_benchmarks_peers_h
#define cornermg_benchmarks_peers_h

#include <vector>

#include "measure.h"

namespace Benchmarks
{
  /** A symmetric system in compressed rows with sorted columns. */
  struct LinearSystem
  {
    std::vector<int>    start = {0};
    std::vector<int>    columns;
    std::vector<double> values;
    std::vector<double> load;

    int
    size() const
    {
      return static_cast<int>(load.size());
    }
  };

  /**
   * Each solves to a residual of 1e-8 on one thread. The time covers set-up and
   * solution, but not the copy of the matrix into the library's format.
   */
  using Peer = Measurement (*)(const LinearSystem &);

  /**
   * CG with hypre's BoomerAMG: HMIS, ext+i, 4 entries a row, Gauss-Seidel
   * forward and then backward.
   */
  Measurement
  boomer_amg(const LinearSystem &system);

  /** CG with Trilinos ML, as `Solver/Method = amg` sets it up. */
  Measurement
  trilinos_ml(const LinearSystem &system);

  /** Supernodal Cholesky with the ordering AMD. */
  Measurement
  cholmod(const LinearSystem &system);

  /** Cholesky with the ordering AMD. */
  Measurement
  mumps(const LinearSystem &system);
} // namespace Benchmarks

#endif
