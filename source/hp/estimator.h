#ifndef cornermg_hp_estimator_h
#define cornermg_hp_estimator_h

#include "hp/system.h"
#include "hp/tails.h"

namespace CornerMG::internal::Hp
{
  /** How well the cells resolve a sum of functionals. */
  struct Indicators
  {
    /** Add the parts of all ranks, and set `error`. Collective. */
    void
    sum_up(const Communicator &communicator);

    /** For each cell, its share of the error; zero where that is round-off. */
    std::vector<double> errors;

    /** For each cell, the factor by which one more degree should lower that. */
    std::vector<double> rates;

    /** The estimated error of the discretization, and that of round-off. */
    double error = 0;
    double noise = 0;

    /** What the rounding of the coarse cells' coordinates may change. */
    double of_coordinates = 0;
  };

  /**
   * Estimates errors without a second solve. The error of a functional is the
   * product of the errors of the solution and of its dual solution in the
   * energy norm, summed over the cells. In each cell these follow from the last
   * terms of an expansion in orthogonal polynomials, and at a strong
   * singularity from the whole energy there.
   */
  class Estimator
  {
  public:
    /**
     * @param exponents As Method::exponents, or as the refinement has found
     * them.
     */
    Estimator(const System &system, const std::vector<double> &exponents);

    /**
     * Those of each sum. The sum that is System::load alone stands for the
     * energy. Collective.
     */
    std::vector<Indicators>
    operator()(const std::vector<std::vector<System::Summand>> &sums) const;

  private:
    const System              &system;
    const std::vector<double> &exponents;

    /**
     * For each owned cell, that of the solution, and whether its error is
     * round-off.
     */
    std::vector<Tail> primal;
    std::vector<bool> is_noise;
  };
} // namespace CornerMG::internal::Hp

#endif
