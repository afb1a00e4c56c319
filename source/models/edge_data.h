#ifndef cornermg_models_edge_data_h
#define cornermg_models_edge_data_h

#include <cornermg/models/problem.h>

#include "base/finite_part.h"

namespace CornerMG::internal
{
  /**
   * The formulas of the edges, as close to a corner as geometric layers go.
   * There a point has too few digits to lie on its edge, and a formula like r^λ
   * sin λθ turns that into noise as large as the singular term. So where the
   * data is smooth along the edge, a polynomial stands for it.
   */
  class EdgeData
  {
  public:
    /**
     * One formula along one edge, by the share t of the way from one of its
     * ends.
     */
    class Side
    {
    public:
      /** The value at t = 0. */
      double start = 0;

      /** Null unless a polynomial stands for it. */
      const Germ *germ = nullptr;

      /** The value at @p t less `start`. */
      double
      rise(double t) const;

      const Problem &problem;
      const Formula &formula;
      unsigned int   edge;
      unsigned int   end;
    };

    /**
     * @p is_corner marks the vertices that get layers. @p problem must outlive
     * this object.
     */
    EdgeData(const Problem &problem, const std::vector<bool> &is_corner);

    /** @p formula must be one of the problem's own for that edge. */
    Side
    side(const Formula &formula, unsigned int edge, unsigned int end) const;

    /** In place of Problem::on_edge(). */
    double
    at(const Formula &formula, unsigned int edge, Vec2 point) const;

    /**
     * For each vertex, whether all data there is known closer than its
     * coordinates resolve.
     */
    std::vector<bool> is_smooth;

  private:
    const Germ *
    find(const Formula &formula, unsigned int edge, unsigned int end) const;

    const Problem &problem;

    /** By edge and end. */
    std::multimap<std::pair<unsigned int, unsigned int>,
                  std::pair<Formula, Germ>>
      germs;
  };
} // namespace CornerMG::internal

#endif
