#include <cornermg/base/quadrature.h>
#include <cornermg/fe/element.h>

#include <mutex>
#include <numeric>
#include <utility>

#include "fe/hierarchical_basis.h"

namespace CornerMG::internal::Hierarchical
{
  namespace
  {
    PointValue
    operator*(const PointValue &a, const PointValue &b)
    {
      PointValue product{
        0,
        {},
        {2 * a.gradient.x * b.gradient.x, 2 * a.gradient.y * b.gradient.y,
         a.gradient.x * b.gradient.y + a.gradient.y * b.gradient.x}};
      product.add(a.value, b);
      product.add(b.value, {0, a.gradient, a.hessian});
      return product;
    }

    PointValue
    combine(const double      factor,
            const PointValue &a,
            const double      other_factor,
            const PointValue &b)
    {
      PointValue sum;
      sum.add(factor, a);
      sum.add(other_factor, b);
      return sum;
    }

    using Series = std::array<PointValue, highest_degree + 1>;

    /**
     * The integrals of Legendre's polynomials from degree 2 on, along the way
     * from one barycentric coordinate to another, made homogeneous in the two.
     */
    void
    integrated_legendre(const unsigned int degree,
                        const PointValue  &from,
                        const PointValue  &to,
                        Series            &terms)
    {
      const PointValue x      = combine(1, to, -1, from);
      const PointValue sum    = combine(1, to, 1, from);
      const PointValue square = sum * sum;
      terms[1]                = {};
      terms[2]                = combine(-2, from * to, 0, {});
      for (unsigned int k = 3; k <= degree; ++k)
        terms[k] = combine((2. * k - 3) / k, x * terms[k - 1], (3. - k) / k,
                           square * terms[k - 2]);
    }

    /**
     * P_n = (a x + b) P_(n-1) - c P_(n-2) for Jacobi's polynomials; alpha +
     * beta > 0.
     */
    std::array<double, 3>
    jacobi_step(const double n, const double alpha, const double beta)
    {
      const double s       = 2 * n + alpha + beta;
      const double divisor = 2 * n * (n + alpha + beta) * (s - 2);
      return {(s - 1) * s * (s - 2) / divisor,
              (s - 1) * (alpha * alpha - beta * beta) / divisor,
              2 * (n + alpha - 1) * (n + beta - 1) * s / divisor};
    }

    /**
     * The rows of the unknowns inside: the L2 projection of what the others
     * leave.
     */
    void
    add_inner_moments(const unsigned int degree, Moments &moments)
    {
      const TriangleRule &rule  = triangle_rule(2 * degree);
      const unsigned int  first = 3 * degree;
      const unsigned int  n     = n_functions(degree) - first;
      const std::size_t   start = moments.points.size() - rule.size();
      DenseMatrix         mass(n, n), coupling(n, n + first),
        loads(n, moments.points.size());
      for (std::size_t q = 0; q < rule.size(); ++q)
        {
          const std::vector<PointValue> shapes =
            evaluate(degree, rule[q].point);
          for (unsigned int i = 0; i < n; ++i)
            {
              const double weight = rule[q].weight * shapes[first + i].value;
              loads[i][start + q] = -weight;
              for (unsigned int j = 0; j < n + first; ++j)
                (j < first ? coupling[i][j] : mass[i][j - first]) +=
                  weight * shapes[j].value;
            }
        }
      loads.add_product(coupling, moments.weights);
      std::vector<unsigned int> all(n);
      std::iota(all.begin(), all.end(), 0);
      mass.sweep(all);
      DenseMatrix rows(n, moments.points.size());
      rows.add_product(mass, loads);
      for (unsigned int i = 0; i < n; ++i)
        std::copy_n(rows[i], rows.n_columns(), moments.weights[first + i]);
    }

    Moments
    make_moments(const unsigned int degree)
    {
      Moments moments{{reference_vertices.begin(), reference_vertices.end()},
                      {}};
      const LineRule &line = gauss_rule(degree + 1);
      for (unsigned int f = 0; f < 3; ++f)
        for (const LinePoint &q : line)
          moments.points.push_back(reference_face_point(f, q.t));
      for (const QuadraturePoint &q : triangle_rule(2 * degree))
        moments.points.push_back(q.point);
      moments.weights.reinit(n_functions(degree), moments.points.size());
      for (unsigned int f = 0; f < 3; ++f)
        {
          moments.weights[f][f] = 1;
          for (std::size_t q = 0; q < line.size(); ++q)
            {
              const std::vector<double> column = face_coefficients(
                degree, [&](const double t) { return t == line[q].t ? 1 : 0; },
                line.size());
              for (unsigned int k = 2; k <= degree; ++k)
                {
                  double *const row = moments.weights[on_face(degree, f, k)];
                  row[3 + f * line.size() + q] = column[k - 2];
                  row[f] -= (1 - line[q].t) * column[k - 2];
                  row[(f + 1) % 3] -= line[q].t * column[k - 2];
                }
            }
        }
      add_inner_moments(degree, moments);
      return moments;
    }
  } // namespace

  std::vector<PointValue>
  evaluate(const unsigned int degree, const Vec2 point)
  {
    std::vector<PointValue> shapes = {{1 - point.x - point.y, {-1, -1}, {}},
                                      {point.x, {1, 0}, {}},
                                      {point.y, {0, 1}, {}}};
    shapes.resize(n_functions(degree));
    // The first face comes last, as the functions inside are made from its own.
    Series along;
    for (unsigned int f = 3; f-- > 0;)
      {
        integrated_legendre(degree, shapes[f], shapes[(f + 1) % 3], along);
        for (unsigned int k = 2; k <= degree; ++k)
          shapes[on_face(degree, f, k)] = along[k];
      }
    const PointValue x = {2 * point.y - 1, {0, 2}, {}};
    for (unsigned int i = 2; i < degree; ++i)
      {
        PointValue term = along[i] * shapes[2];
        PointValue before;
        for (unsigned int j = 1; i + j <= degree; ++j)
          {
            shapes[3 * degree + (i + j - 3) * (i + j - 2) / 2 + j - 1] = term;
            const auto [a, b, c] = jacobi_step(j, 2 * i - 1, 1);
            const PointValue next =
              combine(1, combine(a, x * term, b, term), -c, before);
            before = term;
            term   = next;
          }
      }
    return shapes;
  }

  std::vector<double>
  orthonormal(const unsigned int degree, const Vec2 point)
  {
    std::vector<double> values(n_functions(degree));
    const double        x     = 2 * point.x + point.y - 1;
    const double        t     = 1 - point.y;
    double              outer = 1, outer_before = 0;
    for (unsigned int i = 0; i <= degree; ++i)
      {
        double term = outer, before = 0;
        for (unsigned int j = 0; i + j <= degree; ++j)
          {
            values[(i + j) * (i + j + 1) / 2 + j] =
              std::sqrt((2 * i + 1) * (i + j + 1)) * term;
            const auto [a, b, c] = jacobi_step(j + 1, 2 * i + 1, 0);
            before = std::exchange(term, (a * (2 * point.y - 1) + b) * term -
                                           c * before);
          }
        outer_before = std::exchange(outer, ((2 * i + 1) * x * outer -
                                             i * t * t * outer_before) /
                                              (i + 1));
      }
    return values;
  }

  std::vector<double>
  legendre(const unsigned int degree, const double t)
  {
    std::vector<double> values(degree + 1, 1);
    for (unsigned int k = 1; k <= degree; ++k)
      values[k] = ((2 * k - 1) * (2 * t - 1) * values[k - 1] -
                   (k > 1 ? (k - 1) * values[k - 2] : 0)) /
                  k;
    return values;
  }

  std::vector<double>
  face_coefficients(const unsigned int                   degree,
                    const std::function<double(double)> &rest,
                    const unsigned int                   n_points)
  {
    // The derivative of function k is P_(k-1), and one more moves onto it by
    // parts.
    std::vector<double> coefficients(degree - 1);
    for (const LinePoint &q : gauss_rule(n_points))
      {
        const double              value = q.weight * rest(q.t);
        const std::vector<double> p     = legendre(degree, q.t);
        std::array<double, 2>     slopes{};
        for (unsigned int k = 2; k <= degree; ++k)
          coefficients[k - 2] -=
            (2 * k - 1) * value * (slopes[k % 2] += (2 * k - 3) * p[k - 2]);
      }
    return coefficients;
  }

  bool
  is_reversed(const Triangle &cell, const unsigned int face)
  {
    return cross(edge_normal(cell, face), cell.face(face)) < 0;
  }

  double
  sign(const unsigned int degree, const unsigned int i, const Triangle &cell)
  {
    return i >= 3 && i < 3 * degree && (i - 3) % (degree - 1) % 2 == 1 &&
               is_reversed(cell, (i - 3) / (degree - 1)) ?
             -1 :
             1;
  }

  const Moments &
  Moments::of_degree(const unsigned int degree)
  {
    static std::array<Moments, highest_degree + 1>        known;
    static std::array<std::once_flag, highest_degree + 1> made;
    std::call_once(made.at(degree),
                   [&]() { known[degree] = make_moments(degree); });
    return known[degree];
  }
} // namespace CornerMG::internal::Hierarchical
