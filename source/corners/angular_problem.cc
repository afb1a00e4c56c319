#include <cornermg/base/exceptions.h>
#include <cornermg/corners/angular_problem.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/lac/lapack_full_matrix.h>

namespace CornerMG
{
  namespace
  {
    using Matrix     = dealii::LAPACKFullMatrix<double>;
    using Polynomial = dealii::Polynomials::Polynomial<double>;

    /** On a right angle this degree resolves the exponents up to 4. */
    constexpr unsigned int degree = 10;

    /**
     * A whole exponent is a multiple root, which round-off moves by about the
     * root of the precision.
     */
    constexpr double whole_tolerance = 3e-4;

    /**
     * The shape functions on [0, 1] for @p m derivatives: m at each end, for
     * the value and the slope, and then those that vanish there.
     */
    std::vector<Polynomial>
    shape_functions(const unsigned int m)
    {
      using Numbers = std::vector<double>;
      std::vector<Polynomial> shapes;
      for (const Numbers &coefficients :
           m == 1 ? std::vector<Numbers>{{1, -1}, {0, 1}} :
                    std::vector<Numbers>{{1, 0, -3, 2},
                                         {0, 1, -2, 1},
                                         {0, 0, 3, -2},
                                         {0, 0, -1, 1}})
        shapes.emplace_back(coefficients);
      for (unsigned int k = 0; k + 2 * m <= degree; ++k)
        (shapes.emplace_back(m == 1 ? Numbers{0, 4, -4} :
                                      Numbers{0, 0, 16, -32, 16})) *=
          dealii::Polynomials::Legendre(k);
      return shapes;
    }

    /** The strain of r^(m - 1 + λ) φ at r = 1, by powers of λ. */
    std::array<StrainVector, 3>
    strains(const Strain                              strain,
            const double                              theta,
            const std::array<double, 3>              &phi,
            const std::array<double, max_components> &direction)
    {
      const double c          = std::cos(theta);
      const double s          = std::sin(theta);
      const auto   from_polar = [&](const double r, const double t,
                                  const double rr, const double rt,
                                  const double tt) {
        const PointValue shape = {0,
                                  {c * r - s * t, s * r + c * t},
                                  {c * c * rr - 2 * c * s * rt + s * s * tt,
                                   s * s * rr + 2 * c * s * rt + c * c * tt,
                                   c * s * (rr - tt) + (c * c - s * s) * rt}};
        PointValues      u{};
        for (unsigned int k = 0; k < max_components; ++k)
          u[k].add(direction[k], shape);
        return total_strain(strain, u);
      };
      return {from_polar(0, phi[1], 0, 0, phi[0] + phi[2]),
              from_polar(phi[0], 0, phi[0], phi[1], phi[0]),
              from_polar(0, 0, phi[0], 0, 0)};
    }

    /** Halve a sector until it is narrow enough to be one element. */
    void
    add_elements(const Strain                 strain,
                 const MaterialSector        &sector,
                 std::vector<MaterialSector> &elements)
    {
      // Anisotropy crowds the variation of φ into a few directions.
      const double widest =
        Metric(strain, sector.law).stretch() > 1 ? 0.6 : 1.6;
      if (std::max(sector.angle, sector.mapped_angle(strain)) < widest)
        return elements.push_back(sector);
      const double half = sector.angle / 2;
      add_elements(strain,
                   {sector.start, half, sector.law, sector.condition,
                    sector.held_direction},
                   elements);
      add_elements(strain, {sector.start + half, half, sector.law}, elements);
    }

    /** An unknown of a shape function, and the direction in which it moves. */
    struct Unknown
    {
      unsigned int                       number;
      std::array<double, max_components> direction;
    };

    /** For each shape function of an element, its unknowns. */
    using Unknowns = std::vector<std::vector<Unknown>>;

    /** Those of all elements, and their count. */
    std::pair<std::vector<Unknowns>, unsigned int>
    number_unknowns(const Strain                       strain,
                    const std::vector<MaterialSector> &elements,
                    const MaterialSector              &after)
    {
      unsigned int count     = 0;
      const auto   add_shape = [&](const bool is_held) {
        std::vector<Unknown> list;
        for (unsigned int c = 0; c < n_components(strain) && !is_held; ++c)
          list.push_back({count++, {1. - c, 1. * c}});
        return list;
      };
      const auto add_node = [&](const MaterialSector &side) -> Unknowns {
        if (side.condition == EdgeCondition::sliding)
          return {{Unknown{count++,
                           {-side.held_direction.y, side.held_direction.x}}}};
        Unknowns node = {add_shape(holds_value(side.condition))};
        if (n_derivatives(strain) == 2)
          node.push_back(add_shape(holds_slope(side.condition)));
        return node;
      };
      std::vector<Unknowns> numbers;
      numbers.reserve(elements.size() + 1);
      for (const MaterialSector &element : elements)
        numbers.push_back(add_node(element));
      numbers.push_back(after.condition == EdgeCondition::interior ?
                          numbers[0] :
                          add_node(after));
      for (std::size_t e = 0; e < elements.size(); ++e)
        {
          numbers[e].insert(numbers[e].end(), numbers[e + 1].begin(),
                            numbers[e + 1].end());
          while (numbers[e].size() <= degree)
            numbers[e].push_back(add_shape(false));
        }
      return {numbers, count};
    }

    /** The matrices of the eigenproblem, by powers of λ. */
    std::vector<Matrix>
    assemble(const Strain                       strain,
             const std::vector<MaterialSector> &elements,
             const MaterialSector              &after)
    {
      const unsigned int m    = n_derivatives(strain);
      const auto [numbers, n] = number_unknowns(strain, elements, after);
      const std::vector<Polynomial> shapes = shape_functions(m);
      const dealii::QGauss<1>       rule(degree + 5);
      std::vector<Matrix>           matrices(2 * m + 1, Matrix(n));
      std::vector<double>           phi(3);
      for (std::size_t e = 0; e < elements.size(); ++e)
        for (unsigned int q = 0; q < rule.size(); ++q)
          {
            const double h = elements[e].angle;
            std::vector<std::pair<unsigned int, std::array<StrainVector, 3>>>
              terms;
            for (unsigned int i = 0; i < shapes.size(); ++i)
              {
                shapes[i].value(rule.point(q)[0], phi);
                const double scale = m == 2 && (i == 1 || i == 3) ? h : 1;
                for (const Unknown &unknown : numbers[e][i])
                  terms.emplace_back(
                    unknown.number,
                    strains(strain, elements[e].start + h * rule.point(q)[0],
                            {scale * phi[0], scale * phi[1] / h,
                             scale * phi[2] / (h * h)},
                            unknown.direction));
              }
            for (const auto &[column, trial] : terms)
              for (unsigned int k = 0; k <= m; ++k)
                {
                  const StrainVector stress =
                    stress_of(elements[e].law, trial[k]);
                  for (const auto &[row, test] : terms)
                    for (unsigned int l = 0; l <= m; ++l)
                      matrices[k + l](row, column) += (l == 1 ? -h : h) *
                                                      rule.weight(q) *
                                                      contract(stress, test[l]);
                }
          }
      return matrices;
    }

    /** The matrix whose eigenvalues are those of the polynomial. */
    Matrix
    companion(std::vector<Matrix> matrices)
    {
      const std::size_t n    = matrices[0].m();
      const std::size_t last = matrices.size() - 2;
      Matrix            result(n * (last + 1));
      for (std::size_t i = 0; i < n * last; ++i)
        result(i, i + n) = 1;
      matrices.back().compute_lu_factorization();
      for (std::size_t k = 0; k <= last; ++k)
        {
          matrices.back().solve(matrices[k]);
          for (std::size_t i = 0; i < n; ++i)
            for (std::size_t j = 0; j < n; ++j)
              result(n * last + i, n * k + j) = -matrices[k](i, j);
        }
      return result;
    }
  } // namespace

  double
  MaterialSector::mapped_angle(const Strain strain) const
  {
    const Metric metric(strain, law);
    const auto   turn = [&](const double theta) {
      const Vec2 direction = {std::cos(theta), std::sin(theta)};
      return std::atan2(cross(direction, metric(direction)),
                          dot(direction, metric(direction)));
    };
    return metric.stretch() == 1 ? angle :
                                   angle + turn(start + angle) - turn(start);
  }

  std::vector<std::complex<double>>
  angular_exponents(const Strain                       strain,
                    const std::vector<MaterialSector> &sectors,
                    const EdgeCondition                last,
                    const double                       limit,
                    const Vec2                         last_direction)
  {
    internal::require(!sectors.empty() &&
                        std::all_of(sectors.begin(), sectors.end(),
                                    [](const MaterialSector &s) {
                                      return s.angle > 0 && s.angle < 7 &&
                                             s.law[0][0] > 0 &&
                                             s.law[0][0] * s.law[1][1] >
                                               s.law[0][1] * s.law[0][1];
                                    }),
                      "Exponents need sectors with angles up to a full turn "
                      "and positive definite laws.");
    internal::require(
      (last != EdgeCondition::sliding || norm(last_direction) > 0) &&
        (sectors[0].condition != EdgeCondition::sliding ||
         norm(sectors[0].held_direction) > 0),
      "A sliding side needs the direction along which it is held.");
    std::vector<MaterialSector> elements;
    for (const MaterialSector &sector : sectors)
      add_elements(strain, sector, elements);
    Matrix matrix =
      companion(assemble(strain, elements, {0, 0, {}, last, last_direction}));
    matrix.compute_eigenvalues();

    std::vector<std::complex<double>> roots;
    for (unsigned int i = 0; i < matrix.m(); ++i)
      {
        std::complex<double> root = matrix.eigenvalue(i);
        // Round-off splits a double root into a pair.
        if (std::abs(root.imag()) < 1e-5)
          root.imag(0);
        if (root.real() > whole_tolerance && root.real() < limit &&
            root.imag() >= 0 &&
            std::abs(root - std::round(root.real())) > whole_tolerance)
          roots.push_back(root);
      }
    std::sort(roots.begin(), roots.end(),
              [](const auto a, const auto b) { return a.real() < b.real(); });
    return roots;
  }
} // namespace CornerMG
