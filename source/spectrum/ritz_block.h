#ifndef cornermg_spectrum_ritz_block_h
#define cornermg_spectrum_ritz_block_h

#include <cmath>

#include "spectrum/subspace.h"

namespace CornerMG::internal
{
  /**
   * Ritz vectors of a Pencil, and the steps that improve them: first those that
   * are wanted, then guards. It works with θ = 1/λ, the eigenvalues of K⁻¹ M,
   * the greatest first. All calls that change it are collective.
   */
  class RitzBlock
  {
  public:
    using Vector = Pencil::Vector;

    /** The @p pencil must outlive it. */
    RitzBlock(const Pencil &pencil, unsigned int count, double tolerance);

    /** Pencil::solve(), counted. */
    Vector
    solve(Vector load, double reduction);

    /**
     * Append @p x, made orthonormal in K, unless nothing is left of it. If that
     * @p may_be_little, its copies may differ, and a solve to this @p reduction
     * mends them.
     */
    void
    adopt(Vector x, bool may_be_little, double reduction);

    /** Replace the vectors by up to @p n Ritz vectors of their span. */
    void
    rotate(std::size_t n);

    /**
     * Take Rayleigh-Ritz steps; return whether they reach the tolerance. No
     * step makes a value worse, so those that have reached it rest.
     */
    bool
    refine();

    /** Raise the tolerance to what the steps have reached, and repeat them. */
    bool
    settle_for_round_off();

    /** Those of the wanted values that there are. */
    std::size_t
    n_wanted() const;

    /** The relative distance of value @p j from those that were not found. */
    double
    gap(std::size_t j) const;

    std::vector<Vector> vectors;
    std::vector<double> thetas;

    /** Whether they span all that there is. */
    bool is_whole = false;

    /** It is raised if round-off leaves no other way. */
    double tolerance;

    /** The relative errors of the wanted values, and the largest of each step. */
    std::vector<double> errors, history;

    unsigned int n_solves = 0;

  private:
    /** A vector's Rayleigh quotient, and its relative residual in K⁻¹. */
    struct Measure
    {
      double theta, residual;
      Vector correction;
    };

    /** It also puts vector @p j into the @p space. */
    Measure
    measure(std::size_t j, Subspace &space, unsigned int step);

    /** Temple's bound on the relative error of Ritz value @p j. */
    double
    error_of(std::size_t j, double residual) const;

    void
    reduce(Subspace &space, std::size_t n);

    const Pencil      &pencil;
    const unsigned int count;

    /** The largest error that the latest step has met. */
    double worst = INFINITY;

    /** The largest error in the norm of a vector, and so in its products. */
    double round_off = 0;
  };
} // namespace CornerMG::internal

#endif
