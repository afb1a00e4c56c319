#include <cornermg/base/deal_ii.h>
#include <cornermg/base/quadrature.h>

#include <deal.II/base/quadrature_lib.h>

#include "assembled/mapped_cell.h"
#include "fe/element_layout.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    Quadrature<2>
    make_rule(const FiniteElement<2> &fe, const unsigned int degree)
    {
      // A derivative of Q_p still has the degree p along the other axis.
      if (fe.reference_cell().is_hyper_cube())
        return QGauss<2>(std::max(degree / 2, fe.degree) + 1);
      std::vector<Point<2>> points;
      std::vector<double>   weights;
      for (const QuadraturePoint &q : triangle_rule(degree))
        {
          points.push_back(to_point(q.point));
          weights.push_back(q.weight / 2);
        }
      return {points, weights};
    }

    /**
     * The entry of a map, which `make_rule()` is called to construct if it is
     * new.
     */
    template <typename Values, typename Rule>
    Values &
    find_or_make(std::map<unsigned int, Values> &known,
                 const unsigned int              key,
                 const Mapping<2>               &mapping,
                 const FiniteElement<2>         &fe,
                 const Rule                     &make_rule,
                 const UpdateFlags               flags)
    {
      const auto found = known.find(key);
      return found != known.end() ?
               found->second :
               known.try_emplace(key, mapping, fe, make_rule(), flags)
                 .first->second;
    }
  } // namespace

  MappedCell::MappedCell(const Mapping<2> &mapping, const FiniteElement<2> &fe)
    : mapping(mapping)
    , fe(fe)
    , flags(update_values | update_gradients | update_quadrature_points |
            update_JxW_values)
  {
    const ElementLayout layout(fe);
    for (const ElementLayout::Unknown &unknown : layout.unknowns)
      {
        list.push_back({unknown.component, unknown.is_slope(),
                        static_cast<unsigned int>(unknown.faces.to_ulong())});
        nodes.push_back(unknown.point);
      }
    if (layout.has_slopes)
      flags |= update_hessians;
    n_faces = fe.reference_cell().n_faces();
  }

  void
  MappedCell::reinit(const Iterator    &cell,
                     const unsigned int its_coarse_cell,
                     const Triangle    &its_triangle)
  {
    current     = cell;
    coarse_cell = its_coarse_cell;
    triangle    = its_triangle;
  }

  void
  MappedCell::copy(const FEValuesBase<2> &values, Shapes &shapes) const
  {
    const bool has_normals =
      (values.get_update_flags() & update_normal_vectors) != 0;
    shapes.resize(values.n_quadrature_points, list.size());
    for (const unsigned int q : values.quadrature_point_indices())
      {
        shapes.points[q] = {to_vec2(values.quadrature_point(q)), values.JxW(q),
                            has_normals ? to_vec2(values.normal_vector(q)) :
                                          Vec2()};
        for (unsigned int i = 0; i < list.size(); ++i)
          {
            PointValue &shape = shapes.values[q * list.size() + i];
            shape             = {values.shape_value(i, q),
                                 to_vec2(values.shape_grad(i, q)),
                                 {}};
            if ((flags & update_hessians) != 0)
              {
                const Tensor<2, 2> &h = values.shape_hessian(i, q);
                shape.hessian         = {h[0][0], h[1][1], h[0][1]};
              }
          }
      }
  }

  void
  MappedCell::tabulate(const unsigned int degree, Shapes &shapes) const
  {
    FEValues<2> &values = find_or_make(
      inside, degree, mapping, fe, [&]() { return make_rule(fe, degree); },
      flags);
    values.reinit(current);
    copy(values, shapes);
  }

  void
  MappedCell::tabulate_face(const unsigned int face,
                            const unsigned int n_points,
                            Shapes            &shapes) const
  {
    FEFaceValues<2> &values = find_or_make(
      on_faces, n_points, mapping, fe,
      [&]() -> Quadrature<1> { return QGauss<1>(n_points); },
      flags | update_normal_vectors);
    values.reinit(current, face);
    copy(values, shapes);
  }

  void
  MappedCell::tabulate_subface(const unsigned int face,
                               const unsigned int subface,
                               const unsigned int n_points,
                               Shapes            &shapes) const
  {
    FESubfaceValues<2> &values = find_or_make(
      on_subfaces, n_points, mapping, fe,
      [&]() -> Quadrature<1> { return QGauss<1>(n_points); },
      flags | update_normal_vectors);
    values.reinit(current, face, subface);
    copy(values, shapes);
  }

  void
  MappedCell::tabulate_at(const std::vector<Vec2> &references,
                          Shapes                  &shapes) const
  {
    std::vector<Point<2>> points(references.size());
    std::transform(references.begin(), references.end(), points.begin(),
                   to_point);
    if (!at_points || at_points->get_quadrature().get_points() != points)
      at_points = std::make_unique<FEValues<2>>(
        mapping, fe,
        Quadrature<2>(points, std::vector<double>(points.size(), 1)), flags);
    at_points->reinit(current);
    copy(*at_points, shapes);
    for (Shapes::Point &point : shapes.points)
      point.weight = current->measure();
  }

  Vec2
  MappedCell::node(const unsigned int i) const
  {
    return to_vec2(
      mapping.transform_unit_to_real_cell(current, to_point(nodes[i])));
  }

  FineFace
  MappedCell::face(const unsigned int number) const
  {
    const auto level = static_cast<unsigned int>(current->level());
    if (n_faces == 3)
      return {{triangle, coarse_cell, level}, number};
    const auto line = current->face(number);
    return {{Triangle::from_vertices(to_vec2(line->vertex(0)),
                                     to_vec2(line->vertex(1)),
                                     to_vec2(current->center())),
             coarse_cell, level},
            0};
  }

  std::optional<Vec2>
  locate(const MappedCell::Iterator &cell, const Vec2 point)
  {
    if (cell->center().distance(to_point(point)) > cell->diameter())
      return {};
    // A point that the coarse mesh accepts may lie outside by a little.
    const double tolerance =
      1e-8 * (1 << std::min(cell->level(), 12)) +
      1e-14 * norm(point) / cell->minimum_vertex_distance();
    const auto in_half = [&](const unsigned int second,
                             const unsigned int third) {
      return Triangle::from_vertices(to_vec2(cell->vertex(0)),
                                     to_vec2(cell->vertex(second)),
                                     to_vec2(cell->vertex(third)))
        .reference_point(point);
    };
    if (cell->n_faces() == 3)
      return depth_in_reference_cell(in_half(1, 2)) > -tolerance ?
               std::optional(in_half(1, 2)) :
               std::nullopt;
    if (std::max(depth_in_reference_cell(in_half(1, 3)),
                 depth_in_reference_cell(in_half(2, 3))) <= -tolerance)
      return {};
    return to_vec2(get_default_linear_mapping(cell->get_triangulation())
                     .transform_real_to_unit_cell(cell, to_point(point)));
  }
} // namespace CornerMG::internal
