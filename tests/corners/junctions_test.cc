#include <cornermg/base/quadrature.h>
#include <cornermg/corners/exponents.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    /**
     * The roots of the eigenvalues of -(a Φ')' = λ² a Φ, by one element of high
     * degree in each sector and LAPACK.
     */
    std::vector<double>
    exponents_by_elements(const std::vector<Sector> &sectors,
                          const C                    first,
                          const C                    last)
    {
      constexpr unsigned int    degree  = 22;
      const unsigned int        n_nodes = sectors.size() * degree + 1;
      std::vector<unsigned int> numbers(n_nodes, no_index);
      unsigned int              n = 0;
      for (unsigned int i = first == C::dirichlet ? 1 : 0;
           i + (last == C::neumann ? 0 : 1) < n_nodes; ++i)
        numbers[i] = n++;
      if (first == C::interior)
        numbers.back() = 0;

      dealii::LAPACKFullMatrix<double> mass(n), shifted(n);
      for (unsigned int s = 0; s < sectors.size(); ++s)
        for (const LinePoint &q : gauss_rule(degree + 1))
          {
            // The two hat functions, and integrated Legendre polynomials
            // between them.
            const double        x = 2 * q.t - 1;
            std::vector<double> value(degree + 1, q.t), slope(degree + 1, 1);
            value[0] = 1 - q.t;
            slope[0] = -1;
            for (unsigned int k = 1; k < degree; ++k)
              {
                value[k] = (std::legendre(k + 1, x) - std::legendre(k - 1, x)) /
                           (4 * k + 2);
                slope[k] = std::legendre(k, x);
              }
            const auto [angle, a] = sectors[s];
            for (unsigned int i = 0; i <= degree; ++i)
              for (unsigned int j = 0; j <= degree; ++j)
                if (const unsigned int row = numbers[s * degree + i],
                    column                 = numbers[s * degree + j];
                    row != no_index && column != no_index)
                  {
                    mass(row, column) +=
                      q.weight * a * angle * value[i] * value[j];
                    shifted(row, column) += q.weight * a *
                                            (angle * value[i] * value[j] +
                                             slope[i] * slope[j] / angle);
                  }
          }
      // The eigenvalues of this pencil are 1 / (1 + λ²).
      std::vector<dealii::Vector<double>> vectors;
      mass.compute_generalized_eigenvalues_symmetric(shifted, vectors);
      std::vector<double> exponents;
      for (unsigned int i = n; i-- > 0;)
        exponents.push_back(
          std::sqrt(std::abs(1 / mass.eigenvalue(i).real() - 1)));
      if (first != C::dirichlet && last != C::dirichlet)
        exponents.erase(exponents.begin());
      return exponents;
    }

    /**
     * Every other junction repeats its sectors, since symmetry makes exponents
     * double and puts them on the ends of brackets.
     */
    std::vector<Sector>
    random_sectors(Random &random, const double total)
    {
      std::vector<Sector> sectors(2 + random.below(4));
      for (Sector &sector : sectors)
        sector = {random.below(2) == 0 ? 1 : random.uniform(0.1, 1),
                  std::pow(10., random.uniform(-2, 2))};
      const std::vector<Sector> pattern = sectors;
      for (unsigned int k = random.below(2) * (1 + random.below(2)); k > 0; --k)
        sectors.insert(sectors.end(), pattern.begin(), pattern.end());
      double sum = 0;
      for (const Sector &sector : sectors)
        sum += sector.angle;
      for (Sector &sector : sectors)
        sector.angle *= total / sum;
      return sectors;
    }
  } // namespace

  TEST(Junctions, HaveTheExponentsOfTheAngularProblem)
  {
    constexpr double limit = 2.4321;
    for (unsigned int seed = 0; seed < 300; ++seed)
      {
        Random     random(seed);
        const auto side = [&]() {
          return seed % 2 == 0        ? C::interior :
                 random.below(2) == 0 ? C::dirichlet :
                                        C::neumann;
        };
        const C                   first = side();
        const C                   last  = side();
        const std::vector<Sector> sectors =
          random_sectors(random, first == C::interior ?
                                   2 * pi :
                                   random.uniform(1, 2 * pi));
        std::vector<double> expected;
        for (const double exponent :
             exponents_by_elements(sectors, first, last))
          if (exponent < limit &&
              (exponent < 0.5 ||
               std::abs(exponent - std::round(exponent)) > 1e-4))
            expected.push_back(exponent);
        EXPECT_THAT(poisson_exponents(sectors, first, last, limit),
                    testing::Pointwise(testing::DoubleNear(1e-8), expected))
          << "seed " << seed;
      }
  }

  TEST(Junctions, ACheckerboardOfAnyContrastIsSingular)
  {
    std::vector<double> contrasts = {1.01, 161.4476387975881, 1e6, 1e9, 1e12,
                                     1e14};
    for (unsigned int c = 2; c <= 200; ++c)
      contrasts.push_back(c);
    for (const double c : contrasts)
      for (const double a : {c, 1 / c})
        {
          const double exponent = 4 / pi * std::atan(1 / std::sqrt(c));
          // A fan may start inside a sector.
          for (const std::vector<Sector> &sectors :
               std::vector<std::vector<Sector>>{
                 {{pi / 2, a}, {pi / 2, 1}, {pi / 2, a}, {pi / 2, 1}},
                 {{pi / 4, a},
                  {pi / 2, 1},
                  {pi / 2, a},
                  {pi / 2, 1},
                  {pi / 4, a}}})
            EXPECT_THAT(poisson_exponents(sectors, C::interior, C::interior, 1),
                        testing::ElementsAre(
                          testing::DoubleNear(exponent, 1e-8 * exponent)))
              << a;
        }
  }
} // namespace Testing
