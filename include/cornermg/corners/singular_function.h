#ifndef cornermg_corners_singular_function_h
#define cornermg_corners_singular_function_h

#include <cornermg/base/formula.h>
#include <cornermg/corners/corner.h>

namespace CornerMG
{
  /** A function η(r) that falls from one to zero between two radii. */
  class CutOff
  {
  public:
    /**
     * A polynomial in @f$r@f$ between the radii.
     *
     * @param inner Up to this radius the function is one.
     * @param outer From this radius it is zero.
     * @param smoothness The number of continuous derivatives. Two gives the
     * quintic of Cai, Kim and Shin (2001).
     */
    CutOff(double inner, double outer, unsigned int smoothness = 2);

    /** Derivative 0, 1 or 2 of η at the distance @p r. */
    Formula
    operator()(const Formula &r, unsigned int derivative = 0) const;

    double inner;
    double outer;

  private:
    unsigned int smoothness;
  };

  /**
   * Polar coordinates in the corner of a domain. For an anisotropic material
   * they are those behind its Metric, as are `first_side` and `angle`.
   */
  struct Wedge
  {
    Vec2 apex;

    /**
     * The unit vector along the first side, from which θ runs
     * counter-clockwise.
     */
    Vec2 first_side = {1, 0};

    double angle = 2 * pi;

    std::array<EdgeCondition, 2> conditions = {EdgeCondition::dirichlet,
                                               EdgeCondition::dirichlet};

    Metric metric = {};

    /** The way from the apex to the point at r = 1 and the angle @p theta. */
    Vec2
    direction(double theta) const;

    /** The distance from the apex. */
    Formula
    r() const;

    /** The angle θ. It jumps opposite the middle of the wedge. */
    Formula
    theta() const;

    /** @p formula within the angle of the wedge, and zero beside it. */
    Formula restrict(const Formula &formula) const;
  };

  /**
   * A function η(r) R(r) Φ(θ) in a wedge, where R Φ is harmonic and meets the
   * conditions on both sides. Φ is sin(λθ) with θ measured from a Dirichlet
   * side, or cos(λθ) between two Neumann sides. FormulaFunction turns value()
   * and laplacian() into dealii::Function objects.
   *
   * @code
   * const Wedge wedge{{0, 0}, {1, 0}, 1.5 * pi};
   * const auto  s = SingularFunction::primal(wedge, 2. / 3, CutOff(0.25, 0.5));
   * const FormulaFunction function(s.value());
   * @endcode
   */
  class SingularFunction
  {
  public:
    /**
     * The singular function, with @f$R = r^\lambda@f$.
     *
     * @param wedge The corner and its two conditions.
     * @param exponent An exponent @f$\lambda@f$ of that corner.
     * @param cut_off The function @f$\eta@f$. It must vanish before any other
     * part of the boundary.
     */
    static SingularFunction
    primal(const Wedge &wedge, double exponent, const CutOff &cut_off);

    /**
     * The dual singular function @f$s^*@f$, with
     * @f$R = r^{-\lambda} / (\lambda \omega)@f$ for the angle @f$\omega@f$. If
     * @f$-\Delta u = f@f$ with zero data on the two sides, the coefficient of
     * @f$r^\lambda \Phi@f$ in @f$u@f$ is
     * @f[
     *   K = \int_\Omega f s^* + u \, \Delta s^*.
     * @f]
     * For @f$\lambda = 0@f$ it has @f$R = -\log(r) / \omega@f$ and
     * @f$\Phi = 1@f$, and gives the value at the apex. The arguments are those
     * of primal().
     */
    static SingularFunction
    dual(const Wedge &wedge, double exponent, const CutOff &cut_off);

    /** The function itself. */
    Formula
    value() const;

    /**
     * Its Laplacian behind the metric, which is zero but where the cut-off
     * falls.
     */
    Formula
    laplacian() const;

    /** It holds the ring where the cut-off falls. */
    Annulus
    window() const
    {
      return {wedge.apex, cut_off.inner / wedge.metric.stretch(),
              cut_off.outer * wedge.metric.stretch()};
    }

    /** R at the distance @p r. */
    Formula
    radial(const Formula &r) const;

    /** Φ at the angle @p theta. */
    Formula
    angular(const Formula &theta) const;

    Wedge  wedge;
    double exponent;
    CutOff cut_off;
    bool   is_dual;
  };
} // namespace CornerMG

#endif
