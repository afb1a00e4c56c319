#ifndef cornermg_discretization_assembled_backend_h
#define cornermg_discretization_assembled_backend_h

#include <cornermg/discretization/backend.h>
#include <cornermg/multigrid/hierarchy.h>

namespace CornerMG
{
  /**
   * The back end on deal.II's `Triangulation`, `DoFHandler` and `Multigrid`,
   * with sparse matrices. It takes any coefficient and any smoother. The owned
   * entries of its vectors are those of dof_handler(), in order. On several
   * ranks each holds the whole triangulation and its share of the matrices.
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
    /** Without @p settings, the method's default solver. */
    explicit AssembledBackend(
      const std::shared_ptr<const Discretization> &discretization,
      const std::optional<SolverSettings>         &settings     = {},
      const Communicator                          &communicator = {});

    ~AssembledBackend() override;

    const dealii::DoFHandler<2, 2> &
    dof_handler() const;

    /**
     * The levels of the cycle; for a solver that is not multigrid, only the
     * finest.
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

    /** Move the DoFHandler to the next level and extend the hierarchy. */
    void
    add_level(bool is_last);

    std::unique_ptr<Data> data;
  };
} // namespace CornerMG

#endif
