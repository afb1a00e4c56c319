#include "hp/cell.h"
#include "postprocess/corner_terms.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * A curved map makes the integrands rational, and these further degrees
     * keep their error below that of the element.
     */
    constexpr unsigned int extra_for_curves = 2;

    /** The tensor with the entries a · H a, b · H b and a · H b. */
    Hessian
    transform(const Hessian &h, const Vec2 a, const Vec2 b)
    {
      const auto form = [&](const Vec2 u, const Vec2 v) {
        return h.xx * u.x * v.x + h.yy * u.y * v.y +
               h.xy * (u.x * v.y + u.y * v.x);
      };
      return {form(a, a), form(b, b), form(a, b)};
    }
  } // namespace

  HierarchicalCell::HierarchicalCell(const Problem             &problem,
                                     const BisectionMesh::Cell &cell,
                                     const unsigned int         degree)
    : layout(Layout::of(problem.strain, degree))
    , strain(problem.strain)
    , map(problem.cell_map(cell.coarse_cell).from_vertex(cell.home()))
    , part(cell.from_vertex(cell.home()))
  {
    coarse_cell = cell.coarse_cell;
    own_degree  = degree;
  }

  HierarchicalCell::Frame
  HierarchicalCell::frame(const Vec2 reference) const
  {
    const CellMap::Jet jet = map(part.point(reference));
    const Triangle     coarse{{}, jet.axes[0], jet.axes[1]};
    Frame              frame{resolved_point(map.vertices[0], jet.way),
                {{},
                              coarse.direction(part.edge_1),
                              coarse.direction(part.edge_2)},
                {}};
    for (unsigned int axis = 0; axis < 2 && is_curved(); ++axis)
      frame.bend[axis] = transform(jet.bend[axis], part.edge_1, part.edge_2);
    return frame;
  }

  bool
  HierarchicalCell::is_resolved() const
  {
    return frame({}).axes.diameter() > 1e-11 * norm(map.vertices[0]);
  }

  const Table &
  HierarchicalCell::data_table() const
  {
    return Table::inside(own_degree, 2 * own_degree + 4);
  }

  DenseMatrix
  HierarchicalCell::integrate(const Table                   &table,
                              const std::vector<PointValue> &weights,
                              const unsigned int             n) const
  {
    DenseMatrix columns(table.jets.n_rows(), n);
    Triangle    axes = frame({}).axes;
    for (std::size_t q = 0; q < table.rule.size(); ++q)
      {
        if (is_curved())
          axes = frame(table.rule[q].point).axes;
        for (unsigned int k = 0; k < n; ++k)
          {
            const Vec2 slope =
              axes.reference_direction(weights[q * n + k].gradient);
            columns[3 * q][k]     = weights[q * n + k].value;
            columns[3 * q + 1][k] = slope.x;
            columns[3 * q + 2][k] = slope.y;
          }
      }
    // Rows are padded to whole registers, so the few weights go across them.
    DenseMatrix rows(n, table.jets.n_columns());
    rows.add_transposed_product(columns, table.jets);
    DenseMatrix result(rows.n_columns(), n);
    for (unsigned int k = 0; k < n; ++k)
      for (std::size_t i = 0; i < result.n_rows(); ++i)
        result[i][k] = rows[k][i];
    return result;
  }

  void
  HierarchicalCell::map_table(const Table &table,
                              const bool   is_bent,
                              Shapes      &shapes) const
  {
    const unsigned int n = layout.n_functions + 1;
    shapes.resize(table.rule.size(), layout.size());
    for (std::size_t q = 0; q < table.rule.size(); ++q)
      {
        const auto [place, axes, bend] = frame(table.rule[q].point);
        const Vec2 first               = axes.gradient({1, 0});
        const Vec2 second              = axes.gradient({0, 1});
        shapes.points[q]      = {place, table.rule[q].weight * axes.area(), {}};
        PointValue *const row = &shapes.values[q * layout.size()];
        for (unsigned int i = 0; i < n; ++i)
          {
            const auto &[value, slope, h] = table.shapes[q][i];
            const Vec2 g                  = slope.x * first + slope.y * second;
            row[i]                        = {value, g, {}};
            if (is_bent)
              row[i].hessian =
                transform({h.xx - g.x * bend[0].xx - g.y * bend[1].xx,
                           h.yy - g.x * bend[0].yy - g.y * bend[1].yy,
                           h.xy - g.x * bend[0].xy - g.y * bend[1].xy},
                          {first.x, second.x}, {first.y, second.y});
          }
        for (unsigned int i = n; i < layout.size(); ++i)
          row[i] = layout.unknowns[i].is_slope ? PointValue() : row[i - n];
      }
  }

  const DenseMatrix &
  HierarchicalCell::weak_hessians() const
  {
    if (hessians.n_rows() > 0)
      return hessians;
    // The tests τ are the polynomials over the Jacobian, so the mass matrix is
    // the identity.
    const unsigned int p     = own_degree;
    const unsigned int extra = is_curved() ? extra_for_curves : 0;
    const std::size_t  n     = layout.size();
    hessians.reinit(Hierarchical::n_functions(p - 1), 3 * n);
    Shapes      shapes;
    DenseMatrix terms;
    const auto  add = [&](const std::size_t q, const std::size_t i,
                         const double weight, const Hessian &h) {
      terms[q][3 * i]     = weight * h.xx;
      terms[q][3 * i + 1] = weight * h.yy;
      terms[q][3 * i + 2] = weight * h.xy;
    };

    const Table &inside = Table::inside(p, 2 * p - 2 + extra);
    map_table(inside, true, shapes);
    terms.reinit(inside.rule.size(), 3 * n);
    for (unsigned int q = 0; q < inside.rule.size(); ++q)
      for (unsigned int i = 0; i < layout.n_functions; ++i)
        add(q, i, inside.rule[q].weight, shapes(q, i).hessian);
    hessians.add_transposed_product(inside.orthonormal, terms);

    const LineRule &line = gauss_rule(p + extra);
    for (unsigned int f = 0; f < 3; ++f)
      {
        const Table &table = Table::on_face(p, f, line.size());
        map_table(table, false, shapes);
        terms.reinit(line.size(), 3 * n);
        for (unsigned int q = 0; q < line.size(); ++q)
          {
            const Triangle axes   = frame(table.rule[q].point).axes;
            const double   length = norm(axes.face(f));
            const Vec2     normal = (1 / length) * axes.scaled_normal(f);
            const Hessian  square = {normal.x * normal.x, normal.y * normal.y,
                                     normal.x * normal.y};
            const double   weight = line[q].weight * length / axes.area();
            for (unsigned int i = 0; i < layout.n_functions; ++i)
              add(q, i, -weight * dot(normal, shapes(q, i).gradient), square);
            const std::vector<double> slopes =
              Hierarchical::legendre(p - 1, line[q].t);
            for (unsigned int k = 0; k < p; ++k)
              add(q, layout.slope(f, k), weight * slopes[k], square);
          }
        hessians.add_transposed_product(table.orthonormal, terms);
      }
    return hessians;
  }

  void
  HierarchicalCell::tabulate(const Table &table, Shapes &shapes) const
  {
    map_table(table, false, shapes);
    if (n_derivatives(strain) == 1)
      return;
    DenseMatrix values(table.rule.size(), std::size_t(3) * layout.size());
    values.add_product(table.orthonormal, weak_hessians());
    for (std::size_t q = 0; q < table.rule.size(); ++q)
      for (std::size_t i = 0; i < layout.size(); ++i)
        shapes.values[q * layout.size() + i].hessian = {values[q][3 * i],
                                                        values[q][3 * i + 1],
                                                        values[q][3 * i + 2]};
  }

  void
  HierarchicalCell::tabulate(const unsigned int degree, Shapes &shapes) const
  {
    tabulate(Table::inside(own_degree,
                           degree + (is_curved() ? extra_for_curves : 0)),
             shapes);
  }

  void
  HierarchicalCell::tabulate_face(const unsigned int face,
                                  const unsigned int n_points,
                                  Shapes            &shapes) const
  {
    const Table &table = Table::on_face(own_degree, face, n_points);
    map_table(table, false, shapes);
    for (unsigned int q = 0; q < n_points; ++q)
      {
        const Triangle axes     = frame(table.rule[q].point).axes;
        const double   length   = norm(axes.face(face));
        const Vec2     normal   = (1 / length) * axes.scaled_normal(face);
        shapes.points[q].weight = table.rule[q].weight * length;
        shapes.points[q].normal = normal;
        if (n_derivatives(strain) == 1)
          continue;
        PointValue *const row = &shapes.values[std::size_t(q) * layout.size()];
        for (unsigned int i = 0; i < layout.n_functions; ++i)
          row[i].gradient = {};
        const std::vector<double> slopes =
          Hierarchical::legendre(own_degree - 1, gauss_rule(n_points)[q].t);
        for (unsigned int k = 0; k < own_degree; ++k)
          row[layout.slope(face, k)].gradient = slopes[k] * normal;
      }
  }

  void
  HierarchicalCell::tabulate_at(const std::vector<Vec2> &references,
                                Shapes                  &shapes) const
  {
    TriangleRule rule;
    for (const Vec2 point : references)
      rule.push_back({point, 1});
    tabulate(Table(own_degree, rule), shapes);
  }

  Vec2
  HierarchicalCell::node(const unsigned int i) const
  {
    const unsigned int k =
      layout.unknowns[i].is_slope ? 3 : i % (layout.n_functions + 1);
    return frame(k < 3 ? reference_vertices[k] : Vec2{1. / 3, 1. / 3}).place;
  }

  FineFace
  HierarchicalCell::face(const unsigned int number) const
  {
    return {{Triangle::from_vertices(node(0), node(1), node(2)), coarse_cell,
             0},
            number};
  }
} // namespace CornerMG::internal::Hp
