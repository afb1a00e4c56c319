#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/lattice/lattice.h>

#include "studies/job.h"

namespace CornerMG::internal
{
  std::shared_ptr<Backend>
  Job::make_backend(const Communicator &communicator) const
  {
    if (backend == "lattice")
      return std::make_shared<Lattice>(discretization, solver, communicator);
    return std::make_shared<AssembledBackend>(discretization, solver,
                                              communicator,
                                              backend == "p4est" ?
                                                CellShape::quadrilateral :
                                                CellShape::triangle);
  }

  double
  Job::memory_needed(const unsigned int level, const unsigned int n_ranks) const
  {
    // The constants are measured peaks, rounded up. One vector serves first as
    // the guess, then for the check of the result.
    const Element &element = discretization->element();
    const double   n_cells =
      std::ldexp(static_cast<double>(
                   discretization->problem().mesh.triangles.size()),
                 2 * static_cast<int>(level));
    const double n_unknowns = n_components(discretization->problem().strain) *
                              n_cells *
                              (element.is_discontinuous ? 3 :
                               element.n_dofs() == 6    ? 2 :
                               element.nodes[0].on_edge ? 1.5 :
                                                          0.5);
    double per_unknown =
      8. * (discretization->n_extra_vectors() + n_extra_vectors + 1);
    // Floating parts keep two loads.
    if (discretization->problem().has_condition(EdgeCondition::floating))
      per_unknown += 24;
    const Problem     &problem = discretization->problem();
    const unsigned int n       = n_components(problem.strain);
    const bool is_linear = element.n_dofs() == 3 && !element.is_discontinuous;
    if (backend == "lattice")
      per_unknown += (problem.strain != Strain::gradient ? 56 :
                      is_linear                          ? 40 :
                                                           50) +
                     (discretization->free_body().pins.empty() ? 0 : 8) +
                     (problem.has_piecewise_constant_coefficient() ?
                        0 :
                        (is_linear || element.has_slopes() ? 70 :
                         element.is_discontinuous          ? 260 :
                                                             220) *
                          n) +
                     n * (is_linear ? 3000 : 6000) / (std::exp2(level) + 2);
    else
      per_unknown += backend == "p4est"   ? 3000 :
                     element.has_slopes() ? 1200 :
                                            800;
    if (solver.method == SolverMethod::direct)
      per_unknown += n_ranks * 60 * std::log2(n_unknowns + 2);
    // On the lattice, each cell along a curve brings a few patches.
    const double along_curves =
      backend == "lattice" ?
        n * 8000 * std::exp2(level) * problem.mesh.curved_edges.size() :
        0;
    return along_curves + (n_unknowns * per_unknown +
                           (backend == "assembled" ? 300 * n_cells : 0)) /
                            n_ranks;
  }
} // namespace CornerMG::internal
