#include <cornermg/corners/angular_problem.h>
#include <cornermg/corners/exponents.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    using C = EdgeCondition;

    Law
    conductivity(const double xx, const double yy, const double xy = 0)
    {
      return {{{xx, xy, 0}, {xy, yy, 0}, {0, 0, 0}}};
    }
  } // namespace

  TEST(AngularProblem, HasTheRootsOfWilliams)
  {
    for (const double degrees : {70, 135, 200, 270, 360})
      for (const C first : {C::clamped, C::simply_supported, C::free})
        for (const C last : {C::clamped, C::simply_supported, C::free})
          {
            SCOPED_TRACE(concatenate(degrees, name_of(first), name_of(last)));
            const double angle = degrees * pi / 180;
            const auto   found =
              angular_exponents(Strain::hessian,
                                {{0.4, angle, isotropic_law(0.3), first}}, last,
                                2.9);
            const auto expected = plate_exponents(angle, first, last, 0.3, 2.9);
            const auto has      = [](const auto                &roots,
                                const std::complex<double> root) {
              return std::any_of(roots.begin(), roots.end(),
                                      [&](const auto other) {
                                   return std::abs(other - root) < 1e-5;
                                 });
            };
            for (const auto root : expected)
              EXPECT_TRUE(has(found, root)) << root;
            for (const auto root : found)
              EXPECT_TRUE(has(expected, root)) << root;
          }
  }

  TEST(AngularProblem, AGuidedEdgeIsALineOfSymmetry)
  {
    EXPECT_NEAR(angular_exponents(Strain::hessian,
                                  {{0, 0.75 * pi, isotropic_law(0.3),
                                    C::guided}},
                                  C::clamped, 1)
                  .at(0)
                  .real(),
                0.5444837367825, 1e-8);
  }

  TEST(AngularProblem, HasKelloggsExponentInAnyMetric)
  {
    // Stretching x by two keeps the quadrants.
    for (const double stretch : {1, 2})
      {
        std::vector<MaterialSector> sectors;
        for (unsigned int k = 0; k < 4; ++k)
          {
            const double a = k % 2 == 0 ? 161.4476387975881 : 1;
            sectors.push_back(
              {k * pi / 2, pi / 2, conductivity(a * stretch, a / stretch)});
          }
        EXPECT_NEAR(angular_exponents(Strain::gradient, sectors, C::interior, 1)
                      .at(0)
                      .real(),
                    0.1, 1e-9);
      }
  }

  TEST(AngularProblem, HasTheExponentsOfElasticity)
  {
    const auto notch =
      angular_exponents(Strain::symmetric_gradient,
                        {{0, 1.5 * pi, isotropic_law(0.3), C::neumann}},
                        C::neumann, 1);
    ASSERT_EQ(notch.size(), 2U);
    EXPECT_NEAR(notch[0].real(), 0.5444837367825, 1e-9);
    EXPECT_NEAR(notch[1].real(), 0.9085291898461, 1e-9);

    // Plane strain is plane stress with ν / (1 - ν).
    EXPECT_NEAR(angular_exponents(Strain::symmetric_gradient,
                                  {{0, pi / 2, isotropic_law(3. / 7),
                                    C::dirichlet}},
                                  C::neumann, 1)
                  .at(0)
                  .real(),
                0.711172932971, 1e-9);
  }
} // namespace Testing
