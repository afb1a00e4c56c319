#ifndef cornermg_studies_history_h
#define cornermg_studies_history_h

#include <cornermg/backend/extraction.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/postprocess/extrapolation.h>

#include "studies/job.h"

namespace CornerMG::internal
{
  /** The values of one quantity on the latest levels. */
  struct History
  {
    std::vector<double> values;

    /** How far the solver and round-off may have moved the last two. */
    std::array<double, 2> noise = {};

    void
    add(const double value, const double its_noise)
    {
      // The relative round-off of a sum over all cells.
      constexpr double round_off = 1e-13;
      values.push_back(value);
      noise = {noise[1], its_noise + round_off * std::abs(value)};
    }

    double
    largest_noise() const
    {
      return std::max(noise[0], noise[1]);
    }

    Estimate
    estimate(const Job &job, Convergence expected) const
    {
      // Beside a jump that the mesh does not follow, values that stand still
      // have not yet seen it.
      const bool stands_still =
        values.size() > 1 &&
        std::abs(values.back() - values.rbegin()[1]) <= largest_noise();
      // Nor has a solution that is exactly zero seen data that is not.
      const bool is_idle =
        job.has_varying_data && values.back() == 0 && largest_noise() == 0;
      if (job.has_jump_inside_cell || expected.next_order == 0 ||
          (job.has_jump_inside_edge && stands_still) || is_idle)
        return {values.back()};
      expected.noise = largest_noise();
      Estimate limit = estimate_limit(values, expected);
      // Local refinement is less regular from level to level than grading.
      if (job.backend == "p4est" && !job.discretization->corners().empty())
        limit.error *= 2;
      return limit;
    }
  };

  /**
   * The better of the solution's own estimate and that of Green's formula.
   * Where the two disagree, the mesh has seen a feature of the data that the
   * formula's integrals have missed, or the other way round.
   */
  inline Estimate
  better_of(const Estimate &plain, const Estimate &smooth)
  {
    if (const double gap = std::abs(smooth.value - plain.value);
        gap > smooth.error + plain.error)
      return {plain.value, gap + smooth.error};
    return smooth.error < plain.error ? smooth : plain;
  }

  /** Whether the cells of a level are small enough for Green's formula. */
  inline bool
  resolves(const Extraction     &formula,
           const Discretization &method,
           const unsigned int    level)
  {
    return formula.cells_across(method, level) >= 3;
  }

  /**
   * How far the solver's error and that of the data may move Green's formula.
   */
  inline double
  noise_of(const Extraction &formula, const LevelSolution &solved)
  {
    // The integral of |Δv| is a few times the radius to the power -λ.
    return formula.data_error +
           3 * solved.solver_error.value *
             std::pow(formula.dual.cut_off.outer, -formula.dual.exponent);
  }

  /** The order in h of the error that a corner adds to a functional. */
  inline double
  order_at(const Corner &corner)
  {
    return -2 * corner.exponent * std::log2(corner.ratio);
  }
} // namespace CornerMG::internal

#endif
