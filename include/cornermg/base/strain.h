#ifndef cornermg_base_strain_h
#define cornermg_base_strain_h

#include <cornermg/base/point_value.h>

namespace CornerMG
{
  /**
   * The derivatives @f$B u@f$ on which the energy of an equation depends. They
   * fix its order and the number of its components.
   */
  enum class Strain
  {
    /** @f$(u_x, u_y)@f$ of a scalar, as in diffusion. */
    gradient,
    /** @f$(u_x, v_y, u_y + v_x)@f$ of a displacement, as in elasticity. */
    symmetric_gradient,
    /** @f$(u_{xx}, u_{yy}, 2 u_{xy})@f$ of a scalar, as in bending. */
    hessian
  };

  /**
   * A strain @f$B u@f$ or a stress @f$D B u@f$. For a gradient, the last entry
   * is zero.
   */
  using StrainVector = std::array<double, 3>;

  /** The symmetric matrix @f$D@f$ that takes a strain to a stress. */
  using Law = std::array<StrainVector, 3>;

  /** The most components that a solution has. */
  constexpr unsigned int max_components = 2;

  constexpr unsigned int
  n_components(const Strain strain)
  {
    return strain == Strain::symmetric_gradient ? 2 : 1;
  }

  /** The order of the derivatives: half that of the equation. */
  constexpr unsigned int
  n_derivatives(const Strain strain)
  {
    return strain == Strain::hessian ? 2 : 1;
  }

  /** The entries of a StrainVector that are used. */
  constexpr unsigned int
  n_entries(const Strain strain)
  {
    return strain == Strain::gradient ? 2 : 3;
  }

  /** The strain of a function that is @p u in one component, and zero else. */
  inline StrainVector
  strain_of(const Strain       strain,
            const PointValue  &u,
            const unsigned int component = 0)
  {
    if (strain == Strain::gradient)
      return {u.gradient.x, u.gradient.y, 0};
    if (strain == Strain::hessian)
      return {u.hessian.xx, u.hessian.yy, 2 * u.hessian.xy};
    return component == 0 ? StrainVector{u.gradient.x, 0, u.gradient.y} :
                            StrainVector{0, u.gradient.y, u.gradient.x};
  }

  /** All components of a function at a point; those that it lacks are zero. */
  using PointValues = std::array<PointValue, max_components>;

  /** The strain of all components together. */
  inline StrainVector
  total_strain(const Strain strain, const PointValues &u)
  {
    return n_components(strain) == 1 ?
             strain_of(strain, u[0]) :
             StrainVector{u[0].gradient.x, u[1].gradient.y,
                          u[0].gradient.y + u[1].gradient.x};
  }

  /** The work of a stress on a strain. */
  inline double
  contract(const StrainVector &stress, const StrainVector &strain)
  {
    return stress[0] * strain[0] + stress[1] * strain[1] +
           stress[2] * strain[2];
  }

  inline StrainVector
  stress_of(const Law &law, const StrainVector &strain)
  {
    return {contract(law[0], strain), contract(law[1], strain),
            contract(law[2], strain)};
  }

  /**
   * One component of the flux or traction of a stress through a face, for an
   * equation of second order.
   */
  inline double
  traction_of(const Strain        strain,
              const StrainVector &stress,
              const Vec2          normal,
              const unsigned int  component = 0)
  {
    return contract(stress, strain_of(strain, {0, normal, {}}, component));
  }

  /** The vector whose product with a normal is traction_of(). */
  inline Vec2
  flux_of(const Strain        strain,
          const StrainVector &stress,
          const unsigned int  component)
  {
    return n_components(strain) == 1 ? Vec2{stress[0], stress[1]} :
           component == 0            ? Vec2{stress[0], stress[2]} :
                                       Vec2{stress[2], stress[1]};
  }

  /**
   * The law of an isotropic plate, or of plane stress, with a first entry of
   * one.
   */
  inline Law
  isotropic_law(const double poisson_ratio)
  {
    return {{{1, poisson_ratio, 0},
             {poisson_ratio, 1, 0},
             {0, 0, (1 - poisson_ratio) / 2}}};
  }

  /**
   * The map @f$M = (A / \sqrt{\det A})^{-1/2}@f$, which keeps areas and turns
   * @f$\nabla \cdot A \nabla@f$ into @f$\sqrt{\det A} \, \Delta@f$. Angles and
   * lengths behind it decide on exponents, penalties and smoothers.
   */
  class Metric
  {
  public:
    /** The identity. */
    Metric() = default;

    /** The map for a law; the identity unless the strain is a gradient. */
    Metric(const Strain strain, const Law &law)
    {
      if (strain != Strain::gradient ||
          (law[0][0] == law[1][1] && law[0][1] == 0))
        return;
      const double size =
        std::sqrt(law[0][0] * law[1][1] - law[0][1] * law[0][1]);
      const double divisor = std::sqrt((law[0][0] + law[1][1]) / size + 2);
      m = {(law[1][1] / size + 1) / divisor, (law[0][0] / size + 1) / divisor,
           -law[0][1] / size / divisor};
    }

    Vec2
    operator()(const Vec2 v) const
    {
      return {m.xx * v.x + m.xy * v.y, m.xy * v.x + m.yy * v.y};
    }

    Triangle
    operator()(const Triangle &cell) const
    {
      return {(*this)(cell.origin), (*this)(cell.edge_1), (*this)(cell.edge_2)};
    }

    Vec2
    inverse(const Vec2 v) const
    {
      return {m.yy * v.x - m.xy * v.y, m.xx * v.y - m.xy * v.x};
    }

    /** The most that the map or its inverse lengthens a vector. */
    double
    stretch() const
    {
      return (m.xx + m.yy) / 2 + std::hypot((m.xx - m.yy) / 2, m.xy);
    }

  private:
    Hessian m = {1, 1, 0};
  };
} // namespace CornerMG

#endif
