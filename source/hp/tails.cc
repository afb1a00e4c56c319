#include <numeric>

#include "hp/tails.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /** What turns the reference gradients of a cell into its energy. */
    struct Scale
    {
      Scale(const Problem &problem, const HierarchicalCell &cell)
      {
        const auto [place, axes, bend] = cell.frame({1. / 3, 1. / 3});
        const Law  law                 = problem.law(cell.coarse_cell, place);
        const bool is_tensor           = problem.strain == Strain::gradient;
        // Beyond this, the bulk modulus of a body meets only the divergence.
        const double modulus = n_components(problem.strain) > 1 ?
                                 std::min(law[0][0], 10 * law[2][2]) :
                                 law[0][0];
        const auto   product = [&, area = axes.area()](const Vec2 a,
                                                     const Vec2 b) {
          return area * (is_tensor ? contract(stress_of(law, {a.x, a.y, 0}),
                                                {b.x, b.y, 0}) :
                                       modulus * dot(a, b));
        };
        const Vec2 first  = axes.gradient({1, 0}),
                   second = axes.gradient({0, 1});
        metric            = {product(first, first), product(second, second),
                             product(first, second)};
        gradients         = {first, second};
        bulk              = (law[0][0] - modulus) * axes.area();
        excess            = law[0][0] / modulus;
        per_degree        = n_derivatives(problem.strain) == 2 ?
                              axes.diameter() / (2 * axes.area()) :
                              0;
        mass              = problem.has_reaction() ?
                              problem.reaction(cell.coarse_cell, place) * axes.area() :
                              0;
      }

      /** The energy of a part of the gradient that has one degree. */
      double
      energy(const Hessian &products, const unsigned int degree) const
      {
        // A polynomial is about its degree times larger in each derivative.
        const double steepness = 2. * degree + 1;
        return std::max(contract(metric, products), 0.) *
                 (per_degree > 0 ? std::pow(steepness * per_degree, 2) : 1) +
               mass * (products.xx + products.yy) / std::pow(steepness + 3, 2);
      }

      Hessian metric;
      double  per_degree;
      double  mass;

      /** Those of the reference coordinates. */
      std::array<Vec2, 2> gradients;

      /**
       * The part of the bulk modulus that the metric lacks, times the area, and
       * the ratio of the whole to the rest.
       */
      double bulk;
      double excess;
    };
  } // namespace

  unsigned int
  singular_vertex(const BisectionMesh::Cell &cell,
                  const std::vector<double> &exponents)
  {
    unsigned int found = no_index;
    for (const unsigned int v : cell.vertices)
      if (v < exponents.size() &&
          exponents[v] < (found == no_index ? INFINITY : exponents[found]))
        found = v;
    return found;
  }

  void
  find_tails(const Space               &space,
             const std::vector<double> &exponents,
             const unsigned int         k,
             const DenseMatrix         &unknowns,
             std::vector<Tail>         &tails)
  {
    const Problem     &problem = space.method.problem();
    const Layout      &layout  = space.layout(k);
    const unsigned int p       = layout.degree;
    const std::size_t  m       = unknowns.n_columns();
    const Scale        scale(problem, space.cell(k));

    // For each column and degree, the energy of that part of the gradient.
    thread_local std::vector<std::array<double, highest_degree>> parts;
    thread_local DenseMatrix scalar, coefficients, divergence;
    parts.assign(m, {});
    // On a thin cell, round-off meets a gradient as if it ran across.
    std::vector<double> sizes(m);
    if (scale.bulk > 0)
      divergence.reinit(layout.spectrum.n_rows() / 2, m);
    for (unsigned int c = 0; c < n_components(problem.strain); ++c)
      {
        scalar.reinit(layout.n_functions + 1, m);
        std::copy_n(unknowns[layout.function(0, c)],
                    layout.n_functions * scalar.stride(), scalar[0]);
        coefficients.reinit(layout.spectrum.n_rows(), m);
        coefficients.add_product(layout.spectrum, scalar);
        for (unsigned int degree = 0; degree < p; ++degree)
          for (std::size_t j = 0; j < m; ++j)
            {
              Hessian products;
              for (std::size_t i = std::size_t(degree) * (degree + 1);
                   i < std::size_t(degree + 1) * (degree + 2); i += 2)
                {
                  const double a = coefficients[i][j],
                               b = coefficients[i + 1][j];
                  products       = {products.xx + a * a, products.yy + b * b,
                                    products.xy + a * b};
                  if (scale.bulk > 0)
                    {
                      const Vec2 gradient =
                        a * scale.gradients[0] + b * scale.gradients[1];
                      const double sum = divergence[i / 2][j] +=
                        c == 0 ? gradient.x : gradient.y;
                      parts[j][degree] += c == 0 ? 0 : scale.bulk * sum * sum;
                    }
                }
              parts[j][degree] += scale.energy(products, degree);
              sizes[j] += scale.energy({products.xx + products.yy,
                                        products.xx + products.yy, 0},
                                       degree) /
                          2;
            }
      }

    // A plate's gradient of degree zero has no energy.
    const unsigned int first  = n_derivatives(problem.strain) - 1;
    const unsigned int vertex = singular_vertex(space.mesh.cells[k], exponents);
    const double exponent = vertex == no_index ? INFINITY : exponents[vertex];
    // Beside a logarithm, as under a point load on a plate, the terms fall only
    // like a power of their degree.
    const double least_share = exponent < 1.1          ? 2 :
                               std::isfinite(exponent) ? 1 :
                                                         0.4;
    const double unit        = std::sqrt(scale.energy({1, 1, 0}, 0));
    tails.clear();
    for (const std::array<double, highest_degree> &part : parts)
      {
        const auto ratio = [&](const unsigned int degree) {
          return degree > first && part[degree - 1] > 0 ?
                   std::sqrt(part[degree] / part[degree - 1]) :
                   0.25;
        };
        const double whole =
          std::accumulate(part.begin() + first, part.end(), 0.);
        const double rate =
          std::min(p > first + 3 ? std::sqrt(ratio(p - 1) * ratio(p - 2)) :
                                   ratio(p - 1),
                   1.);
        // The last term may be small by chance, or because the neighbors have
        // lower degrees.
        const double last =
          std::max(std::sqrt(part[p - 1]),
                   p > first + 2 ?
                     std::sqrt(part[p - 2]) * std::min(ratio(p - 2), 0.3) / 3 :
                     0);
        // Cells that are too stiff for r^λ take only a share of about λ of the
        // energy that they miss.
        const double error =
          exponent < 1 ? std::sqrt(whole * 2 / (exponent > 0 ? exponent : 1)) :
                         last * std::clamp(2 * rate, least_share, 2.);
        const double value =
          std::max(std::abs(unknowns[layout.constant()][tails.size()]),
                   std::abs(unknowns[layout.constant(
                     n_components(problem.strain) - 1)][tails.size()]));
        const double size = std::sqrt(sizes[tails.size()]);
        tails.push_back(
          {error, rate, size, value * unit, value + size / unit, scale.excess});
      }
  }

  RoundOff::RoundOff(const Space &space, const unsigned int k)
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    // The matrix of a plate has more cancellation within each cell. Strips and
    // stiff regions that turn as a whole have shown half of its share.
    share = epsilon * (space.method.element().has_slopes() ? 1000 : 4);
    // Rounded vertices strain a coarse cell by this much.
    const Triangle coarse =
      space.mesh.coarse.triangle(space.mesh.cells[k].coarse_cell);
    strain = epsilon * norm(coarse.origin) * coarse.diameter() / coarse.area();
    // Nitsche's penalty rounds the values themselves.
    for (const unsigned int e : space.mesh.cells[k].edges)
      if (const unsigned int edge = space.mesh.edges[e].coarse_edge;
          edge != no_index && space.method.problem().slides_weakly(edge))
        penalty = std::pow(space.mesh.degrees[k] + 1, 2);
  }
} // namespace CornerMG::internal::Hp
