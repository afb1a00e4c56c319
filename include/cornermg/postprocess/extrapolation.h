#ifndef cornermg_postprocess_extrapolation_h
#define cornermg_postprocess_extrapolation_h

#include <limits>
#include <vector>

namespace CornerMG
{
  /** A value with a bound on its error. */
  struct Estimate
  {
    double value = 0;

    /** Infinite while there are too few levels to tell. */
    double error = std::numeric_limits<double>::infinity();
  };

  /** What is known beforehand about the way in which values converge. */
  struct Convergence
  {
    /** The error should fall like h^order. */
    double order = 2;

    /**
     * The lowest order that any other term of the error may have. It is below
     * `order` where a corner is not graded enough.
     */
    double next_order = 2;

    /**
     * No term is trusted to fall faster than this order, even if it seems to.
     */
    double fastest_order = 4;

    /**
     * False if the constant of the leading term changes from level to level, as
     * it does for the value of a linear element between its nodes.
     */
    bool is_smooth = true;

    /** How far the solver and round-off may have moved the latest values. */
    double noise = 0;
  };

  /**
   * The limit of the values on consecutive levels, and a bound on its error.
   *
   * Richardson's extrapolation removes the leading term of the error. The
   * changes of the extrapolated values then show at which rate the rest falls,
   * and the bound is 2.5 times the sum of the changes still to come at that
   * rate. The rate is the observed one, but no better than
   * Convergence::next_order allows. A change that is smaller than the earlier
   * ones predict may be a change of sign, and is not trusted. A slower term
   * whose order the changes confirm is removed as well. Values that are not
   * smooth are not extrapolated.
   *
   * The error is infinite if there are fewer than four values, or if their
   * changes do not fall. It is an estimate and no proof: a feature that no
   * level resolves cannot show in it.
   *
   * @code
   * std::vector<double> energies;
   * for (unsigned int level = 3; level <= 8; ++level)
   *   energies.push_back(*solver.solve(level, true).energy);
   * const Estimate energy = estimate_limit(energies, Convergence());
   * @endcode
   */
  Estimate
  estimate_limit(const std::vector<double> &values,
                 const Convergence         &expected);

  /**
   * Richardson's extrapolation of the values on consecutive levels, whose error
   * falls like h^order. Its error is that of estimate_limit(), for values of
   * which nothing else is known.
   */
  Estimate
  extrapolate(const std::vector<double> &values, double order = 2);
} // namespace CornerMG

#endif
