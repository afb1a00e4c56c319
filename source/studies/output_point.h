#ifndef cornermg_studies_output_point_h
#define cornermg_studies_output_point_h

#include <cornermg/postprocess/functionals.h>

#include "studies/history.h"

namespace CornerMG::internal
{
  /**
   * The value at one of `Output/Points`, and its limit. On a crack it is the
   * mean of the faces.
   */
  class OutputPoint
  {
  public:
    OutputPoint(const Job &job, Vec2 point, unsigned int component);

    /** Read the value off the solution of a new level. Collective. */
    double
    evaluate(const Solution &solution);

    /**
     * The limit, given that level too. It is NaN at a point of infinite energy.
     * Collective.
     */
    Estimate
    add_level(const LevelSolution &solved,
              unsigned int         level,
              const Convergence   &expected);

    double
    largest_noise() const;

  private:
    /** The point itself, or one beside it on a face of a crack. */
    struct Probe
    {
      Vec2             point;
      SmoothPointValue functional;

      /** The solution there on the last level and on the one before it. */
      PointValue latest = {};
      PointValue before = {};

      /** The size of the last change of its gradient. */
      double bend = 0;

      /**
       * A bound from that on the error of interpolating between the vertices.
       */
      double interpolation_error = 0;

      unsigned int n_levels_at_vertex = 0;

      /** The solution's own values, and those of Green's formula. */
      History plain  = {};
      History smooth = {};
    };

    Estimate
    plain_limit(Probe               &probe,
                const LevelSolution &solved,
                unsigned int         level,
                Convergence          expected) const;

    Estimate
    limit(Probe               &probe,
          const LevelSolution &solved,
          unsigned int         level,
          const Convergence   &expected) const;

    const Job   &job;
    Vec2         point;
    unsigned int component;

    /** Points that are closer than this are one. */
    double tolerance;

    /** As from clearance_of(). */
    double clearance;

    std::vector<Probe> probes;
  };
} // namespace CornerMG::internal

#endif
