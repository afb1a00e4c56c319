#include <cornermg/base/deal_ii.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/discretization/loads.h>
#include <cornermg/discretization/quadrilateral_solver.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>

#include "discretization/quadrilateral_multigrid.h"
#include "discretization/result_check.h"
#include "multigrid/krylov.h"

namespace CornerMG
{
  using namespace dealii;
  using internal::QuadrilateralSpace;

  namespace
  {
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
            // Differences leave a constant without a gradient, however stiff
            // its region is.
            PointValue u{vector(dofs[0]), {}, {}};
            for (const unsigned int i : values.dof_indices())
              u.add(vector(dofs[i]) - vector(dofs[0]),
                    {values.shape_value(i, q),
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

    /** Improves the free unknowns of a vector. */
    using Iteration =
      std::function<SolverReport(DistributedVector &, const SolverSettings &)>;

    class QuadrilateralSystem : public internal::SolvedSystem
    {
    public:
      /** Solves from zero. */
      QuadrilateralSystem(const Discretization                     &method,
                          std::shared_ptr<const QuadrilateralSpace> space,
                          Iteration                                 iterate,
                          const SolverSettings                     &settings,
                          SolverReport                             &report)
        : method(method)
        , space(std::move(space))
        , iterate(std::move(iterate))
        , x(this->space->make_vector())
      {
        report = improve(x, settings);
      }

      State
      result() const override
      {
        if (!result_energy)
          result_energy = energy(QuadrilateralSolution(space, x), method);
        return {x.begin(), x.locally_owned_size(), *result_energy};
      }

      std::pair<State, SolverReport>
      restart(const SolverSettings &settings) override
      {
        copy = x;
        space->constraints.set_zero(copy);
        const SolverReport report = improve(copy, settings);
        copy_energy = energy(QuadrilateralSolution(space, copy), method);
        return {{copy.begin(), copy.locally_owned_size(), copy_energy}, report};
      }

      void
      accept() override
      {
        x.swap(copy);
        result_energy = copy_energy;
      }

      const DistributedVector &
      vector() const
      {
        return x;
      }

    private:
      SolverReport
      improve(DistributedVector &vector, const SolverSettings &settings) const
      {
        SolverReport report = iterate(vector, settings);
        space->constraints.distribute(vector);
        if (method.is_floating())
          vector.add(-QuadrilateralSolution(space, vector).integrate(1, 2) /
                     std::pow(method.problem().mesh.length_scale(), 2));
        return report;
      }

      const Discretization                     &method;
      std::shared_ptr<const QuadrilateralSpace> space;
      Iteration                                 iterate;
      DistributedVector                         x;
      DistributedVector                         copy;
      mutable std::optional<double>             result_energy;
      double                                    copy_energy = 0;
    };

    Iteration
    make_iteration(const std::shared_ptr<QuadrilateralSpace> &space,
                   const LevelMatrix                         &matrix,
                   const DistributedVector                   &load,
                   SolverSettings                             settings)
    {
      if (settings.method == SolverMethod::amg)
        return [&, solver = std::make_shared<AlgebraicSolver>(
                     matrix,
                     space->problem.is_floating())](DistributedVector    &x,
                                                    const SolverSettings &how) {
          return solver->solve(x, load, how);
        };
      // Gauss-Seidel stands in for the line smoother, with twice its steps.
      for (unsigned int *const steps :
           {&settings.multigrid.pre_steps, &settings.multigrid.post_steps})
        *steps *= settings.multigrid.smoother == SmootherType::line ? 2 : 1;
      return [&, preconditioner = make_preconditioner(space, matrix, settings)](
               DistributedVector &x, const SolverSettings &how) {
        SolverReport report;
        internal::iterate(matrix, x, load, preconditioner, how, report);
        return report;
      };
    }
  } // namespace

  struct QuadrilateralSolver::Data
  {
    using Mesh = parallel::distributed::Triangulation<2>;

    Data(std::shared_ptr<const Discretization> discretization,
         SolverSettings                        settings,
         const Communicator                   &communicator)
      : discretization(std::move(discretization))
      , settings(std::move(settings))
      , triangulation(communicator.get(),
                      Mesh::limit_level_difference_at_vertices,
                      Mesh::construct_multigrid_hierarchy)
    {
    }

    std::shared_ptr<const Discretization> discretization;
    SolverSettings                        settings;
    Mesh                                  triangulation;
    double                                mesh_seconds = 0;

    /**
     * The caller may keep its solution longer than the mesh, so it only borrows
     * it.
     */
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
    data = std::make_unique<Data>(discretization, used, communicator);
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
    Iteration iteration  = make_iteration(space, matrix, load, data->settings);
    result.seconds.setup = watch.lap();
    QuadrilateralSystem system(method, space, std::move(iteration),
                               data->settings, result.report);
    result.seconds.solve = watch.lap();
    if (data->settings.check_result && result.report.converged)
      check_result(system, method, data->settings, space->communicator, result);

    double n_free = 0;
    for (const types::global_dof_index dof :
         space->dof_handler.locally_owned_dofs())
      n_free += space->constraints.is_constrained(dof) ? 0 : 1;
    result.n_unknowns = std::llround(space->communicator.sum(n_free));
    result.n_cells    = data->triangulation.n_global_active_cells();
    data->solution =
      std::make_unique<QuadrilateralSolution>(space, system.vector());
    result.solution = std::shared_ptr<const Solution>(std::shared_ptr<void>(),
                                                      data->solution.get());
    return result;
  }
} // namespace CornerMG
