#include <cornermg/base/exceptions.h>
#include <cornermg/fe/element.h>

namespace CornerMG
{
  namespace
  {
    constexpr std::array<Quadratic, 3> barycentric = {
      {{{1, -1, -1}}, {{0, 1, 0}}, {{0, 0, 1}}}};

    /** The product of two linear polynomials. */
    Quadratic
    product(const Quadratic &first, const Quadratic &second)
    {
      const auto &a = first.c;
      const auto &b = second.c;
      return {{a[0] * b[0], a[0] * b[1] + a[1] * b[0],
               a[0] * b[2] + a[2] * b[0], a[1] * b[1],
               a[1] * b[2] + a[2] * b[1], a[2] * b[2]}};
    }

    Basis
    linear_basis(const Triangle & /*cell*/)
    {
      return {barycentric[0], barycentric[1], barycentric[2]};
    }

    Basis
    quadratic_basis(const Triangle & /*cell*/)
    {
      Basis basis;
      for (unsigned int i = 0; i < 3; ++i)
        {
          basis[i].add(2, product(barycentric[i], barycentric[i]));
          basis[i].add(-1, barycentric[i]);
          basis[3 + i].add(4,
                           product(barycentric[i], barycentric[(i + 1) % 3]));
        }
      return basis;
    }

    Basis
    midpoint_basis(const Triangle & /*cell*/)
    {
      Basis basis;
      for (unsigned int f = 0; f < 3; ++f)
        {
          basis[f].c[0] = 1;
          basis[f].add(-2, barycentric[(f + 2) % 3]);
        }
      return basis;
    }

    Basis
    morley_basis(const Triangle &cell)
    {
      Basis basis = linear_basis(cell);
      for (unsigned int f = 0; f < 3; ++f)
        {
          const Vec2 normal = edge_normal(cell, f);
          const auto slope  = [&](const Quadratic &p) {
            return dot(normal, p.gradient(cell, reference_face_point(f, 0.5)));
          };

          // λ (λ - 1) vanishes at all vertices and is flat at two of the
          // midpoints.
          const Quadratic &opposite = barycentric[(f + 2) % 3];
          Quadratic        bump     = product(opposite, opposite);
          bump.add(-1, opposite);
          basis[3 + f].add(1 / slope(bump), bump);
          for (unsigned int v = 0; v < 3; ++v)
            basis[v].add(-slope(barycentric[v]), basis[3 + f]);
        }
      return basis;
    }

    std::vector<Element::Node>
    nodes(const bool at_vertices,
          const bool on_edges,
          const bool slopes = false)
    {
      std::vector<Element::Node> list;
      for (unsigned int i = at_vertices ? 0 : 3; i < (on_edges ? 6U : 3U); ++i)
        list.push_back({i >= 3, i % 3, i >= 3 && slopes});
      return list;
    }
  } // namespace

  Hessian
  Quadratic::hessian(const Triangle &cell) const
  {
    const Vec2 a = cell.gradient({1, 0});
    const Vec2 b = cell.gradient({0, 1});
    return {2 * (c[3] * a.x * a.x + c[4] * a.x * b.x + c[5] * b.x * b.x),
            2 * (c[3] * a.y * a.y + c[4] * a.y * b.y + c[5] * b.y * b.y),
            2 * c[3] * a.x * a.y + c[4] * (a.x * b.y + a.y * b.x) +
              2 * c[5] * b.x * b.y};
  }

  void
  Quadratic::add(const double factor, const Quadratic &other)
  {
    for (unsigned int k = 0; k < c.size(); ++k)
      c[k] += factor * other.c[k];
  }

  Vec2
  edge_normal(const Triangle &cell, const unsigned int face)
  {
    // Meshes have edges along the axes, where round-off would decide the sign,
    // but none across this direction.
    constexpr Vec2 generic = {1, 0.3183098861837907};
    const Vec2     normal  = cell.scaled_normal(face);
    return dot(normal, generic) > 0 ? normal : -1. * normal;
  }

  LocalMatrix
  Element::interpolation(const Element             &source,
                         const Triangle            &cell,
                         const std::array<Vec2, 3> &part) const
  {
    const Basis    shapes = source.basis(cell);
    const Triangle reference =
      Triangle::from_vertices(part[0], part[1], part[2]);
    LocalMatrix matrix{};
    for (unsigned int i = 0; i < n_dofs(); ++i)
      {
        const Vec2 point  = reference.point(nodes[i].reference_point());
        const Vec2 normal = nodes[i].is_slope ?
                              edge_normal(cell.part(part), nodes[i].number) :
                              Vec2();
        for (unsigned int j = 0; j < source.n_dofs(); ++j)
          {
            const double value =
              nodes[i].is_slope ? dot(normal, shapes[j].gradient(cell, point)) :
                                  shapes[j].value(point);
            matrix[i][j] = std::abs(value) < 1e-11 ? 0 : value;
          }
      }
    return matrix;
  }

  const Element &
  Element::continuous(const unsigned int degree)
  {
    static const Element linear{
      "FE_SimplexP<2>(1)", 1, CornerMG::nodes(true, false), false, true,
      linear_basis};
    static const Element quadratic{
      "FE_SimplexP<2>(2)", 2, CornerMG::nodes(true, true), false, true,
      quadratic_basis};
    internal::require(degree == 1 || degree == 2,
                      "Continuous elements have degree 1 or 2, not ", degree,
                      ".");
    return degree == 1 ? linear : quadratic;
  }

  const Element &
  Element::discontinuous()
  {
    static const Element element{
      "FE_SimplexDGP<2>(1)", 1, CornerMG::nodes(true, false), true, true,
      linear_basis};
    return element;
  }

  const Element &
  Element::midpoint()
  {
    static const Element element{
      "FE_MidpointDG<2>(1)", 1, CornerMG::nodes(false, true), true, true,
      midpoint_basis};
    return element;
  }

  const Element &
  Element::crouzeix_raviart()
  {
    static const Element element{"FE_CrouzeixRaviart<2>(1)",
                                 1,
                                 CornerMG::nodes(false, true),
                                 false,
                                 false,
                                 midpoint_basis};
    return element;
  }

  const Element &
  Element::morley()
  {
    static const Element element{
      "FE_Morley<2>(2)", 2, CornerMG::nodes(true, true, true), false, false,
      morley_basis};
    return element;
  }
} // namespace CornerMG
