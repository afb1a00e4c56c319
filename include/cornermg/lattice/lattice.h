#ifndef cornermg_lattice_lattice_h
#define cornermg_lattice_lattice_h

#include <cornermg/backend/backend.h>

namespace CornerMG
{
  /**
   * The tuned back end. It needs neither a matrix nor a fine triangulation.
   *
   * A triangle without a singular vertex is refined uniformly, and each graded
   * step cuts three such triangles off a corner. So a level is a short list of
   * patches, each a regular lattice with one stencil, or with one for each
   * point if the coefficient varies. The smoother solves along the lattice
   * lines of strongest coupling. Vector lanes, threads and ranks share out the
   * patches. A plate is split into three problems of second order where that is
   * exact; see SolverSettings::splits_plates.
   *
   * It serves every method for a scalar Model, and continuous elements for a
   * displacement. With their default solvers, P1, P2, SIP and plates take laws
   * that vary within a region, and all methods take curved edges; obstacle()
   * names what it declines. Its cells beside a curve are not those of the
   * AssembledBackend.
   *
   * @code
   * BackendSolver solver(std::make_shared<Lattice>(discretization));
   * const LevelSolution result = solver.solve(10);
   * @endcode
   *
   * See LatticeMatrix for its use with deal.II's solvers.
   */
  class Lattice : public Backend
  {
  public:
    /** Without @p settings, the method's default solver. */
    explicit Lattice(
      const std::shared_ptr<const Discretization> &discretization,
      const std::optional<SolverSettings>         &settings     = {},
      const Communicator                          &communicator = {});

    ~Lattice() override;

    /** Why the lattice cannot serve a case; empty if it can. */
    static std::string
    obstacle(const Discretization &discretization,
             const SolverSettings &settings);

    /**
     * Whether the cycle runs in single precision, which it does where that is
     * safe. A coefficient that varies can change that in refine_to().
     */
    bool
    uses_single_precision() const;

    /**
     * Multiply by the matrix, or apply one cycle. The arrays are the owned
     * entries of vectors that have zero for copies and prescribed unknowns, as
     * a load has after make_homogeneous().
     */
    void
    multiply(double *dst, const double *src) const;

    void
    precondition(double *dst, const double *src) const;

    /** Zero the copies and the prescribed unknowns. */
    void
    make_homogeneous(double *vector) const;

    /** Set the copies and ghosts of a vector from its masters. */
    void
    distribute(Vector &vector) const;

    /** The transpose of prolongate(), for a load. */
    Vector
    restrict_load(const Vector &load) const;

    /**
     * The cell that a point of a coarse cell lies in, with the masters of its
     * unknowns. Serial only.
     */
    std::pair<Triangle, CellIndices>
    locate(unsigned int coarse_cell, Vec2 point) const;

    std::string
    name() const override;

    void
    refine_to(unsigned int level) override;

    unsigned int
    level() const override;

    std::size_t
    n_unknowns() const override;

    const internal::Partition &
    partition() const override;

    unsigned int
    n_tasks() const override;

    void
    for_each_block(
      unsigned int                                  task,
      const Annulus                                &window,
      const std::function<void(const CellBlock &)> &visit) const override;

    void
    for_each_boundary_face(
      const std::function<void(const BoundaryFace &)> &visit) const override;

    bool
    has_blocks() const override;

    bool
    has_rows() const override;

    void
    for_each_cell(const Annulus     &window,
                  const CellVisitor &visit) const override;

    void
    for_each_edge_face(
      const std::function<void(const EdgeFace &)> &visit) const override;

    void
    for_each_held_cell(const CellVisitor &visit) const override;

    void
    for_each_cell_at(
      Vec2 point,
      const std::function<void(const Cell &, const unsigned int *, Vec2)>
        &visit) const override;

    void
    compress(Vector &load) const override;

    Vector
    prolongate(const Vector &coarse) const override;

    SolverReport
    solve(Vector               &x,
          Vector                load,
          const BoundaryValues &boundary_values) override;

    Vector
    product(const Vector &x) const override;

  private:
    struct Data;

    std::unique_ptr<Data> data;
  };
} // namespace CornerMG

#endif
