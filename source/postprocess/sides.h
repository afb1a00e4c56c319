#ifndef cornermg_postprocess_sides_h
#define cornermg_postprocess_sides_h

#include <cornermg/models/problem.h>

namespace CornerMG::internal
{
  /**
   * At a corner with a smaller exponent, no stress is given. From 1 on it is
   * finite, but halving the cells takes less than a sixth off its error.
   */
  constexpr double least_exponent_for_stress = 1.25;
  /** Points that are closer to @p point than this are one with it. */
  double
  point_tolerance(const CoarseMesh &mesh, Vec2 point);

  /**
   * A point itself, or if it lies on a crack, one just beside it on each face.
   */
  std::vector<Vec2>
  sides_for_values(const Problem &problem, Vec2 point);

  /**
   * The same where derivatives may jump: also between materials and at held
   * curves.
   */
  std::vector<Vec2>
  sides_for_derivatives(const Problem &problem, Vec2 point);

  /** The first few points, as in "(0, 1), (1, 1) and 3 more". */
  std::string
  list_points(const std::vector<Vec2> &points);
} // namespace CornerMG::internal

#endif
