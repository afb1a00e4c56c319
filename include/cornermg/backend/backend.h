#ifndef cornermg_backend_backend_h
#define cornermg_backend_backend_h

#include <cornermg/base/memory.h>
#include <cornermg/base/partition.h>
#include <cornermg/forms/discretization.h>

#include <map>

namespace CornerMG
{
  /** The places in a vector of the unknowns of a cell. */
  using CellIndices = std::array<unsigned int, max_dofs_per_cell>;

  /** Cells in a row. Each has the indices of the one before it, plus one. */
  struct CellRun
  {
    Vec2         origin;
    unsigned int count;
    CellIndices  indices;
  };

  /** Translates of one cell. */
  struct CellBlock
  {
    FineCell cell;

    /** The distance between the cells of a run. */
    Vec2                 step;
    std::vector<CellRun> runs;

    /**
     * The indices of a second component are this far beyond those of the first.
     */
    unsigned int component_stride = 0;
  };

  /** A face on a coarse edge for which Problem::has_terms(). */
  struct BoundaryFace : FineFace
  {
    unsigned int coarse_edge;
    CellIndices  indices;

    /** Whether this rank integrates over it. */
    bool is_owned;
  };

  /** The same for any kind of cell. */
  struct EdgeFace
  {
    const Cell &cell;

    /** The places in a vector of the cell's unknowns. */
    const unsigned int *indices;

    unsigned int number;
    unsigned int coarse_edge;
    bool         is_owned;
  };

  /** The wall time of the parts of a level's solution. */
  struct Seconds
  {
    double mesh  = 0;
    double load  = 0;
    double setup = 0;
    double solve = 0;

    /**
     * The part of `setup` that assembles the finest matrix, if there is one.
     */
    double finest_matrix = 0;

    /** The check of the result, with any steps that mend it. */
    double check = 0;
  };

  /**
   * The meshes, matrices and solver of a Discretization, one level after the
   * other.
   *
   * A vector may hold an unknown several times: as a ghost, or once for each
   * patch. In a solution all copies are equal; in a load, after compress(), all
   * but one are zero. All calls that change or solve are collective.
   *
   * BackendSolver does all of the following, and checks the result:
   * @code
   * Lattice backend(discretization);
   * backend.refine_to(8);
   * Backend::Vector u;
   * backend.solve(u, assemble_load(backend), boundary_values(backend));
   * const double value = BackendSolution(backend, u).evaluate({0, 0.5}).value;
   * @endcode
   */
  class Backend
  {
  public:
    using Vector = internal::Buffer<double>;

    /** The prescribed unknowns, by their index. */
    using BoundaryValues = std::map<unsigned int, double>;

    /**
     * @param discretization The method with its problem.
     * @param settings The solver.
     * @param communicator The ranks that share the work.
     */
    Backend(std::shared_ptr<const Discretization> discretization,
            SolverSettings                        settings,
            const Communicator                   &communicator)
      : discretization(std::move(discretization))
      , settings(std::move(settings))
      , communicator(communicator)
    {
    }

    virtual ~Backend() = default;

    /** `lattice`, `assembled` or `p4est`. */
    virtual std::string
    name() const = 0;

    /** Go on to a level, which is above the current one. */
    virtual void
    refine_to(unsigned int level) = 0;

    /** The number of refinements so far. */
    virtual unsigned int
    level() const = 0;

    /** The unknowns that no condition prescribes, on all ranks. */
    virtual std::size_t
    n_unknowns() const = 0;

    /** The entries of a vector. */
    virtual const internal::Partition &
    partition() const = 0;

    /** @name The cells, of any kind */
    /** @{ */

    /** False for quadrilaterals. */
    virtual bool
    has_triangles() const
    {
      return true;
    }

    /** Takes a cell and the places in a vector of its unknowns. */
    using CellVisitor = std::function<void(const Cell &, const unsigned int *)>;

    /** Visit this rank's cells, at least those that meet @p window. */
    virtual void
    for_each_cell(const Annulus &window, const CellVisitor &visit) const;

    /**
     * Visit at least those of them that add to the row of a prescribed unknown.
     */
    virtual void
    for_each_held_cell(const CellVisitor &visit) const;

    /** Visit those that contain @p point, with its reference coordinates. */
    virtual void
    for_each_cell_at(
      Vec2 point,
      const std::function<void(const Cell &, const unsigned int *, Vec2)>
        &visit) const;

    /**
     * Like for_each_boundary_face(). An inner edge is visited from both sides.
     */
    virtual void
    for_each_edge_face(
      const std::function<void(const EdgeFace &)> &visit) const;

    /** @} */

    /** @name The cells as rows of equal triangles, for vector instructions */
    /** @{ */

    /**
     * Whether all cells are scalar ElementCell objects, so that these calls
     * serve.
     */
    virtual bool
    has_blocks() const
    {
      return true;
    }

    /** Whether for_each_block() serves. Its cells may have two components. */
    virtual bool
    has_rows() const
    {
      return has_blocks();
    }

    /** The tasks of for_each_block() have no index in common. */
    virtual unsigned int
    n_tasks() const = 0;

    /** Visit the cells of a task, at least those that meet @p window. */
    virtual void
    for_each_block(
      unsigned int                                  task,
      const Annulus                                &window,
      const std::function<void(const CellBlock &)> &visit) const = 0;

    /**
     * Visit the boundary faces of this rank's cells and all that touch its
     * unknowns.
     */
    virtual void
    for_each_boundary_face(
      const std::function<void(const BoundaryFace &)> &visit) const = 0;

    /** @} */

    /**
     * Sum the copies of each unknown into one, and hand on what falls on
     * hanging nodes.
     */
    virtual void
    compress(Vector &load) const = 0;

    /**
     * A solution of the level below on this one; empty if that level was
     * skipped.
     */
    virtual Vector
    prolongate(const Vector &coarse) const = 0;

    /**
     * Solve this level's linear system.
     *
     * @param x The solution. An empty one is resized; any other is the first
     * guess.
     * @param load The right-hand side, as from assemble_load().
     * @param boundary_values The prescribed unknowns that are not zero.
     */
    virtual SolverReport
    solve(Vector &x, Vector load, const BoundaryValues &boundary_values) = 0;

    /**
     * The product of this level's matrix and a solution whose prescribed
     * unknowns are zero, as a compressed load. Eigenvalues need it.
     */
    virtual Vector
    product(const Vector &x) const;

    /** Whether the solver is to cycle on A - U Vᵀ itself, rather than on A. */
    virtual bool
    cycles_on_low_rank_updates() const
    {
      return false;
    }

    /**
     * Like solve() from zero, for A - U Vᵀ, if cycles_on_low_rank_updates().
     */
    virtual SolverReport
    solve_with_low_rank_update(Vector                    &x,
                               Vector                     load,
                               const BoundaryValues      &boundary_values,
                               const std::vector<Vector> &u,
                               const std::vector<Vector> &v);

    /** A vector of zeros for this level. */
    Vector
    make_vector() const
    {
      return Vector(partition().n_local());
    }

    /** The cells on all ranks. */
    virtual std::size_t
    n_cells() const
    {
      return discretization->problem().mesh.triangles.size() << (2 * level());
    }

    /** The pairing of a load and a solution. */
    double
    dot(const Vector &load, const Vector &solution) const;

    const std::shared_ptr<const Discretization> discretization;
    SolverSettings                              settings;
    const Communicator                          communicator;

    /**
     * The times of refine_to() for all levels that the solver uses: `mesh` and
     * `setup`.
     */
    Seconds seconds;

    /** What the user should know about the current level. */
    std::vector<std::string> notices;

  protected:
    /** The part of the set-up time that later levels build on. */
    double shared_setup = 0;
  };
} // namespace CornerMG

#endif
