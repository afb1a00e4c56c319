#ifndef cornermg_benchmarks_runs_h
#define cornermg_benchmarks_runs_h

#include "peers.h"
#include "problems.h"

/** Single solves of a Case, by us and by a Peer. */
namespace Benchmarks
{
  /**
   * The lattice from the coarse mesh to the solution, without the load. With
   * @p checks, it also finds the true residual.
   */
  Measurement
  lattice(const Method                 &method,
          unsigned int                  level,
          const CornerMG::Communicator &communicator = {},
          bool                          checks       = false);

  /**
   * The assembled back end, without what its peers get for free: the mesh and
   * the finest matrix.
   */
  Measurement
  assembled(const Case                   &problem,
            unsigned int                  level,
            const CornerMG::Communicator &communicator = {});

  /** The same matrices and load, without the prescribed unknowns. */
  LinearSystem
  linear_system(const Method &method,
                unsigned int  level,
                bool          has_quadrilaterals = false);

  /** A peer's run, with its energy and its true residual. */
  Measurement
  run_peer(const Peer &peer, const LinearSystem &system);
} // namespace Benchmarks

#endif
