#ifndef cornermg_grid_triangulation_h
#define cornermg_grid_triangulation_h

#include <cornermg/base/compatibility.h>
#include <cornermg/corners/corner.h>

#include <deal.II/grid/tria.h>

#include <map>

namespace CornerMG
{
  /**
   * A triangulation of triangles on which `DoFHandler::distribute_mg_dofs()`
   * works, in every supported version of deal.II.
   *
   * Unknowns on the levels need the smoothing flag
   * `limit_level_difference_at_vertices`. Before deal.II 9.7, refining
   * triangles under that flag crashes. A globally refined mesh has the property
   * anyway, so there this class reports the flag and refines without smoothing.
   * In later versions, and on quadrilaterals, it sets the flag. You may pass
   * the flag to the constructor as step-16 does, or leave it out.
   *
   * @code
   * MultilevelTriangulation<> triangulation;
   * create_triangulation(Domains::l_shape(), triangulation);
   * triangulation.refine_global(5);
   *
   * DoFHandler<2> dof_handler(triangulation);
   * dof_handler.distribute_dofs(FE_SimplexP<2>(1));
   * dof_handler.distribute_mg_dofs();
   * @endcode
   *
   * @tparam Base `Triangulation<2>`, `parallel::shared::Triangulation<2>` or
   * `parallel::fullydistributed::Triangulation<2>`, whose constructors it
   * takes.
   */
  template <typename Base = dealii::Triangulation<2>>
  class MultilevelTriangulation : public Base
  {
  public:
    using Base::Base;
    using typename Base::MeshSmoothing;

    /** Always `limit_level_difference_at_vertices`. */
    const MeshSmoothing &
    get_mesh_smoothing() const override
    {
      static const MeshSmoothing flag = level_flag;
      return flag;
    }

    /** Set further smoothing flags, which apply to quadrilaterals only. */
    void
    set_mesh_smoothing(const MeshSmoothing flags) override
    {
      // A distributed triangulation refines itself right after this call.
      Base::set_mesh_smoothing(static_cast<MeshSmoothing>(flags & ~level_flag));
    }

    bool
    prepare_coarsening_and_refinement() override
    {
      choose_smoothing();
      return Base::prepare_coarsening_and_refinement();
    }

    void
    execute_coarsening_and_refinement() override
    {
      choose_smoothing();
      Base::execute_coarsening_and_refinement();
    }

  private:
    static constexpr MeshSmoothing level_flag =
      Base::limit_level_difference_at_vertices;

    void
    choose_smoothing()
    {
      // Even later versions look at four faces under some other flags.
      if (!this->all_reference_cells_are_hyper_cube())
        this->smooth_grid =
          internal::Compatibility::smoothing_crashes_on_triangles ? Base::none :
                                                                    level_flag;
      else
        this->smooth_grid =
          static_cast<MeshSmoothing>(this->smooth_grid | level_flag);
    }
  };

  /**
   * Fill a triangulation with the triangles of a coarse mesh, in their order.
   *
   * @param mesh The mesh, from read_mesh() or Domains. The numbers of its parts
   * and regions become boundary and material ids; what has no number gets zero.
   * @param triangulation An empty serial or shared triangulation.
   */
  void
  create_triangulation(const CoarseMesh         &mesh,
                       dealii::Triangulation<2> &triangulation);

  /**
   * Like create_triangulation(), with quadrilaterals.
   *
   * @param mesh A mesh with CoarseMesh::has_quadrilaterals.
   * @param triangulation An empty triangulation, which may be on p4est.
   */
  void
  create_quadrilateral_triangulation(const CoarseMesh         &mesh,
                                     dealii::Triangulation<2> &triangulation);

  /**
   * The coarse cells of a triangulation as plain data. Boundary and material
   * ids become parts and regions. Edges that a manifold bends are listed in
   * CoarseMesh::curved_edges, so set the manifolds first.
   *
   * @param triangulation Triangles or quadrilaterals, with all coarse cells on
   * this rank: any kind of triangulation but a fully distributed one.
   */
  CoarseMesh
  to_coarse_mesh(const dealii::Triangulation<2> &triangulation);

  /**
   * The corners of a triangulation, at which a solution behaves like
   * @f$r^\lambda@f$ with a @f$\lambda@f$ too small for the order of the method.
   * Angles are those between the tangents of the manifolds, so a smooth curve
   * has no corners.
   *
   * @code
   * // P2 elements, with a Neumann condition on the boundary with the id 1.
   * CornerSettings settings;
   * settings.order = 2;
   * const std::vector<Corner> corners =
   *   find_corners(triangulation, {{1, EdgeCondition::neumann}}, settings);
   * @endcode
   *
   * @param triangulation As for to_coarse_mesh().
   * @param conditions The condition of each boundary id. Those not listed are
   * Dirichlet conditions, or clamped if the listed ones are those of a plate.
   * @param settings The order to restore, and the coefficient. Its conditions
   * serve only if @p conditions is empty.
   */
  std::vector<Corner>
  find_corners(
    const dealii::Triangulation<2>                            &triangulation,
    const std::map<dealii::types::boundary_id, EdgeCondition> &conditions = {},
    const CornerSettings                                      &settings   = {});

  /**
   * Make `refine_global()` grade a mesh of triangles toward its corners. An
   * edge that ends in a corner with the ratio @f$\kappa@f$ is split at the
   * fraction @f$\kappa@f$ from it; GradedManifold has the mathematics.
   *
   * @code
   * triangulation.set_manifold(1, SphericalManifold<2>());
   * attach_grading(triangulation, find_corners(triangulation));
   * triangulation.refine_global(6);
   * @endcode
   *
   * <h3>Manifolds</h3>
   * Set yours first. They keep their ids and their shape, and a curved edge is
   * graded along its curve. One that meets a corner is wrapped, so that
   * `get_manifold()` no longer returns its own class. Whatever was flat gets
   * the lowest id that is free. Before deal.II 9.7, the debug library's
   * `MappingFE` wants a cell and its lines to have one id: if only your
   * boundary is curved, compute under a ScopedFlatManifold.
   *
   * <h3>How long it lasts</h3>
   * The grading stays with its vertices when `GridTools` moves them, and goes
   * along with `copy_triangulation()` and `std::move()`. A second call replaces
   * it. It ends with `clear()`, or when you make its manifolds or ids flat.
   *
   * <h3>What deal.II gets wrong on graded meshes</h3>
   * deal.II takes every new vertex for a midpoint. So its hanging-node
   * constraints are wrong, and local refinement throws; after a `std::move()`
   * it throws too late for the triangulation to be used further.
   * `SolutionTransfer`, `MGTransferPrebuilt` and `MGTwoLevelTransfer` are wrong
   * without a word. Use SolutionTransferGraded and MGTransferGraded.
   *
   * @param triangulation Serial or shared, with triangles, and not yet refined.
   * @param corners The corners from find_corners(), or your own: each needs
   * Corner::point, which must be a vertex, and Corner::ratio.
   */
  void
  attach_grading(dealii::Triangulation<2>  &triangulation,
                 const std::vector<Corner> &corners);

  /**
   * Grade for the commonest case: linear elements for Poisson's equation with
   * Dirichlet conditions. It is short for `attach_grading(triangulation,
   * find_corners(triangulation))`.
   *
   * @param triangulation Serial or shared, with triangles, and not yet refined.
   */
  void
  attach_grading(dealii::Triangulation<2> &triangulation);
} // namespace CornerMG

#endif
