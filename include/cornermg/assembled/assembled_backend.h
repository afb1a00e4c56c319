#ifndef cornermg_assembled_assembled_backend_h
#define cornermg_assembled_assembled_backend_h

#include <cornermg/backend/backend.h>
#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG
{
  /** The cells of an AssembledBackend. */
  enum class CellShape
  {
    /** Refined globally, and graded. Quadrilaterals of the mesh are split. */
    triangle,
    /** Refined locally toward the corners; on several ranks, by p4est. */
    quadrilateral
  };

  /**
   * The general back end, on deal.II's `Triangulation`, `DoFHandler` and
   * `Multigrid`, with sparse matrices. It takes any Model and any data, on
   * triangles or on quadrilaterals. The owned entries of its vectors are those
   * of dof_handler(), in order, so `DataOut` and `VectorTools` can read them.
   *
   * A rank holds the coarse mesh, its share of the fine cells with a layer
   * around it, and its share of the matrices. Small levels gather on fewer ranks.
   *
   * On triangles it takes any smoother. On quadrilaterals the smoother is
   * Gauss-Seidel, every level starts from zero, and the cycle takes Q1 below
   * the finest level.
   *
   * @code
   * AssembledBackend backend(discretization);
   * backend.refine_to(5);
   * const MultigridSolver<Vector<double>> multigrid(backend.hierarchy());
   * @endcode
   */
  class AssembledBackend : public Backend
  {
  public:
    /**
     * @param discretization The method with its problem.
     * @param settings The solver; by default the method's.
     * @param communicator The ranks.
     * @param shape The cells.
     */
    explicit AssembledBackend(
      const std::shared_ptr<const Discretization> &discretization,
      const std::optional<SolverSettings>         &settings     = {},
      const Communicator                          &communicator = {},
      CellShape                                    shape = CellShape::triangle);

    ~AssembledBackend() override;

    /** Why quadrilaterals cannot serve a case; empty if they can. */
    static std::string
    obstacle_to_quadrilaterals(const Discretization &discretization,
                               const SolverSettings &settings);

    const dealii::DoFHandler<2, 2> &
    dof_handler() const;

    /**
     * The levels of the cycle; for a solver that is not multigrid, only the
     * finest. On quadrilaterals they are not levels of the triangulation.
     */
    const Hierarchy &
    hierarchy() const;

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

    std::size_t
    n_cells() const override;

    bool
    has_triangles() const override;

    void
    for_each_cell(const Annulus     &window,
                  const CellVisitor &visit) const override;

    void
    for_each_held_cell(const CellVisitor &visit) const override;

    void
    for_each_cell_at(
      Vec2 point,
      const std::function<void(const Cell &, const unsigned int *, Vec2)>
        &visit) const override;

    void
    for_each_edge_face(
      const std::function<void(const EdgeFace &)> &visit) const override;

    bool
    has_blocks() const override;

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

    bool
    cycles_on_low_rank_updates() const override;

    SolverReport
    solve_with_low_rank_update(Vector                    &x,
                               Vector                     load,
                               const BoundaryValues      &boundary_values,
                               const std::vector<Vector> &u,
                               const std::vector<Vector> &v) override;

  private:
    struct Data;

    CellShape             shape;
    std::unique_ptr<Data> data;
  };
} // namespace CornerMG

#endif
