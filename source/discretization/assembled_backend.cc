#include <cornermg/base/stopwatch.h>
#include <cornermg/discretization/assembled_backend.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/grid/graded_manifold.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/multigrid/level_operators.h>
#include <cornermg/multigrid/low_rank_multigrid.h>
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_handler.h>

#include "discretization/level_assembly.h"
#include "discretization/stretched_cells.h"
#include "multigrid/krylov.h"
#include "multigrid/run_cycle.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    std::unique_ptr<dealii::Triangulation<2>>
    make_triangulation(const Communicator &communicator)
    {
      if (communicator.size() == 1)
        return std::make_unique<dealii::Triangulation<2>>();
      using Shared = dealii::parallel::shared::Triangulation<2>;
      auto triangulation =
        std::make_unique<Shared>(communicator.get(), Shared::none, true,
                                 Shared::partition_custom_signal);

      // Equal shares in the order of the cells leave each parent with its first
      // child.
      const auto partition = [&mesh   = *triangulation,
                              n_ranks = communicator.size()]() {
        for (const auto &cell : mesh.active_cell_iterators())
          cell->set_subdomain_id(std::size_t(cell->active_cell_index()) *
                                 n_ranks / mesh.n_active_cells());
      };
      triangulation->signals.create.connect(partition);
      triangulation->signals.post_refinement.connect(partition);
      return triangulation;
    }

    /** The levels of one method. */
    struct Ladder
    {
      Ladder(std::shared_ptr<const Discretization> method,
             const dealii::Triangulation<2>       &triangulation)
        : method(std::move(method))
        , dof_handler(triangulation)
      {
      }

      /** Read the cells of the newest level. */
      void
      advance()
      {
        dof_handler.distribute_dofs(*make_finite_element(method->element()));
        previous = std::move(cells);
        cells    = LevelCells(dof_handler, no_index);
      }

      /** Assemble that level on top of @p below. */
      void
      assemble(Hierarchy                levels,
               const LevelCells *const  below,
               const MultigridSettings &settings,
               Seconds                 &seconds)
      {
        Stopwatch               watch;
        const std::vector<bool> held   = held_unknowns(*method, cells);
        LevelMatrix             matrix = assemble_level(*method, cells)
                               .constrained(held, held, true, &lifting);
        std::vector<double> removed_sums(held.size());
        lifting.multiply(removed_sums.data(),
                         std::vector<double>(held.size(), 1).data());
        matrix.multiply_by_differences(removed_sums, has_stretched_cells(
                                                       method->problem().mesh));
        seconds.finest_matrix = watch.lap();
        levels.is_floating    = method->is_floating();
        levels.add_level(below, cells, matrix, held, settings,
                         settings.smoother == SmootherType::richardson ?
                           richardson_weights(*method, cells) :
                           std::vector<double>());
        hierarchy = std::move(levels);
      }

      std::shared_ptr<const Discretization> method;
      dealii::DoFHandler<2>                 dof_handler;
      LevelCells                            previous;
      LevelCells                            cells;
      Hierarchy                             hierarchy;

      /** The columns of the held unknowns. */
      LevelMatrix lifting;
    };
  } // namespace

  struct AssembledBackend::Data
  {
    DistributedVector
    owned_part(const Vector &source) const
    {
      DistributedVector result;
      initialize(result, own->hierarchy.matrices.back().row_partition());
      std::copy_n(source.begin(),
                  std::min<std::size_t>(source.size(),
                                        result.locally_owned_size()),
                  result.begin());
      return result;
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
      own->lifting.multiply(b.begin(), prescribed.begin(), true);
      zero_held(own->hierarchy, b);
      zero_held(own->hierarchy, free);
      SolverReport report = solver(free, b, prescribed);

      x = Vector(own->cells.partition.n_local());
      std::transform(free.begin(), free.end(), prescribed.begin(), x.begin(),
                     std::minus<>());
      own->cells.partition.update_ghosts(x.begin());
      return report;
    }

    std::unique_ptr<dealii::Triangulation<2>> triangulation;
    std::unique_ptr<Ladder>                   own;
    std::unique_ptr<Ladder>                   continuous;
    std::size_t                               n_unknowns = 0;
    std::function<SolverReport(
      DistributedVector &, const DistributedVector &, const SolverSettings &)>
      solver;
  };

  AssembledBackend::AssembledBackend(
    const std::shared_ptr<const Discretization> &discretization,
    const std::optional<SolverSettings>         &settings,
    const Communicator                          &communicator)
    : Backend(discretization,
              settings.value_or(discretization->default_solver()),
              communicator)
    , data(std::make_unique<Data>())
  {
    data->triangulation = make_triangulation(communicator);
    create_triangulation(discretization->problem().mesh, *data->triangulation);
    attach_grading(*data->triangulation, discretization->corners());
    data->own = std::make_unique<Ladder>(discretization, *data->triangulation);
    if (this->settings.uses_multigrid() &&
        this->settings.multigrid.continuous_coarse_levels)
      data->continuous =
        std::make_unique<Ladder>(discretization->continuous_linear(),
                                 *data->triangulation);
  }

  AssembledBackend::~AssembledBackend() = default;

  void
  AssembledBackend::add_level(const bool is_last)
  {
    Ladder   &own = *data->own;
    Stopwatch watch;
    if (own.cells.element != nullptr)
      data->triangulation->refine_global();
    own.advance();
    if (data->continuous)
      data->continuous->advance();
    seconds.mesh += watch.lap();

    const MultigridSettings &multigrid   = settings.multigrid;
    const bool               is_coarsest = !settings.uses_multigrid() ||
                             multigrid.solves_exactly(level(), n_cells());
    const bool is_on_top = !settings.uses_multigrid() || data->continuous;
    if (Ladder *const below = data->continuous.get())
      below->assemble(below->hierarchy,
                      is_coarsest ? nullptr : &below->previous, multigrid,
                      seconds);
    if (!is_on_top)
      own.assemble(own.hierarchy, is_coarsest ? nullptr : &own.previous,
                   multigrid, seconds);
    seconds.setup = (shared_setup += watch.lap());
    if (!is_last)
      return;
    if (is_on_top)
      own.assemble(is_coarsest ? Hierarchy() : data->continuous->hierarchy,
                   is_coarsest ? nullptr : &data->continuous->cells, multigrid,
                   seconds);

    if (settings.method == SolverMethod::amg)
      data->solver = [solver = std::make_shared<AlgebraicSolver>(
                        own.hierarchy.matrices.back(),
                        own.hierarchy.is_floating)](auto &x, const auto &b,
                                                    const auto &how) {
        return solver->solve(x, b, how);
      };
    else
      data->solver =
        [solver = std::make_shared<MultigridSolver<DistributedVector>>(
           own.hierarchy, multigrid)](auto &x, const auto &b, const auto &how) {
          return solver->solve(x, b, how);
        };
    seconds.setup += watch.lap();
    data->n_unknowns = std::llround(communicator.sum(
      static_cast<double>(std::count(own.hierarchy.held.begin(),
                                     own.hierarchy.held.end(), false))));
  }

  void
  AssembledBackend::refine_to(const unsigned int target)
  {
    require(data->own->cells.element == nullptr || target > level(),
            "The back end is on level ", level(),
            " and can only go on to a finer one.");
    // deal.II numbers the faces of all cells of a level with an unsigned int.
    require(4 * std::ldexp(static_cast<double>(
                             discretization->problem().mesh.triangles.size()),
                           2 * static_cast<int>(std::min(target, 100U))) <
              no_index,
            "Level ", target,
            " has more than a billion cells, the most that a Triangulation can "
            "count. Refine less, or use the lattice back end.");
    data->solver = nullptr;
    do
      add_level(target ==
                (data->own->cells.element == nullptr ? 0 : level() + 1));
    while (level() < target);

    notices.clear();
    for (const Corner &corner : discretization->corners())
      if (const CellPart at =
            discretization->problem().topology.vertex_cells[corner.vertex];
          corner.ratio < 0.5 && target > 0 &&
          std::pow(corner.ratio, target - 1) *
              norm(discretization->problem().mesh.triangle(at.cell).face(
                at.number)) <
            GradedManifold::smallest_graded_edge(corner.point))
        notices = {
          "Grading has stopped at some corners, where the coordinates run out "
          "of digits. The lattice back end has no such limit."};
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

  bool
  AssembledBackend::cycles_on_low_rank_updates() const
  {
    return settings.method == SolverMethod::multigrid &&
           !discretization->is_floating();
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
                         zero_held(hierarchy(), b);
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
    const Ladder &own = *data->own;
    if (communicator.max(level() == 0 ||
                             coarse.size() != own.previous.partition.n_local() ?
                           1 :
                           0) > 0)
      return {};
    Vector fine = make_vector();
    make_prolongation(own.previous, own.cells)
      .multiply(fine.begin(), coarse.begin());
    return fine;
  }

  void
  AssembledBackend::for_each_block(
    unsigned int /*task*/,
    const Annulus                                &window,
    const std::function<void(const CellBlock &)> &visit) const
  {
    const LevelCells &cells = data->own->cells;
    CellBlock         block{{}, {}, {{{}, 1, {}}}};
    for (const LevelCells::Cell &cell : cells.cells)
      {
        block.cell = {cells.triangle(cell), cell.coarse_cell, cells.level};
        if (!cell.is_owned || !window.may_meet(block.cell.triangle))
          continue;
        block.runs[0].origin = block.cell.triangle.origin;
        for (unsigned int i = 0; i < cells.element->n_dofs(); ++i)
          block.runs[0].indices[i] = partition().to_local(cells.dofs(cell)[i]);
        visit(block);
      }
  }

  void
  AssembledBackend::for_each_boundary_face(
    const std::function<void(const BoundaryFace &)> &visit) const
  {
    const LevelCells &cells = data->own->cells;
    for (const LevelCells::Cell &cell : cells.cells)
      for (unsigned int f = 0; f < 3; ++f)
        if (cell.neighbors[f] == no_index)
          {
            BoundaryFace face{
              {{cells.triangle(cell), cell.coarse_cell, cells.level}, f},
              coarse_edge_of(discretization->problem(), cell, f),
              {},
              cell.is_owned};
            for (unsigned int i = 0; i < cells.element->n_dofs(); ++i)
              face.indices[i] = partition().to_local(cells.dofs(cell)[i]);
            visit(face);
          }
  }

  const dealii::DoFHandler<2> &
  AssembledBackend::dof_handler() const
  {
    return data->own->dof_handler;
  }

  const Hierarchy &
  AssembledBackend::hierarchy() const
  {
    return data->own->hierarchy;
  }

  std::string
  AssembledBackend::name() const
  {
    return "assembled";
  }

  unsigned int
  AssembledBackend::level() const
  {
    return data->own->cells.level;
  }

  std::size_t
  AssembledBackend::n_unknowns() const
  {
    return data->n_unknowns;
  }

  const Partition &
  AssembledBackend::partition() const
  {
    return data->own->cells.partition;
  }

  unsigned int
  AssembledBackend::n_tasks() const
  {
    return 1;
  }

  void
  AssembledBackend::compress(Vector &load) const
  {
    partition().compress(load.begin());
  }
} // namespace CornerMG
