#include <cornermg/base/deal_ii.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/discretization/loads.h>
#include <cornermg/discretization/quadrilateral_solver.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/multigrid/recursive_cycle.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/multigrid/multigrid.h>

#include "discretization/quadrilateral_space.h"
#include "multigrid/krylov.h"

namespace CornerMG
{
  using namespace dealii;
  using internal::MatrixBuilder;
  using internal::QuadrilateralSpace;

  namespace
  {
    /** Any function as a preconditioner. */
    struct Preconditioner
    {
      std::function<void(DistributedVector &, const DistributedVector &)> vmult;
    };

    /** The level matrices, edge matrices and smoothers of a continuous space.
     */
    struct LocalLevels
    {
      explicit LocalLevels(QuadrilateralSpace &space)
      {
        DoFHandler<2> &dof_handler = space.dof_handler;
        dof_handler.distribute_mg_dofs();
        std::set<types::boundary_id> dirichlet;
        for (unsigned int edge = 0; edge < space.problem.topology.edges.size();
             ++edge)
          if (space.problem.condition(edge) == EdgeCondition::dirichlet)
            dirichlet.insert(edge);
        constrained.initialize(dof_handler);
        constrained.make_zero_boundary_constraints(dof_handler, dirichlet);
        for (unsigned int level = 0;
             level < dof_handler.get_triangulation().n_global_levels(); ++level)
          add_level(space, level);
      }

      void
      add_level(const QuadrilateralSpace &space, const unsigned int level)
      {
        const FiniteElement<2> &fe = space.dof_handler.get_fe();
        const IndexSet &owned = space.dof_handler.locally_owned_mg_dofs(level);
        const auto      is_free = [&](const unsigned int dof) {
          return !constrained.is_boundary_index(level, dof) &&
                 !constrained.at_refinement_edge(level, dof);
        };
        MatrixBuilder inner(space.communicator, owned.n_elements(),
                            (2 * fe.degree + 1) * (2 * fe.degree + 1));
        MatrixBuilder edge(space.communicator, owned.n_elements(), 1);
        FEValues<2>   values(fe, QGauss<2>(fe.degree + 1),
                             update_gradients | update_quadrature_points |
                               update_JxW_values);
        std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
        if (level < space.dof_handler.get_triangulation().n_levels())
          for (const auto &cell :
               space.dof_handler.mg_cell_iterators_on_level(level))
            {
              if (!cell->is_locally_owned_on_level())
                continue;
              values.reinit(cell);
              cell->get_mg_dof_indices(dofs);
              const FullMatrix<double> matrix = space.cell_matrix(values);
              for (unsigned int i = 0; i < dofs.size(); ++i)
                for (unsigned int j = 0; j < dofs.size(); ++j)
                  if (i == j || (is_free(dofs[i]) && is_free(dofs[j])))
                    inner.add(dofs[i], dofs[j], matrix(i, j));
                  else if (constrained.is_interface_matrix_entry(level, dofs[i],
                                                                 dofs[j]))
                    edge.add(dofs[i], dofs[j], matrix(i, j));
            }
        matrices.emplace_back(inner.finish(), owned.n_elements(),
                              space.communicator);
        edge_matrices.emplace_back(edge.finish(), owned.n_elements(),
                                   space.communicator);
        std::vector<unsigned int> free_rows;
        for (unsigned int i = 0; i < owned.n_elements(); ++i)
          if (is_free(owned.nth_index_in_set(i)))
            free_rows.push_back(i);
        relaxations.push_back(
          Relaxation::gauss_seidel(matrices.back(), free_rows));
      }

      MGConstrainedDoFs                              constrained;
      std::vector<LevelMatrix>                       matrices;
      std::vector<LevelMatrix>                       edge_matrices;
      std::vector<std::shared_ptr<const Relaxation>> relaxations;
    };

    /** One cycle with local smoothing. */
    class LocalMultigrid
    {
    public:
      LocalMultigrid(const std::shared_ptr<QuadrilateralSpace> &space,
                     const MultigridSettings                   &settings)
        : space(space)
        , levels(*space)
        , matrices(levels.matrices)
        , edges(levels.edge_matrices)
        , coarse(matrices[0], space->problem.is_floating())
        , transfer(levels.constrained)
        , pre(levels.relaxations, settings.pre_steps)
        , post(MGSmootherRelaxation<DistributedVector>(levels.relaxations,
                                                       settings.post_steps)
                 .adjoint())
        , v_cycle(matrices, coarse, transfer, pre, post)
        , other_cycle(matrices, coarse, transfer, pre, post, settings.cycle)
        , is_v(settings.cycle == CycleType::v)
      {
        transfer.build(space->dof_handler);
        v_cycle.set_edge_matrices(edges, edges);
        other_cycle.set_edge_matrices(edges);
      }

      void
      vmult(DistributedVector &dst, const DistributedVector &src)
      {
        const auto run = [&](auto &cycle) {
          transfer.copy_to_mg(space->dof_handler, cycle.defect, src);
          cycle.cycle();
          transfer.copy_from_mg(space->dof_handler, dst, cycle.solution);
        };
        is_v ? run(v_cycle) : run(other_cycle);
      }

    private:
      std::shared_ptr<QuadrilateralSpace>     space;
      LocalLevels                             levels;
      MGLevelMatrices<DistributedVector>      matrices;
      MGLevelMatrices<DistributedVector>      edges;
      MGCoarseGridDirect<DistributedVector>   coarse;
      MGTransferPrebuilt<DistributedVector>   transfer;
      MGSmootherRelaxation<DistributedVector> pre;
      MGSmootherRelaxation<DistributedVector> post;
      Multigrid<DistributedVector>            v_cycle;
      RecursiveCycle<DistributedVector>       other_cycle;
      bool                                    is_v;
    };

    /** From the free unknowns of continuous Q1 to discontinuous Q1; both order
     * their vertices alike. */
    LevelMatrix
    embedding(const QuadrilateralSpace &continuous,
              const QuadrilateralSpace &broken)
    {
      MatrixBuilder                        builder(broken.communicator,
                                                   broken.dof_handler.n_locally_owned_dofs(), 2);
      std::vector<types::global_dof_index> rows(4), columns(4);
      for (const auto &cell : broken.dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            cell->get_dof_indices(rows);
            QuadrilateralSpace::Cell(&cell->get_triangulation(), cell->level(),
                                     cell->index(), &continuous.dof_handler)
              ->get_dof_indices(columns);
            for (unsigned int v = 0; v < 4; ++v)
              continuous.resolve(columns[v], [&](const unsigned int column,
                                                 const double       weight) {
                builder.add(rows[v], column, weight);
              });
          }
      return {builder.finish(), continuous.dof_handler.n_locally_owned_dofs(),
              broken.communicator};
    }

    Preconditioner
    make_preconditioner(const std::shared_ptr<QuadrilateralSpace> &space,
                        const LevelMatrix                         &matrix,
                        const SolverSettings                      &settings)
    {
      if (settings.method == SolverMethod::direct)
        return {
          [solver = std::make_shared<MGCoarseGridDirect<DistributedVector>>(
             matrix, space->problem.is_floating())](auto       &dst,
                                                    const auto &src) {
            (*solver)(0, dst, src);
          }};
      if (space->dof_handler.get_fe().n_dofs_per_vertex() > 0)
        return {
          [cycle = std::make_shared<LocalMultigrid>(space, settings.multigrid)](
            auto &dst, const auto &src) { cycle->vmult(dst, src); }};

      const auto continuous = std::make_shared<QuadrilateralSpace>(
        space->problem, space->dof_handler.get_triangulation(), FE_Q<2>(1));
      return {[         =,
               cycle    = std::make_shared<LocalMultigrid>(continuous,
                                                        settings.multigrid),
               embed    = embedding(*continuous, *space),
               smoother = Relaxation::gauss_seidel(
                 matrix)](DistributedVector &x, const DistributedVector &b) {
        x = 0.;
        smoother->smooth(x.begin(), b.begin(), settings.multigrid.pre_steps,
                         false);
        DistributedVector residual(b);
        matrix.vmult(residual, x);
        residual.sadd(-1., 1., b);
        DistributedVector coarse_b(embed.column_partition().partitioner());
        DistributedVector coarse_x(coarse_b);
        embed.add_transposed_product(coarse_b.begin(), residual.begin());
        cycle->vmult(coarse_x, coarse_b);
        embed.multiply(x.begin(), coarse_x.begin(), true);
        smoother->smooth(x.begin(), b.begin(), settings.multigrid.post_steps,
                         true);
      }};
    }

    class QuadrilateralSolution : public Solution
    {
    public:
      QuadrilateralSolution(std::shared_ptr<const QuadrilateralSpace> space,
                            DistributedVector                         vector)
        : space(std::move(space))
        , vector(std::move(vector))
      {
        this->vector.update_ghost_values();
      }

      Communicator
      communicator() const override
      {
        return space->communicator;
      }

      unsigned int
      n_tasks() const override
      {
        return 1;
      }

      void
      sample(const SampleRequest &request, const Visitor &visit) const override
      {
        FEValues<2>         values(space->dof_handler.get_fe(),
                                   QGauss<2>(
                             std::max(request.degree / 2,
                                              space->dof_handler.get_fe().degree) +
                             1),
                                   flags);
        std::vector<double> data(6 * Samples::stride);
        for (const auto &cell : space->dof_handler.active_cell_iterators())
          if (const double distance =
                norm(to_vec2(cell->center()) - request.window.center);
              cell->is_locally_owned() &&
              distance - cell->diameter() < request.window.outer)
            for_each_point(cell, values,
                           [&](const unsigned int q, const PointValue &u) {
                             data[0]                   = u.value;
                             data[Samples::stride]     = u.gradient.x;
                             data[2 * Samples::stride] = u.gradient.y;
                             visit({to_vec2(values.quadrature_point(q)),
                                    {},
                                    1,
                                    values.JxW(q),
                                    cell->material_id(),
                                    data.data()},
                                   0);
                           });
      }

      PointValue
      evaluate(const Vec2 point) const override
      {
        PointValue sum;
        double     n_cells = 0;
        space->for_each_cell_at(point, [&](const QuadrilateralSpace::Cell &cell,
                                           const Point<2> &reference) {
          FEValues<2> values(cell->get_fe(), Quadrature<2>(reference), flags);
          for_each_point(cell, values,
                         [&](unsigned int /*q*/, const PointValue &u) {
                           sum.add(1, u);
                         });
          ++n_cells;
        });
        return mean_over_ranks(sum, n_cells, point);
      }

      PlotMesh
      plot() const override
      {
        PlotMesh    mesh{{}, 4, {}, {{"u", {}}}, {}};
        FEValues<2> values(space->dof_handler.get_fe(),
                           Quadrature<2>({{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                                         {1, 1, 1, 1}),
                           flags);
        for (const auto &cell : space->dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
            for_each_point(cell, values,
                           [&](const unsigned int q, const PointValue &u) {
                             mesh.cells.push_back(mesh.points.size());
                             mesh.points.push_back(
                               to_vec2(values.quadrature_point(q)));
                             mesh.point_fields[0].values.push_back(u.value);
                           });
        return mesh;
      }

    private:
      void
      for_each_point(const QuadrilateralSpace::Cell &cell,
                     FEValues<2>                    &values,
                     const std::function<void(unsigned int, const PointValue &)>
                       &visit) const
      {
        values.reinit(cell);
        std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
        cell->get_dof_indices(dofs);
        for (const unsigned int q : values.quadrature_point_indices())
          {
            PointValue u;
            for (const unsigned int i : values.dof_indices())
              u.add(vector(dofs[i]), {values.shape_value(i, q),
                                      to_vec2(values.shape_grad(i, q)),
                                      {}});
            visit(q, u);
          }
      }

      const UpdateFlags flags = update_values | update_gradients |
                                update_quadrature_points | update_JxW_values;
      std::shared_ptr<const QuadrilateralSpace> space;
      DistributedVector                         vector;
    };
  } // namespace

  struct QuadrilateralSolver::Data
  {
    using Mesh = parallel::distributed::Triangulation<2>;

    std::shared_ptr<const Discretization> discretization;
    SolverSettings                        settings;
    Mesh                                  triangulation;
    double                                mesh_seconds = 0;

    /** The caller may keep its solution longer than the mesh, so it only
     * borrows it. */
    std::unique_ptr<QuadrilateralSolution> solution = nullptr;
  };

  QuadrilateralSolver::QuadrilateralSolver(
    const std::shared_ptr<const Discretization> &discretization,
    const std::optional<SolverSettings>         &settings,
    const Communicator                          &communicator)
  {
    const SolverSettings used =
      settings.value_or(discretization->default_solver());
    const std::string reason = obstacle(*discretization, used);
    internal::require(reason.empty(), "Quadrilaterals cannot be used, because ",
                      reason, ". Use a back end for triangles.");
    internal::require(Utilities::MPI::job_supports_mpi(),
                      "p4est needs MPI. Create a "
                      "dealii::Utilities::MPI::MPI_InitFinalize first.");
    data.reset(
      new Data{discretization, used,
               Data::Mesh(communicator.get(),
                          Data::Mesh::limit_level_difference_at_vertices,
                          Data::Mesh::construct_multigrid_hierarchy)});
    create_quadrilateral_triangulation(discretization->problem().mesh,
                                       data->triangulation);
    for (const auto &cell : data->triangulation.cell_iterators_on_level(0))
      {
        cell->set_material_id(2 * cell->index());
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            face->set_boundary_id(discretization->problem().topology.find_edge(
              face->vertex_index(0), face->vertex_index(1)));
      }
  }

  QuadrilateralSolver::~QuadrilateralSolver() = default;

  std::string
  QuadrilateralSolver::obstacle(const Discretization &discretization,
                                const SolverSettings &settings)
  {
    const MultigridSettings &cycle = settings.multigrid;
    if (!discretization.problem().mesh.has_quadrilaterals)
      return "the mesh has triangles";
    if (!discretization.supports_quadrilaterals())
      return "the method is for triangles only";
    if (discretization.settings().for_extrapolation)
      return "extrapolation needs the regular refinement of triangles";
    if (settings.method == SolverMethod::fmg ||
        cycle.cycle == CycleType::variable_v || cycle.coarse_damping != 1 ||
        (cycle.smoother != SmootherType::line &&
         cycle.smoother != SmootherType::gauss_seidel))
      return "the chosen solver is for triangles only";
    return {};
  }

  LevelSolution
  QuadrilateralSolver::solve(const unsigned int level, bool /*nested*/)
  {
    const Discretization &method  = *data->discretization;
    const Problem        &problem = method.problem();
    LevelSolution         result;
    result.backend = "p4est";
    internal::Stopwatch watch;
    data->solution = nullptr;
    if (!refine_toward_corners(data->triangulation, method.corners(), level))
      result.notices = {"Refinement has stopped at some corners, at the depth "
                        "that p4est or the coordinates allow."};
    const auto space =
      method.interior_penalty() > 0 ?
        std::make_shared<QuadrilateralSpace>(problem, data->triangulation,
                                             FE_DGQ<2>(1)) :
        std::make_shared<QuadrilateralSpace>(problem, data->triangulation,
                                             FE_Q<2>(method.element().degree));
    result.seconds.mesh = data->mesh_seconds += watch.lap();

    const auto [matrix, load] =
      assemble_system(*space, method.interior_penalty(),
                      internal::quadrature_degree(method, level,
                                                  problem.mesh.length_scale()));
    internal::require(
      std::isfinite(
        space->communicator.sum(std::accumulate(load.begin(), load.end(), 0.))),
      "The right-hand side is not finite at some point of level ", level,
      ". Correct the formula.");
    DistributedVector x = space->make_vector();
    if (data->settings.method == SolverMethod::amg)
      {
        const AlgebraicSolver solver(matrix, problem.is_floating());
        result.seconds.setup = watch.lap();
        result.report        = solver.solve(x, load, data->settings);
      }
    else
      {
        // Gauss-Seidel stands in for the line smoother, with twice its steps.
        SolverSettings settings = data->settings;
        for (unsigned int *const steps :
             {&settings.multigrid.pre_steps, &settings.multigrid.post_steps})
          *steps *= settings.multigrid.smoother == SmootherType::line ? 2 : 1;
        const Preconditioner preconditioner =
          make_preconditioner(space, matrix, settings);
        result.seconds.setup = watch.lap();
        internal::iterate(matrix, x, load, preconditioner, settings,
                          result.report);
      }
    space->constraints.distribute(x);
    if (problem.is_floating())
      x.add(-QuadrilateralSolution(space, x).integrate(1, 2) /
            std::pow(problem.mesh.length_scale(), 2));
    result.seconds.solve = watch.lap();

    double n_free = 0;
    for (const types::global_dof_index dof :
         space->dof_handler.locally_owned_dofs())
      n_free += space->constraints.is_constrained(dof) ? 0 : 1;
    result.n_unknowns = std::llround(space->communicator.sum(n_free));
    result.n_cells    = data->triangulation.n_global_active_cells();
    data->solution =
      std::make_unique<QuadrilateralSolution>(space, std::move(x));
    result.solution = std::shared_ptr<const Solution>(std::shared_ptr<void>(),
                                                      data->solution.get());
    return result;
  }
} // namespace CornerMG
