#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/grid/graded_manifold.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "grid/partial_triangulation.h"

namespace CornerMG
{
  namespace
  {
    Corner
    corner_at(const Vec2 point, const double ratio)
    {
      Corner corner;
      corner.point = point;
      corner.ratio = ratio;
      return corner;
    }
  } // namespace

  GradedManifold::GradedManifold(const std::vector<Corner> &corners)
    : corners(corners)
  {
    for (const Corner &corner : corners)
      {
        internal::require(corner.ratio > 0 && corner.ratio <= 0.5,
                          "The grading ratio at ", corner.point, " is ",
                          corner.ratio, ". Choose one in (0, 0.5].");
        corners_by_point.emplace(std::pair(corner.point.x, corner.point.y),
                                 corner);
      }
  }

  GradedManifold::GradedManifold(const dealii::Point<2> &point,
                                 const double            ratio)
    : GradedManifold(std::vector{corner_at(to_vec2(point), ratio)})
  {
  }

  std::unique_ptr<dealii::Manifold<2>>
  GradedManifold::clone() const
  {
    return std::make_unique<GradedManifold>(corners);
  }

  double
  GradedManifold::smallest_graded_edge(const Vec2 corner)
  {
    return 1e-11 * norm(corner);
  }

  double
  GradedManifold::ratio_at(const dealii::Triangulation<2>::line_iterator &line,
                           const unsigned int end) const
  {
    const Vec2 point         = to_vec2(line->vertex(end));
    const auto [first, last] = corners_by_point.equal_range({point.x, point.y});
    if (first == last || line->measure() < smallest_graded_edge(point))
      return 0.5;

    // Where the coarse mesh's vertex numbers hold, they tell doubled vertices
    // apart.
    const std::vector<dealii::Point<2>> &vertices =
      line->get_triangulation().get_vertices();
    const bool numbers_hold =
      internal::keeps_vertex_numbers(line->get_triangulation());
    for (auto entry = first; entry != last; ++entry)
      if (const Corner &corner = entry->second;
          !numbers_hold || corner.vertex == line->vertex_index(end) ||
          corner.vertex >= vertices.size() ||
          vertices[corner.vertex] != line->vertex(end))
        return std::any_of(corner.bisected_toward.begin(),
                           corner.bisected_toward.end(),
                           [&](const Vec2 far) {
                             return to_point(far) == line->vertex(1 - end);
                           }) ?
                 0.5 :
                 corner.ratio;
    return 0.5;
  }

  dealii::Point<2>
  GradedManifold::get_new_point_on_line(
    const dealii::Triangulation<2>::line_iterator &line) const
  {
    const std::array<double, 2> ratios = {ratio_at(line, 0), ratio_at(line, 1)};
    if (split_fraction(ratios[0], ratios[1]) == 0.5)
      return (line->vertex(0) + line->vertex(1)) / 2;
    const unsigned int corner = ratios[0] < 0.5 ? 0 : 1;
    return line->vertex(corner) +
           ratios[corner] * (line->vertex(1 - corner) - line->vertex(corner));
  }
} // namespace CornerMG
