#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/graded_smoother.h>
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/multigrid/recursive_cycle.h>
#include <cornermg/multigrid/transfer.h>

#include <deal.II/multigrid/multigrid.h>

#include "multigrid/krylov.h"
#include "multigrid/run_cycle.h"

namespace CornerMG
{
  template <typename VectorType>
  struct MultigridSolver<VectorType>::Components
  {
    using Smoother = MGSmootherGraded<VectorType>;

    Components(const Hierarchy &hierarchy, const MultigridSettings &settings)
      : matrices(hierarchy.matrices)
      , coarse(matrices[matrices.get_minlevel()], hierarchy.is_floating)
      , transfer(hierarchy.prolongations)
      , pre(smoother(hierarchy, settings, settings.pre_steps))
      , post(smoother(hierarchy, settings, settings.post_steps).adjoint())
      , multigrid(matrices,
                  coarse,
                  transfer,
                  pre,
                  post,
                  settings.cycle,
                  settings.coarse_damping)
    {
    }

    static Smoother
    smoother(const Hierarchy         &hierarchy,
             const MultigridSettings &settings,
             const unsigned int       n_steps)
    {
      Smoother result(hierarchy.relaxations, n_steps);
      result.set_variable(settings.cycle == CycleType::variable_v);
      return result;
    }


    MGLevelMatrices<VectorType>    matrices;
    MGCoarseGridDirect<VectorType> coarse;
    MGTransferGraded<VectorType>   transfer;
    Smoother                       pre;
    Smoother                       post;
    MultigridCycle<VectorType>     multigrid;
  };

  template <typename VectorType>
  MultigridSolver<VectorType>::MultigridSolver(
    Hierarchy levels, const MultigridSettings &settings)
    : hierarchy(std::move(levels))
    , settings(settings)
  {
    internal::require(
      !hierarchy.matrices.empty(),
      "The hierarchy has no levels. Build it with make_hierarchy().");
    components = std::make_unique<Components>(hierarchy, settings);
  }

  template <typename VectorType>
  MultigridSolver<VectorType>::~MultigridSolver() = default;

  template <typename VectorType>
  void
  MultigridSolver<VectorType>::initialize_vector(VectorType &vector) const
  {
    internal::initialize(vector, matrix().row_partition());
  }

  template <typename VectorType>
  void
  MultigridSolver<VectorType>::vmult(VectorType       &dst,
                                     const VectorType &src) const
  {
    internal::run_cycle(components->multigrid, hierarchy, dst, src);
  }

  template <typename VectorType>
  void
  MultigridSolver<VectorType>::Tvmult(VectorType       &dst,
                                      const VectorType &src) const
  {
    const Components          &c    = *components;
    const auto                 pre  = c.post.adjoint();
    const auto                 post = c.pre.adjoint();
    RecursiveCycle<VectorType> adjoint(c.matrices, c.coarse, c.transfer, pre,
                                       post, settings.cycle);
    adjoint.reverse_visits();
    adjoint.set_coarse_damping(settings.coarse_damping);
    internal::run_cycle(adjoint, hierarchy, dst, src);
  }

  template <typename VectorType>
  void
  MultigridSolver<VectorType>::step(VectorType &x, const VectorType &b) const
  {
    internal::correct(*this, hierarchy, x, b);
  }

  template <typename VectorType>
  void
  MultigridSolver<VectorType>::full_multigrid(VectorType        &x,
                                              const VectorType  &b,
                                              const unsigned int n_cycles) const
  {
    internal::full_multigrid(*this, hierarchy, x, b, n_cycles,
                             [&](const Hierarchy &lower) {
                               return MultigridSolver(lower, settings);
                             });
  }

  template <typename VectorType>
  SolverReport
  MultigridSolver<VectorType>::solve(VectorType           &x,
                                     const VectorType     &b,
                                     const SolverSettings &solver) const
  {
    matrix().require_sizes(x.size(), b.size());
    VectorType rhs(b);
    internal::zero_held(hierarchy, rhs);
    internal::zero_held(hierarchy, x);
    SolverSettings used = solver;
    used.multigrid      = settings;
    // A fixed number of steps is enough only from a good guess.
    if (used.method == SolverMethod::fmg && x.all_zero())
      used.method = SolverMethod::cg;
    SolverReport report;
    try
      {
        internal::iterate(matrix(), x, rhs, *this, used, report);
      }
    catch (const ExcIndefinitePreconditioner &)
      {
        used.multigrid = settings.always_positive();
        internal::iterate(matrix(), x, rhs,
                          MultigridSolver(hierarchy, used.multigrid), used,
                          report);
      }
    return report;
  }


  template class MultigridSolver<dealii::Vector<double>>;
  template class MultigridSolver<DistributedVector>;
} // namespace CornerMG
