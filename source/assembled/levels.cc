#include <cornermg/base/stopwatch.h>

#include "assembled/assembler.h"
#include "assembled/levels.h"
#include "models/stretched_cells.h"

namespace CornerMG::internal
{
  ActiveSystem::ActiveSystem(std::shared_ptr<const Discretization> method,
                             const dealii::Triangulation<2> &triangulation)
    : method(std::move(method))
    , dof_handler(triangulation)
  {
  }

  void
  ActiveSystem::distribute_dofs()
  {
    if (space)
      previous = std::move(space->triangles);
    space = nullptr;
    dof_handler.distribute_dofs(*finite_element_of(
      *method,
      !dof_handler.get_triangulation().all_reference_cells_are_hyper_cube()));
    space = std::make_unique<AssembledSpace>(*method, dof_handler);
    fixed = space->fixed_unknowns();
  }

  double
  ActiveSystem::assemble()
  {
    Stopwatch watch;
    matrix =
      internal::assemble(*space).constrained(fixed, fixed, true, &lifting);
    std::vector<double> removed_sums(fixed.size());
    lifting.multiply(removed_sums.data(),
                     std::vector<double>(fixed.size(), 1).data());
    matrix.multiply_by_differences(removed_sums,
                                   has_stretched_cells(method->problem().mesh));
    return watch.lap();
  }
} // namespace CornerMG::internal
