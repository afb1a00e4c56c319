#ifndef cornermg_corners_angular_problem_h
#define cornermg_corners_angular_problem_h

#include <cornermg/base/strain.h>
#include <cornermg/corners/edge_condition.h>

#include <complex>
#include <vector>

namespace CornerMG
{
  /** A wedge around a point, of one material. */
  struct MaterialSector
  {
    /** The direction of its first side, and its angle from there. */
    double start;
    double angle;

    Law law;

    /** What holds on its first side. */
    EdgeCondition condition = EdgeCondition::interior;

    /** If that side slides: the unit vector along which it is held. */
    Vec2 held_direction = {};

    /** Its angle behind the Metric of its law. */
    double
    mapped_angle(Strain strain) const;
  };

  /**
   * The exponents at a point, for any strain, materials and conditions.
   *
   * Let the strain have @f$m@f$ derivatives. With
   * @f$u = r^{m - 1 + \lambda} \varphi(\theta)@f$ and
   * @f$v = r^{m - 1 - \lambda} \psi(\theta)@f$, the weak form becomes
   * @f[
   *   \int B v \cdot D B u \, d\theta = 0 \quad \text{at } r = 1,
   * @f]
   * a polynomial eigenproblem of degree @f$2 m@f$ in @f$\lambda@f$. It is
   * discretized with a few elements of high degree in @f$\theta@f$ and solved
   * whole, so no root is missed. Exponents up to 4 have about eight digits.
   * poisson_exponents() and plate_exponents() are faster and exact where they
   * apply.
   *
   * @code
   * const MaterialSector corner = {0, 1.5 * pi, isotropic_law(0.3),
   *                                EdgeCondition::guided};
   * const auto roots =
   *   angular_exponents(Strain::hessian, {corner}, EdgeCondition::free, 1);
   * @endcode
   *
   * @param strain The strain of the equation.
   * @param sectors The sectors, counter-clockwise.
   * @param last The condition after the last one; `interior` if it ends where
   * the first begins.
   * @param limit The roots with a real part between zero and this are given,
   * ordered by it. Of a conjugate pair the upper one is given. Whole numbers
   * belong to piecewise polynomials, and are left out.
   * @param last_direction MaterialSector::held_direction for the last side.
   */
  std::vector<std::complex<double>>
  angular_exponents(Strain                             strain,
                    const std::vector<MaterialSector> &sectors,
                    EdgeCondition                      last,
                    double                             limit,
                    Vec2                               last_direction = {});
} // namespace CornerMG

#endif
