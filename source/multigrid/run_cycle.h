#ifndef cornermg_multigrid_run_cycle_h
#define cornermg_multigrid_run_cycle_h

#include <cornermg/multigrid/hierarchy.h>
#include <cornermg/multigrid/level_vector.h>

/** What the solvers on a Hierarchy have in common. */
namespace CornerMG::internal
{
  template <typename VectorType>
  void
  zero_held(const Hierarchy &hierarchy, VectorType &vector)
  {
    require(static_cast<std::size_t>(vector.end() - vector.begin()) ==
              hierarchy.held.size(),
            "The vector does not fit the finest level. Give it one entry for "
            "each unknown.");
    for (std::size_t i = 0; i < hierarchy.held.size(); ++i)
      if (hierarchy.held[i])
        vector.begin()[i] = 0;
  }

  /**
   * Apply a cycle that has the members of `dealii::Multigrid`. The vectors may
   * be one.
   */
  template <typename Cycle, typename VectorType>
  void
  run_cycle(Cycle            &cycle,
            const Hierarchy  &hierarchy,
            VectorType       &dst,
            const VectorType &src)
  {
    const unsigned int finest = cycle.defect.max_level();
    hierarchy.matrices.back().require_sizes(dst.size(), src.size());
    for (unsigned int level = cycle.defect.min_level(); level <= finest;
         ++level)
      if (cycle.defect[level].size() == 0)
        initialize(cycle.defect[level],
                   hierarchy.matrices[level].row_partition());
      else if (level < finest)
        cycle.defect[level] = 0.;
    std::copy(src.begin(), src.end(), cycle.defect[finest].begin());
    cycle.cycle();
    std::copy(cycle.solution[finest].begin(), cycle.solution[finest].end(),
              dst.begin());
  }

  /** Add a solver's cycle on the residual to @p x. */
  template <typename Solver, typename VectorType>
  void
  correct(const Solver     &solver,
          const Hierarchy  &hierarchy,
          VectorType       &x,
          const VectorType &b)
  {
    VectorType residual(b);
    solver.matrix().vmult(residual, x);
    residual.sadd(-1., 1., b);
    solver.vmult(residual, residual);
    x += residual;
    zero_held(hierarchy, x);
  }

  /**
   * Nested iteration; `solver_for(hierarchy)` makes the solver of the level
   * below.
   */
  template <typename Solver, typename VectorType, typename Factory>
  void
  full_multigrid(const Solver      &solver,
                 const Hierarchy   &hierarchy,
                 VectorType        &x,
                 const VectorType  &b,
                 const unsigned int n_cycles,
                 const Factory     &solver_for)
  {
    if (hierarchy.relaxations.back() == nullptr)
      {
        x = 0.;
        return solver.step(x, b);
      }
    Hierarchy lower = hierarchy;
    lower.matrices.pop_back();
    lower.prolongations.pop_back();
    lower.relaxations.pop_back();
    lower.held.assign(lower.matrices.back().rows().n_rows(), false);
    VectorType coarse_b;
    initialize(coarse_b, lower.matrices.back().row_partition());
    VectorType coarse_x(coarse_b);
    hierarchy.prolongations.back().require_sizes(b.size(), coarse_b.size());
    hierarchy.prolongations.back().add_transposed_product(coarse_b.begin(),
                                                          b.begin());
    solver_for(lower).full_multigrid(coarse_x, coarse_b, n_cycles);
    hierarchy.prolongations.back().vmult(x, coarse_x);
    for (unsigned int i = 0; i < n_cycles; ++i)
      solver.step(x, b);
  }
} // namespace CornerMG::internal

#endif
