#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <typeinfo>

#include "grid/attached_manifold.h"
#include "grid/partial_triangulation.h"

namespace CornerMG::internal
{
  AttachedManifold::AttachedManifold(
    const dealii::Manifold<2>      &given,
    const dealii::Triangulation<2> &triangulation,
    const GradedVertices           &vertices)
    : vertices(vertices)
    , n_coarse_cells(triangulation.n_cells(0))
  {
    if (const auto *const other =
          dynamic_cast<const AttachedManifold *>(&given))
      shape = other->shape;
    else if (typeid(given) == typeid(GradedManifold))
      shape = std::make_shared<dealii::FlatManifold<2>>();
    else
      shape = given.clone();
    const dealii::Manifold<2> &kept = *shape;
    is_flat = typeid(kept) == typeid(dealii::FlatManifold<2>);
    update_coordinates(triangulation);
  }

  void
  AttachedManifold::update_coordinates(
    const dealii::Triangulation<2> &triangulation) const
  {
    const std::vector<dealii::Point<2>> &points = triangulation.get_vertices();
    std::vector<Corner>                  corners;
    for (const auto &[number, vertex] : vertices)
      {
        Corner &corner = corners.emplace_back();
        corner.point   = to_vec2(points[number]);
        corner.ratio   = vertex.ratio;
        for (const unsigned int far : vertex.bisected_toward)
          corner.bisected_toward.push_back(to_vec2(points[far]));
      }
    by_coordinates = std::make_shared<GradedManifold>(corners);
  }

  AttachedManifold::AttachedManifold(const AttachedManifold &other)
    : dealii::Manifold<2>(other)
    , shape(other.shape)
    , is_flat(other.is_flat)
    , vertices(other.vertices)
    , n_coarse_cells(other.n_coarse_cells)
    , by_coordinates(other.by_coordinates)
  {
  }

  std::unique_ptr<dealii::Manifold<2>>
  AttachedManifold::clone() const
  {
    return std::make_unique<AttachedManifold>(*this);
  }

  void
  AttachedManifold::require_global_refinement(
    const dealii::Triangulation<2> &triangulation)
  {
    // That one is refined globally, but stores only a part.
    if (dynamic_cast<const PartialTriangulation *>(&triangulation) != nullptr)
      return;
    bool is_any_flagged = false;
    bool is_any_left    = false;
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        const bool is_refined =
          cell->refine_flag_set() != dealii::RefinementCase<2>::no_refinement;
        is_any_flagged =
          is_any_flagged || is_refined || cell->coarsen_flag_set();
        is_any_left = is_any_left || !is_refined;
      }
    require(!is_any_flagged || !is_any_left,
            "A graded triangle mesh cannot have hanging nodes. Use "
            "refine_global().");
  }

  double
  AttachedManifold::ratio_at(const LineIterator &line,
                             const unsigned int  end) const
  {
    const auto found = vertices.find(line->vertex_index(end));
    const bool is_graded =
      found != vertices.end() &&
      found->second.bisected_toward.count(line->vertex_index(1 - end)) == 0 &&
      line->measure() >=
        GradedManifold::smallest_graded_edge(to_vec2(line->vertex(end)));
    return is_graded ? found->second.ratio : 0.5;
  }

  dealii::Point<2>
  AttachedManifold::get_new_point_on_line(const LineIterator &line) const
  {
    const dealii::Triangulation<2> &triangulation = line->get_triangulation();
    const dealii::Point<2>          a             = line->vertex(0);
    const dealii::Point<2>          b             = line->vertex(1);
    if (!keeps_vertex_numbers(triangulation) ||
        triangulation.n_raw_cells(0) != n_coarse_cells)
      {
        const dealii::Point<2> point =
          by_coordinates->get_new_point_on_line(line);
        if (is_flat)
          return point;
        return point == (a + b) / 2 ?
                 on_curve(line, 0, 0.5) :
                 on_curve(line, 0, point.distance(a) / b.distance(a));
      }

    // std::move() takes a triangulation's manifolds along but not its signals,
    // so the check is repeated here. deal.II flags the lines that it splits.
    if (line->user_flag_set() &&
        n_checked_cells != triangulation.n_active_cells())
      {
        require_global_refinement(triangulation);
        n_checked_cells = triangulation.n_active_cells();
      }

    const std::array<double, 2> ratios = {ratio_at(line, 0), ratio_at(line, 1)};
    if (split_fraction(ratios[0], ratios[1]) == 0.5)
      return is_flat ? (a + b) / 2 : on_curve(line, 0, 0.5);
    const unsigned int     end    = ratios[0] < 0.5 ? 0 : 1;
    const dealii::Point<2> corner = line->vertex(end);
    const dealii::Point<2> far    = line->vertex(1 - end);
    return is_flat ? corner + ratios[end] * (far - corner) :
                     on_curve(line, end, ratios[end]);
  }

  dealii::Point<2>
  AttachedManifold::on_curve(const LineIterator &line,
                             const unsigned int  end,
                             const double        fraction) const
  {
    const dealii::Point<2> from = line->vertex(end);
    const dealii::Point<2> to   = line->vertex(1 - end);
    // A manifold may know more of a line than its ends.
    if (fraction == 0.5)
      if (const dealii::Point<2> middle = shape->get_new_point_on_line(line);
          middle != from && middle != to)
        return middle;
    return point_between(*shape, from, to, fraction);
  }
} // namespace CornerMG::internal
