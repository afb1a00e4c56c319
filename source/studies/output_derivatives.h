#ifndef cornermg_studies_output_derivatives_h
#define cornermg_studies_output_derivatives_h

#include "studies/history.h"
#include "studies/result_entries.h"

namespace CornerMG::internal
{
  /**
   * The gradient at one of `Output/Points`, the stress there if it is a tensor,
   * and their limits. Where these jump, they are the means of the sides.
   */
  class OutputDerivatives
  {
  public:
    /** The two derivatives, and the three entries of the stress. */
    using Limits = std::array<Estimate, 5>;

    OutputDerivatives(const Job &job, Vec2 point);

    /** Read them off the solution of a new level. Collective. */
    void
    evaluate(const Solution &solution, PointEntries &entries);

    /**
     * The limits, given that level too; NaN where they are infinite.
     * Collective.
     */
    Limits
    add_level(const LevelSolution &solved,
              unsigned int         level,
              const Convergence   &expected);

    /** Whether the limits of the sides differ by more than their errors. */
    bool has_jump = false;

  private:
    /** The solution's own values of the entries of a vector or a tensor. */
    struct Course
    {
      /** The order of their error is at most this. */
      double order;

      /** How far an error of one in the solution may move them. */
      double sensitivity;

      StrainVector latest = {};
      StrainVector before = {};

      /** The size of the change that led to `before`. */
      double older_change = 0;

      std::array<History, 3> histories = {};
    };

    /** The point itself, or one just beside it on one side of a jump. */
    struct Probe
    {
      Vec2           point;
      SmoothGradient functional;
      Course         gradient;
      Course         stress;

      /** The gradient by Green's formula. */
      std::array<History, 2> smooth = {};
    };

    std::array<Estimate, 3>
    plain_limits(Course              &course,
                 const LevelSolution &solved,
                 const Convergence   &expected,
                 bool                 is_resolved) const;

    Limits
    limits(Probe               &probe,
           const LevelSolution &solved,
           unsigned int         level,
           const Convergence   &expected) const;

    const Job &job;
    Vec2       point;

    /** The length over which the solution is smooth around it. */
    double length;

    bool               has_stress;
    bool               is_gradient_infinite = false;
    bool               is_stress_infinite   = false;
    std::vector<Probe> probes;
  };
} // namespace CornerMG::internal

#endif
