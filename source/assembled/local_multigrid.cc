#include <cornermg/multigrid/graded_smoother.h>
#include <cornermg/multigrid/recursive_cycle.h>

#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/multigrid/multigrid.h>

#include "assembled/assembler.h"
#include "assembled/local_multigrid.h"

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
      LocalLevels(const Discretization &method, DoFHandler<2> &dof_handler)
      {
        dof_handler.distribute_mg_dofs();
        constrained.initialize(dof_handler);
        for (unsigned int level = 0;
             level < dof_handler.get_triangulation().n_global_levels(); ++level)
          add_level(AssembledSpace(method, dof_handler, level), level);
      }

      void
      add_level(const AssembledSpace &space, const unsigned int level)
      {
        const Partition &partition = space.partition;
        IndexSet         held(partition.n_global());
        for (unsigned int i = 0; i < partition.n_local(); ++i)
          if (space.is_held[i])
            held.add_index(partition.to_global(i));
        constrained.add_boundary_indices(space.dof_handler, level, held);

        // The unknowns at the border to coarser cells are not smoothed on this
        // level.
        std::vector<bool>         fixed = space.fixed_unknowns();
        std::vector<bool>         is_not_at_edge(fixed.size(), true);
        std::vector<unsigned int> free_rows;
        for (unsigned int i = 0; i < fixed.size(); ++i)
          if (!fixed[i] &&
              constrained.at_refinement_edge(level, partition.to_global(i)))
            {
              fixed[i]          = true;
              is_not_at_edge[i] = false;
            }
          else if (!fixed[i])
            free_rows.push_back(i);
        const LevelMatrix matrix = assemble(space);
        matrices.push_back(matrix.constrained(fixed, fixed, true));
        edge_matrices.push_back(
          matrix.constrained(is_not_at_edge, fixed, false));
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
      LocalMultigrid(const Discretization    &method,
                     DoFHandler<2>           &dof_handler,
                     const MultigridSettings &settings)
        : dof_handler(dof_handler)
        , levels(method, dof_handler)
        , matrices(levels.matrices)
        , edges(levels.edge_matrices)
        , coarse(matrices[0], method.is_singular())
        , transfer(levels.constrained)
        , pre(levels.relaxations, settings.pre_steps)
        , post(MGSmootherGraded<DistributedVector>(levels.relaxations,
                                                   settings.post_steps)
                 .adjoint())
        , v_cycle(matrices, coarse, transfer, pre, post)
        , other_cycle(matrices, coarse, transfer, pre, post, settings.cycle)
        , is_v(settings.cycle == CycleType::v)
      {
        transfer.build(dof_handler);
        v_cycle.set_edge_matrices(edges, edges);
        other_cycle.set_edge_matrices(edges);
      }

      void
      vmult(DistributedVector &dst, const DistributedVector &src)
      {
        const auto run = [&](auto &cycle) {
          transfer.copy_to_mg(dof_handler, cycle.defect, src);
          cycle.cycle();
          transfer.copy_from_mg(dof_handler, dst, cycle.solution);
        };
        is_v ? run(v_cycle) : run(other_cycle);
      }

    private:
      const DoFHandler<2>                  &dof_handler;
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
  } // namespace

  Preconditioner
  make_local_multigrid(const Discretization    &method,
                       DoFHandler<2>           &dof_handler,
                       const MultigridSettings &settings)
  {
    return {
      [cycle = std::make_shared<LocalMultigrid>(method, dof_handler, settings)](
        auto &dst, const auto &src) { cycle->vmult(dst, src); }};
  }
} // namespace CornerMG::internal
