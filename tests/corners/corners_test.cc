#include <cornermg/corners/singular_function.h>
#include <cornermg/mesh/domains.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    using C       = EdgeCondition;
    using Complex = std::complex<double>;
    using testing::DoubleNear;
    using testing::ElementsAre;

    /**
     * The determinant of the four edge conditions for u = r^(1+λ) F(θ), with
     * unit rows.
     */
    Complex
    plate_determinant(const Complex           l,
                      const double            angle,
                      const std::array<C, 2> &sides,
                      const double            nu)
    {
      std::vector<std::array<Complex, 4>> rows;
      for (const unsigned int side : {0, 1})
        {
          std::array<std::array<Complex, 4>, 4> kinds{};
          for (unsigned int k = 0; k < 4; ++k)
            {
              const Complex s =
                Complex(0, k % 2 == 0 ? 1 : -1) * (k < 2 ? l + 1. : l - 1.);
              const Complex f = std::exp(s * (side * angle));
              // The deflection, the slope, the moment and the effective shear
              // force.
              kinds[0][k] = f;
              kinds[1][k] = s * f;
              kinds[2][k] = (s * s + (l + 1.) * (1. + nu * l)) * f;
              kinds[3][k] =
                (s * s + (l + 1.) * (l + 1.) + (1 - nu) * l * (l - 1.)) * s * f;
            }
          rows.push_back(kinds[sides[side] == C::free ? 3 : 0]);
          rows.push_back(kinds[sides[side] == C::clamped ? 1 : 2]);
        }
      for (auto &row : rows)
        {
          const double size = std::abs(row[0]) + std::abs(row[1]) +
                              std::abs(row[2]) + std::abs(row[3]);
          for (Complex &entry : row)
            entry /= size;
        }
      std::array<int, 4> p   = {0, 1, 2, 3};
      Complex            sum = 0;
      do
        sum += rows[0][p[0]] * rows[1][p[1]] * rows[2][p[2]] * rows[3][p[3]] *
               ((p[1] - p[0]) * (p[2] - p[0]) * (p[3] - p[0]) * (p[2] - p[1]) *
                (p[3] - p[1]) * (p[3] - p[2]) / 12.);
      while (std::next_permutation(p.begin(), p.end()));
      return sum;
    }
  } // namespace

  TEST(Exponents, OfOneMaterial)
  {
    EXPECT_THAT(
      poisson_exponents({{1.5 * pi}}, C::dirichlet, C::dirichlet, 2.1),
      ElementsAre(DoubleNear(2. / 3, 1e-14), DoubleNear(4. / 3, 1e-14)));
    EXPECT_THAT(poisson_exponents({{2 * pi}}, C::neumann, C::neumann, 1),
                ElementsAre(DoubleNear(0.5, 1e-14)));
    EXPECT_THAT(poisson_exponents({{2 * pi}}, C::neumann, C::dirichlet, 1),
                ElementsAre(DoubleNear(0.25, 1e-14), DoubleNear(0.75, 1e-14)));
    EXPECT_THAT(poisson_exponents({{pi}}, C::dirichlet, C::neumann, 1),
                ElementsAre(DoubleNear(0.5, 1e-14)));
    EXPECT_THAT(poisson_exponents({{pi}}, C::dirichlet, C::dirichlet, 2),
                ElementsAre());
  }

  TEST(Exponents, WhereRegionsMeet)
  {
    // Kellogg's checkerboard, and tan²(λπ/2) = a₂/a₁ for two quadrants.
    const double a = 161.4476387975881;
    EXPECT_NEAR(
      poisson_exponents({{pi / 2, a}, {pi / 2, 1}, {pi / 2, a}, {pi / 2, 1}},
                        C::interior, C::interior, 1)
        .at(0),
      0.1, 1e-12);
    EXPECT_NEAR(poisson_exponents({{pi / 2, 1}, {pi / 2, 3}}, C::neumann,
                                  C::dirichlet, 1)
                  .at(0),
                2. / 3, 1e-13);
    EXPECT_THAT(poisson_exponents({{pi, 1}, {pi, 50}}, C::interior, C::interior,
                                  2),
                ElementsAre());
  }

  TEST(Exponents, OfPlates)
  {
    EXPECT_NEAR(
      plate_exponents(1.5 * pi, C::clamped, C::clamped, 0.3, 1).at(0).real(),
      0.544483736782464, 1e-13);
    EXPECT_NEAR(
      std::abs(plate_exponents(pi / 2, C::clamped, C::clamped, 0.3, 3).at(0) -
               Complex(2.739593, 1.119025)),
      0, 1e-6);
    EXPECT_NEAR(plate_exponents(2 * pi / 3, C::simply_supported,
                                C::simply_supported, 0.3, 1)
                  .at(0)
                  .real(),
                0.5, 1e-13);
    EXPECT_NEAR(std::abs(
                  plate_exponents(pi, C::clamped, C::free, 0.3, 1).at(0) -
                  Complex(0.5, std::log(3.3 / 0.7) / (2 * pi))),
                0, 1e-12);
  }

  TEST(Exponents, OfPlatesMakeTheEdgeConditionsSingular)
  {
    for (const C first : {C::clamped, C::simply_supported, C::free})
      for (const C last : {C::clamped, C::simply_supported, C::free})
        for (const double angle : {2.5, 3.7, 5.0, 6.1})
          {
            const std::vector<Complex> roots =
              plate_exponents(angle, first, last, 0.3, 2);
            ASSERT_FALSE(roots.empty());
            for (const Complex root : roots)
              EXPECT_LT(
                std::abs(plate_determinant(root, angle, {first, last}, 0.3)),
                1e-6 * std::abs(plate_determinant(root + Complex(0, 0.01),
                                                  angle, {first, last}, 0.3)));
          }
  }

  TEST(Exponents, OfPlatesAreAsManyAsTheArgumentPrincipleCounts)
  {
    const std::array<C, 3> kinds = {C::clamped, C::simply_supported, C::free};
    for (unsigned int seed = 0; seed < 180; ++seed)
      {
        Random                 random(seed);
        const std::array<C, 2> sides = {kinds[seed % 3], kinds[seed / 3 % 3]};
        const double           angle = random.uniform(0.8, 2 * pi);
        const double           nu    = random.uniform(-0.3, 0.5);
        // The determinant also vanishes at 0 and 1, where its basis
        // degenerates.
        for (const double left : {0.01, 1.01})
          {
            const double right = left + 0.98;
            const std::function<double(Complex, Complex, unsigned int)> turn =
              [&](const Complex from, const Complex to,
                  const unsigned int depth) {
                const double step =
                  std::arg(plate_determinant(to, angle, sides, nu) /
                           plate_determinant(from, angle, sides, nu));
                return depth > 40 || (depth > 9 && std::abs(step) < 0.3) ?
                         step :
                         turn(from, 0.5 * (from + to), depth + 1) +
                           turn(0.5 * (from + to), to, depth + 1);
              };
            const std::array<Complex, 5> path = {
              {{left, -2}, {right, -2}, {right, 2}, {left, 2}, {left, -2}}};
            double total = 0;
            for (unsigned int k = 0; k < 4; ++k)
              total += turn(path[k], path[k + 1], 0);
            long count = 0;
            for (const Complex root :
                 plate_exponents(angle, sides[0], sides[1], nu, 2))
              if (root.real() > left && root.real() < right)
                count += root.imag() == 0 ? 1 : 2;
            EXPECT_EQ(count, std::lround(total / (2 * pi))) << "seed " << seed;
          }
      }
  }

  TEST(Corners, AreFoundAtAnyScaleAndPlace)
  {
    const std::vector<Corner> corners =
      find_corners(Motion{0.7, 1e-4, {30, -80}}(Domains::l_shape()));
    ASSERT_EQ(corners.size(), 1U);
    EXPECT_NEAR(corners[0].exponent, 2. / 3, 1e-9);
    EXPECT_LT(corners[0].ratio, std::pow(2., -1.5));
    EXPECT_NEAR(find_corners(Domains::crack()).at(0).angle, 2 * pi, 1e-14);
    EXPECT_TRUE(find_corners(Domains::square()).empty());
  }

  TEST(SingularFunctions, HaveTheirStatedLaplacianAndCutOff)
  {
    const Wedge wedge{{0.3, -0.2}, {0.6, 0.8}, 5, {C::neumann, C::dirichlet}};
    const Vec2  point = wedge.apex + 0.7 * wedge.direction(4);
    for (const SingularFunction &s :
         {SingularFunction::primal(wedge, pi / 10, {0.5, 1}),
          SingularFunction::dual(wedge, pi / 10, {0.1, 1, 5}),
          SingularFunction::dual(
            {wedge.apex, {1, 0}, 2 * pi, {C::interior, C::interior}}, 0,
            {0.5, 1, 3})})
      EXPECT_NEAR(s.laplacian()(point), s.value().laplacian()(point), 1e-11);
    // Equation (2.3) of Cai, Kim and Shin.
    const double t = 4 * 0.6 - 3;
    EXPECT_NEAR(CutOff(0.5, 1)(0.6)({}),
                15. / 16 *
                  (8. / 15 - t + 2. / 3 * std::pow(t, 3) - std::pow(t, 5) / 5),
                1e-14);
  }
} // namespace Testing
