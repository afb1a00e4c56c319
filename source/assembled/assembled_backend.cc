#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/multigrid/low_rank_multigrid.h>
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/multigrid/trilinos.h>

#include "assembled/levels.h"
#include "multigrid/coarse_levels.h"
#include "multigrid/krylov.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Improves a solution for a right-hand side, both zero in the fixed
     * unknowns.
     */
    using LinearSolver = std::function<SolverReport(
      DistributedVector &, const DistributedVector &, const SolverSettings &)>;

    template <typename Solver, typename... Arguments>
    LinearSolver
    make_solver(const Arguments &...arguments)
    {
      return [solver = std::make_shared<Solver>(
                arguments...)](auto &x, const auto &b, const auto &settings) {
        return solver->solve(x, b, settings);
      };
    }

    /** No more than the distance of a cell from a point. */
    double
    distance_to(const AssembledSpace &space,
                const unsigned int    k,
                const Vec2            point)
    {
      if (!space.has_triangles)
        return space.iterator(k)->center().distance({point.x, point.y}) -
               space.iterator(k)->diameter();
      const Triangle cell = space.fine_cell(k).triangle;
      return norm(cell.center() - point) - cell.diameter();
    }

    /**
     * The point of the straight triangulation that the curves take to @p point,
     * which may lie outside all fine cells.
     */
    Vec2
    straight_point(const Problem &problem, const Vec2 point)
    {
      const unsigned int cell = problem.mesh.find_cell(point);
      return cell == no_index || !problem.cell_map(cell).is_curved() ?
               point :
               problem.mesh.triangle(cell).point(
                 problem.cell_map(cell).reference_point(point));
    }
  } // namespace

  struct AssembledBackend::Data
  {
    const ActiveSystem &
    system() const
    {
      require(level != no_index,
              "The back end has no level yet. Call refine_to() first.");
      return levels->system();
    }

    const AssembledSpace &
    space() const
    {
      return *system().space;
    }

    DistributedVector
    owned_part(const Vector &source) const
    {
      DistributedVector result;
      initialize(result, system().matrix.row_partition());
      std::copy_n(source.begin(),
                  std::min<std::size_t>(source.size(),
                                        result.locally_owned_size()),
                  result.begin());
      return result;
    }

    void
    zero_fixed(DistributedVector &vector) const
    {
      const std::vector<bool> &fixed = system().fixed;
      for (unsigned int i = 0; i < fixed.size(); ++i)
        if (fixed[i])
          vector.local_element(i) = 0;
    }

    /**
     * Let @p solver find the free unknowns, and put the prescribed ones around
     * them.
     */
    template <typename Solver>
    SolverReport
    solve(Vector               &x,
          const Vector         &load,
          const BoundaryValues &values,
          const Solver         &solver) const
    {
      DistributedVector prescribed = owned_part({});
      for (const auto &[index, value] : values)
        prescribed.local_element(index) = -value;
      DistributedVector b    = owned_part(load);
      DistributedVector free = owned_part(x);
      system().lifting.multiply(b.begin(), prescribed.begin(), true);
      zero_fixed(b);
      zero_fixed(free);
      SolverReport report = solver(free, b, prescribed);

      x = Vector(space().partition.n_local());
      zero_fixed(free);
      std::transform(free.begin(), free.end(), prescribed.begin(), x.begin(),
                     std::minus<>());
      space().distribute(x.begin());
      return report;
    }

    std::unique_ptr<Levels> levels;
    unsigned int            level      = no_index;
    std::size_t             n_unknowns = 0;
    LinearSolver            solver;
  };

  AssembledBackend::AssembledBackend(
    const std::shared_ptr<const Discretization> &discretization,
    const std::optional<SolverSettings>         &settings,
    const Communicator                          &communicator,
    const CellShape                              shape)
    : Backend(discretization,
              settings.value_or(discretization->default_solver()),
              communicator)
    , shape(shape)
    , data(std::make_unique<Data>())
  {
    const std::string reason =
      shape == CellShape::triangle ?
        "" :
        obstacle_to_quadrilaterals(*discretization, this->settings);
    require(reason.empty(), "Quadrilaterals cannot be used, because ", reason,
            ". Use a back end for triangles.");
    data->levels =
      shape == CellShape::triangle ?
        make_graded_levels(discretization, this->settings, communicator) :
        make_local_levels(discretization, communicator);
  }

  AssembledBackend::~AssembledBackend() = default;

  std::string
  AssembledBackend::obstacle_to_quadrilaterals(
    const Discretization &discretization, const SolverSettings &settings)
  {
    const MultigridSettings &cycle = settings.multigrid;
    if (!discretization.problem().mesh.has_quadrilaterals)
      return "the mesh has triangles";
    if (discretization.problem().has_curves())
      return "curved edges need triangles";
    if (!discretization.free_body().pins.empty())
      return "the body is free to move";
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

  void
  AssembledBackend::refine_to(const unsigned int target)
  {
    // Local refinement can stay where it is.
    require(data->level == no_index || target > level() || !has_triangles(),
            "The back end is on level ", level(),
            " and can only go on to a finer one.");
    data->solver = nullptr;
    notices.assign(1, data->levels->refine_to(target, settings, seconds));
    if (notices[0].empty())
      notices.clear();
    data->level = target;

    Stopwatch           watch;
    const ActiveSystem &system = data->system();
    const bool          picks_coarsest =
      settings.method == SolverMethod::cg &&
      settings.multigrid.smoother == SmootherType::line &&
      settings.multigrid.coarsest_level == no_index;
    data->solver =
      settings.method == SolverMethod::amg ?
        make_solver<AlgebraicSolver>(system.matrix,
                                     discretization->is_singular()) :
        make_solver<MultigridSolver<DistributedVector>>(
          gather_coarse_levels(
            picks_coarsest ? drop_smallest_levels(hierarchy()) : hierarchy()),
          data->levels->cycle_for(settings.multigrid));
    seconds.setup += watch.lap();
    data->n_unknowns = std::llround(communicator.sum(static_cast<double>(
      std::count(system.fixed.begin(), system.fixed.end(), false))));
  }

  SolverReport
  AssembledBackend::solve(Vector               &x,
                          const Vector          load,
                          const BoundaryValues &boundary_values)
  {
    return data->solve(x, load, boundary_values,
                       [&](DistributedVector &free, const DistributedVector &b,
                           const DistributedVector & /*prescribed*/) {
                         return data->solver(free, b, settings);
                       });
  }

  Backend::Vector
  AssembledBackend::product(const Vector &x) const
  {
    DistributedVector free = data->owned_part(x);
    data->zero_fixed(free);
    Vector load = make_vector();
    data->system().matrix.multiply(load.begin(), free.begin());
    return load;
  }

  bool
  AssembledBackend::cycles_on_low_rank_updates() const
  {
    return settings.method == SolverMethod::multigrid &&
           !discretization->is_singular() && has_triangles();
  }

  SolverReport
  AssembledBackend::solve_with_low_rank_update(
    Vector                    &x,
    const Vector               load,
    const BoundaryValues      &boundary_values,
    const std::vector<Vector> &u,
    const std::vector<Vector> &v)
  {
    LowRankUpdate<DistributedVector> update;
    for (std::size_t k = 0; k < u.size(); ++k)
      {
        update.u.push_back(data->owned_part(u[k]));
        update.v.push_back(data->owned_part(v[k]));
      }
    x = {};
    return data->solve(x, load, boundary_values,
                       [&](DistributedVector &free, DistributedVector &b,
                           const DistributedVector &negative_prescribed) {
                         update.add_update(b, -1, negative_prescribed);
                         data->zero_fixed(b);
                         const LowRankMultigrid<DistributedVector> multigrid(
                           hierarchy(), update.u, update.v, settings.multigrid);
                         SolverReport report;
                         run_cycles(multigrid.matrix(), free, b, multigrid,
                                    settings, report);
                         return report;
                       });
  }

  Backend::Vector
  AssembledBackend::prolongate(const Vector &coarse) const
  {
    const LevelCells &previous = data->system().previous;
    if (!has_triangles() ||
        communicator.max(level() == 0 ||
                             coarse.size() != previous.partition.n_local() ?
                           1 :
                           0) > 0)
      return {};
    Vector fine = make_vector();
    make_prolongation(previous, data->space().triangles)
      .multiply(fine.begin(), coarse.begin());
    return fine;
  }

  void
  AssembledBackend::for_each_cell(const Annulus     &window,
                                  const CellVisitor &visit) const
  {
    const AssembledSpace &space = data->space();
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      if (space.is_owned(k))
        if (std::isinf(window.outer) ||
            distance_to(space, k, window.center) < window.outer)
          space.with_cell(k, [&](const Cell &view) {
            visit(view, space.indices(k));
          });
  }

  void
  AssembledBackend::for_each_held_cell(const CellVisitor &visit) const
  {
    const AssembledSpace &space = data->space();
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      {
        bool is_held = false;
        for (unsigned int i = 0; i < space.n_dofs_per_cell && space.is_owned(k);
             ++i)
          space.resolve(space.dofs(k)[i], [&](const unsigned int dof,
                                              double /*weight*/) {
            is_held = is_held || space.is_held[space.partition.to_local(dof)];
          });
        if (is_held)
          space.with_cell(k, [&](const Cell &cell) {
            visit(cell, space.indices(k));
          });
      }
  }

  void
  AssembledBackend::for_each_cell_at(
    const Vec2                                                           point,
    const std::function<void(const Cell &, const unsigned int *, Vec2)> &visit)
    const
  {
    const AssembledSpace &space   = data->space();
    const Problem        &problem = discretization->problem();
    if (space.is_simple && !problem.has_curves())
      return Backend::for_each_cell_at(point, visit);
    const Vec2 straight = straight_point(problem, point);
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      if (space.is_owned(k) && distance_to(space, k, point) <= 0)
        if (const std::optional<Vec2> reference =
              locate(space.iterator(k), straight))
          space.with_cell(k, [&](const Cell &cell) {
            visit(cell, space.indices(k),
                  space.is_simple ?
                    cell.simple()->triangle.reference_point(point) :
                    *reference);
          });
  }

  void
  AssembledBackend::for_each_edge_face(
    const std::function<void(const EdgeFace &)> &visit) const
  {
    const AssembledSpace &space = data->space();
    for (const AssembledSpace::Face &face : space.edge_faces)
      space.with_cell(face.cell, [&](const Cell &cell) {
        visit({cell, space.indices(face.cell), face.number, face.coarse_edge,
               space.is_owned(face.cell)});
      });
  }

  void
  AssembledBackend::for_each_block(
    unsigned int /*task*/,
    const Annulus                                &window,
    const std::function<void(const CellBlock &)> &visit) const
  {
    require(has_blocks(),
            "These cells are not simple triangles. Use for_each_cell().");
    const AssembledSpace &space = data->space();
    CellBlock             block{{}, {}, {{{}, 1, {}}}};
    for (unsigned int k = 0; k < space.n_cells(); ++k)
      {
        block.cell = space.fine_cell(k);
        if (!space.is_owned(k) || !window.may_meet(block.cell.triangle))
          continue;
        block.runs[0].origin = block.cell.triangle.origin;
        for (unsigned int i = 0; i < space.n_dofs_per_cell; ++i)
          block.runs[0].indices[i] = space.partition.to_local(space.dofs(k)[i]);
        visit(block);
      }
  }

  void
  AssembledBackend::for_each_boundary_face(
    const std::function<void(const BoundaryFace &)> &visit) const
  {
    require(has_blocks(),
            "These cells are not simple triangles. Use for_each_edge_face().");
    for_each_edge_face([&](const EdgeFace &source) {
      BoundaryFace face{source.cell.face(source.number),
                        source.coarse_edge,
                        {},
                        source.is_owned};
      std::copy_n(source.indices, source.cell.unknowns().size(),
                  face.indices.begin());
      visit(face);
    });
  }

  bool
  AssembledBackend::has_triangles() const
  {
    return shape == CellShape::triangle;
  }

  bool
  AssembledBackend::has_blocks() const
  {
    return has_triangles() && discretization->is_simple();
  }

  const dealii::DoFHandler<2> &
  AssembledBackend::dof_handler() const
  {
    return data->levels->system().dof_handler;
  }

  const Hierarchy &
  AssembledBackend::hierarchy() const
  {
    return data->levels->hierarchy;
  }

  std::string
  AssembledBackend::name() const
  {
    return has_triangles() ? "assembled" : "p4est";
  }

  unsigned int
  AssembledBackend::level() const
  {
    return data->level == no_index ? 0 : data->level;
  }

  std::size_t
  AssembledBackend::n_unknowns() const
  {
    return data->n_unknowns;
  }

  std::size_t
  AssembledBackend::n_cells() const
  {
    return dof_handler().get_triangulation().n_global_active_cells();
  }

  const Partition &
  AssembledBackend::partition() const
  {
    return data->space().partition;
  }

  unsigned int
  AssembledBackend::n_tasks() const
  {
    return 1;
  }

  void
  AssembledBackend::compress(Vector &load) const
  {
    data->space().compress(load.begin());
  }
} // namespace CornerMG
