#ifndef cornermg_benchmarks_cases_h
#define cornermg_benchmarks_cases_h

#include <cornermg/forms/discretization.h>

#include "peers.h"

namespace Benchmarks
{
  using Method = std::shared_ptr<const CornerMG::Discretization>;

  /** A method for the load one on the graded L-shape; `sip` with η = 10. */
  Method
  on_l_shape(const std::string &method, unsigned int refinements);

  /**
   * P1 on a square with 16 square holes, which Gmsh meshes with about 5,000
   * triangles.
   */
  Method
  on_perforated_square();

  /** The lattice from the coarse mesh to the solution, without the load. */
  Measurement
  lattice(const Method                 &method,
          unsigned int                  level,
          const CornerMG::Communicator &communicator = {});

  /**
   * The assembled back end, without what its peers get for free: the mesh and
   * the finest matrix.
   */
  Measurement
  assembled(const Method &method, unsigned int level);

  /** The same matrix and load, without the prescribed unknowns. */
  LinearSystem
  linear_system(const Method &method, unsigned int level);

  /**
   * Full multigrid from the coarse mesh on, loads included, and the errors of
   * its result.
   */
  Measurement
  full_multigrid(const Method &method,
                 unsigned int  level,
                 double       &l2_ratio,
                 double       &energy_ratio);

  /**
   * deal.II as its tutorial uses it: refine, assemble and solve with BoomerAMG.
   */
  Measurement
  stock_deal_ii(const Method &method, unsigned int level);
} // namespace Benchmarks

#endif
