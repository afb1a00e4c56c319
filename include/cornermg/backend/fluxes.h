#ifndef cornermg_backend_fluxes_h
#define cornermg_backend_fluxes_h

#include <cornermg/backend/backend.h>

namespace CornerMG
{
  /**
   * What passes between a solution and its surroundings:
   * @f$\int a \, \partial_n u@f$ through an edge, or for a plate the force of
   * its support, counted in the direction of the load. With the reaction's
   * share, they sum to minus the load.
   */
  struct Fluxes
  {
    /** For each edge of the Topology, one entry for each component. */
    std::vector<double> of_edge;

    /** For each of Problem::point_supports. */
    std::vector<double> of_support;

    unsigned int n_components = 1;

    /** The sum over some edges, as from Problem::edges_of(). */
    double
    through(const std::vector<unsigned int> &edges,
            unsigned int                     component = 0) const;
  };

  /**
   * The fluxes of a discrete solution, from its residual.
   *
   * Tested with a function @f$\chi@f$ that is one on a held part, the weak form
   * leaves @f$a(u, \chi) - \ell(\chi)@f$, which is the flux through that part.
   * This converges like the energy, and balances the load exactly. Where two
   * held parts meet, each first takes what the gradient gives it of their
   * common unknown's residual, and they share the rest. Faces with terms of
   * their own give those terms. Collective.
   *
   * @code
   * solver.solve(7); // LevelSolver::fluxes() calls this function
   * const double heat = solver.fluxes().through(problem.edges_of("inside"));
   * @endcode
   *
   * @param backend The level.
   * @param solution Its solution.
   * @param load The load that it solves for.
   * @param floating_values As Solution::floating_values.
   */
  Fluxes
  measure_fluxes(const Backend             &backend,
                 const Backend::Vector     &solution,
                 Backend::Vector            load,
                 const std::vector<double> &floating_values = {});
} // namespace CornerMG

#endif
