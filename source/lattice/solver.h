#ifndef cornermg_lattice_solver_h
#define cornermg_lattice_solver_h

#include "lattice/linear_solver.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /** Whether a container has entries on any rank. Collective. */
  inline bool
  has_entries(const Communicator &communicator, const std::size_t size)
  {
    return communicator.max(static_cast<double>(size)) > 0;
  }

  /** The levels of a Lattice, and the iteration on the finest. */
  class LatticeSolver
  {
  public:
    using Vector = Backend::Vector;

    virtual ~LatticeSolver() = default;

    /**
     * Put a level on the others, or in their place if it @p is_coarsest. The
     * finest has a @p space.
     */
    virtual void
    add_level(std::shared_ptr<const PatchMesh> mesh,
              std::shared_ptr<const Space>     space,
              bool                             is_coarsest) = 0;

    /** Backend::solve() on the finest level, which has this @p space. */
    virtual SolverReport
    solve(const Space                   &space,
          Vector                        &x,
          Vector                         load,
          const Backend::BoundaryValues &values,
          const SolverSettings          &settings) const;

    /**
     * The load -A x of the finest level, for a solution without held values.
     */
    virtual Vector
    negated_product(const Space &space, Vector x) const;

    /** The finest level. */
    virtual const LinearSolverOnArrays &
    finest() const = 0;

    /** A solution or a load of the Space, in the layout of finest(). */
    virtual Vector
    to_arrays(Vector vector) const
    {
      return vector;
    }

    /**
     * The way back. A solution needs Space::distribute() then, and a load
     * Space::compress().
     */
    virtual Vector
    from_arrays(Vector vector) const
    {
      return vector;
    }

    /** The length of a vector in that layout. */
    virtual std::size_t
    array_size() const = 0;

    /**
     * The least and the greatest coefficient met, if any varies. Collective.
     */
    virtual std::optional<std::pair<double, double>>
    stiffness_range() const
    {
      return {};
    }
  };

  /**
   * For continuous P1: all levels in packs. With @p single_precision, the cycle
   * and the search direction are float.
   */
  std::unique_ptr<LatticeSolver>
  make_linear_solver(std::shared_ptr<const Discretization> method,
                     bool                                  single_precision);

  /**
   * For P2 and discontinuous P1: a TopLevel above continuous P1. A finest level
   * that is the coarsest too goes to @p exact.
   */
  std::unique_ptr<LatticeSolver>
  make_top_solver(const Discretization          &method,
                  std::unique_ptr<LatticeSolver> exact,
                  bool                           single_precision);

  /**
   * For any element: its levels row by row, or with
   * @p over_continuous_levels only the finest, above P1 in packs.
   */
  std::unique_ptr<LatticeSolver>
  make_row_solver(std::shared_ptr<const Discretization> method,
                  std::shared_ptr<const Layout>         layout,
                  bool                                  over_continuous_levels,
                  bool                                  single_precision);
} // namespace CornerMG::internal

#endif
