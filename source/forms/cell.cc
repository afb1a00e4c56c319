#include <cornermg/base/quadrature.h>
#include <cornermg/forms/cell.h>

#include <map>

namespace CornerMG
{
  namespace
  {
    /** The shape functions of an Element on a triangle. */
    class Evaluator
    {
    public:
      Evaluator(const Element     &element,
                const Triangle    &triangle,
                const bool         with_hessians,
                const unsigned int n_copies)
        : basis(element.basis(triangle))
        , n(element.n_dofs())
        , n_copies(n_copies)
        , is_linear(element.degree == 1)
        , axes{{triangle.gradient({1, 0}), triangle.gradient({0, 1})}}
        , curved(with_hessians ? &triangle : nullptr)
      {
      }

      void
      fill(const Vec2 p, PointValue *const values) const
      {
        for (unsigned int i = 0; i < n; ++i)
          if (const auto &c = basis[i].c; is_linear)
            values[i] = {c[0] + c[1] * p.x + c[2] * p.y,
                         c[1] * axes[0] + c[2] * axes[1],
                         {}};
          else
            values[i] = {basis[i].value(p),
                         (c[1] + 2 * c[3] * p.x + c[4] * p.y) * axes[0] +
                           (c[2] + c[4] * p.x + 2 * c[5] * p.y) * axes[1],
                         curved != nullptr ? basis[i].hessian(*curved) :
                                             Hessian()};
        if (n_copies > 1)
          std::copy_n(values, n, values + n);
      }

    private:
      Basis        basis;
      unsigned int n;
      unsigned int n_copies;
      bool         is_linear;

      /** The gradients of the two reference coordinates. */
      std::array<Vec2, 2> axes;

      /** The triangle, if second derivatives are wanted. */
      const Triangle *curved;
    };
  } // namespace

  const std::vector<Unknown> &
  ElementCell::unknowns() const
  {
    // Elements live as long as the program.
    using Key = std::pair<const Element *, unsigned int>;
    thread_local std::map<Key, std::vector<Unknown>>               known;
    thread_local const std::pair<const Key, std::vector<Unknown>> *last =
      nullptr;
    const Key key(&element, n_copies);
    if (last != nullptr && last->first == key)
      return last->second;
    std::vector<Unknown> &list = known[key];
    last                       = &*known.find(key);
    for (unsigned int i = list.size(), n = element.n_dofs(); i < n_copies * n;
         ++i)
      {
        const Element::Node &node = element.nodes[i % n];
        list.push_back({i / n, node.is_slope, 0});
        for (unsigned int f = 0; f < 3 && !element.is_discontinuous; ++f)
          list.back().faces |= node.lies_on_face(f) ? 1U << f : 0;
      }
    return list;
  }

  void
  ElementCell::tabulate(const unsigned int degree, Shapes &shapes) const
  {
    const TriangleRule &rule = triangle_rule(degree);
    const Evaluator     evaluator(element, fine.triangle, element.has_slopes(),
                                  n_copies);
    shapes.resize(rule.size(), n_copies * element.n_dofs());
    for (std::size_t q = 0; q < rule.size(); ++q)
      {
        shapes.points[q] = {fine.triangle.point(rule[q].point),
                            rule[q].weight * fine.triangle.area(),
                            {}};
        evaluator.fill(rule[q].point, &shapes.values[q * shapes.n_shapes]);
      }
  }

  void
  ElementCell::tabulate_face(const unsigned int face,
                             const unsigned int n_points,
                             Shapes            &shapes) const
  {
    const LineRule &rule   = gauss_rule(n_points);
    const double    length = norm(fine.triangle.face(face));
    const Vec2      normal = (1 / length) * fine.triangle.scaled_normal(face);
    const Evaluator evaluator(element, fine.triangle, element.has_slopes(),
                              n_copies);
    shapes.resize(n_points, n_copies * element.n_dofs());
    for (std::size_t q = 0; q < n_points; ++q)
      {
        const Vec2 reference = reference_face_point(face, rule[q].t);
        shapes.points[q]     = {fine.triangle.point(reference),
                                rule[q].weight * length, normal};
        evaluator.fill(reference, &shapes.values[q * shapes.n_shapes]);
      }
    // Exact zeros keep the other unknowns out of the rows of this face.
    for (PointValue &shape : shapes.values)
      if (std::abs(shape.value) < 1e-14)
        shape.value = 0;
  }

  void
  ElementCell::tabulate_at(const std::vector<Vec2> &references,
                           Shapes                  &shapes) const
  {
    const Evaluator evaluator(element, fine.triangle, true, n_copies);
    shapes.resize(references.size(), n_copies * element.n_dofs());
    for (std::size_t q = 0; q < references.size(); ++q)
      {
        shapes.points[q] = {fine.triangle.point(references[q]),
                            fine.triangle.area(),
                            {}};
        evaluator.fill(references[q], &shapes.values[q * shapes.n_shapes]);
      }
  }

  Vec2
  ElementCell::node(const unsigned int i) const
  {
    return fine.triangle.point(
      element.nodes[i % element.n_dofs()].reference_point());
  }

  PointValue
  evaluate(const Cell               &cell,
           const Shapes             &shapes,
           const unsigned int        q,
           const double *const       vector,
           const unsigned int *const indices,
           const unsigned int        component)
  {
    const std::vector<Unknown> &unknowns = cell.unknowns();
    PointValue                  sum;
    const double               *base = nullptr;
    for (unsigned int i = 0; i < unknowns.size(); ++i)
      if (unknowns[i].component == component)
        {
          if (base == nullptr)
            sum.value = *(base = &vector[indices[i]]);
          sum.add(vector[indices[i]] - (unknowns[i].is_slope ? 0 : *base),
                  shapes(q, i));
        }
    return sum;
  }
} // namespace CornerMG
