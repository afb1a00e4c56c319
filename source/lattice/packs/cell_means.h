#ifndef cornermg_lattice_packs_cell_means_h
#define cornermg_lattice_packs_cell_means_h

#include "lattice/packs/pack_matrix.h"

/** The means of a formula over the cells of a pack. */
namespace CornerMG::internal
{
  /** Some upward or some downward cells of row j that follow each other. */
  struct RunOfCells
  {
    static constexpr int longest = FormulaEvaluator::max_points;

    bool down;
    int  j, first, count;
  };

  /** Visit all cells of a patch with n along a side, run by run. */
  template <typename Visitor>
  void
  for_each_run(const int n, const Visitor &visit)
  {
    for (int j = 0; j < n; ++j)
      for (const bool down : {false, true})
        for (int first = 0, length = n - j - (down ? 1 : 0),
                 left =
                   (length + RunOfCells::longest - 1) / RunOfCells::longest;
             left > 0; --left)
          {
            // Runs of equal length are all long enough to be interpolated.
            const int count = (length - first) / left;
            visit(RunOfCells{down, j, first, count});
            first += count;
          }
  }

  /**
   * Set the @p means of a formula by a rule, for a run in all lanes. Returns
   * the range of its values, whose least is negative if any is not a number.
   */
  StiffnessRange
  find_means(const Packing          &packing,
             const Pack             &pack,
             const RunOfCells       &run,
             const FormulaEvaluator &formula,
             const TriangleRule     &rule,
             Lanes<double>          *means);
} // namespace CornerMG::internal

#endif
