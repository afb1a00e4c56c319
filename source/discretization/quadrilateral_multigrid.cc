#include <cornermg/base/deal_ii.h>
#include <cornermg/multigrid/graded_smoother.h>
#include <cornermg/multigrid/recursive_cycle.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/multigrid/multigrid.h>

#include "discretization/quadrilateral_multigrid.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    /**
     * The level matrices, edge matrices and smoothers of a continuous space.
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
        , post(MGSmootherGraded<DistributedVector>(levels.relaxations,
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
      std::shared_ptr<QuadrilateralSpace>   space;
      LocalLevels                           levels;
      MGLevelMatrices<DistributedVector>    matrices;
      MGLevelMatrices<DistributedVector>    edges;
      MGCoarseGridDirect<DistributedVector> coarse;
      MGTransferPrebuilt<DistributedVector> transfer;
      MGSmootherGraded<DistributedVector>   pre;
      MGSmootherGraded<DistributedVector>   post;
      Multigrid<DistributedVector>          v_cycle;
      RecursiveCycle<DistributedVector>     other_cycle;
      bool                                  is_v;
    };

    /**
     * From the free unknowns of continuous Q1 to discontinuous Q1; both order
     * their vertices alike.
     */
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
      return {builder.finish(),
              to_index(continuous.dof_handler.n_locally_owned_dofs()),
              broken.communicator};
    }

  } // namespace

  Preconditioner
  make_preconditioner(const std::shared_ptr<QuadrilateralSpace> &space,
                      const LevelMatrix                         &matrix,
                      const SolverSettings                      &settings)
  {
    if (settings.method == SolverMethod::direct)
      return {
        [solver = std::make_shared<MGCoarseGridDirect<DistributedVector>>(
           matrix, space->problem.is_floating())](auto &dst, const auto &src) {
          (*solver)(0, dst, src);
        }};
    if (space->dof_handler.get_fe().n_dofs_per_vertex() > 0)
      return {
        [cycle = std::make_shared<LocalMultigrid>(space, settings.multigrid)](
          auto &dst, const auto &src) { cycle->vmult(dst, src); }};

    const auto continuous = std::make_shared<QuadrilateralSpace>(
      space->problem, space->dof_handler.get_triangulation(), FE_Q<2>(1));
    return {
      [      =,
       cycle = std::make_shared<LocalMultigrid>(continuous, settings.multigrid),
       embed = embedding(*continuous, *space),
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

} // namespace CornerMG::internal
