#include <cornermg/base/exceptions.h>
#include <cornermg/corners/singular_function.h>

namespace CornerMG
{
  namespace
  {
    Formula
    less(const Formula &a, const Formula &b)
    {
      return Formula::call("<", {a, b});
    }

    Formula
    choose(const Formula &condition, const Formula &yes, const Formula &no)
    {
      return Formula::call("if", {condition, yes, no});
    }

    Formula
    power(const Formula &base, const double exponent)
    {
      return Formula::call("pow", {base, exponent});
    }

    /** The distance from the apex along an axis, behind the metric. */
    Formula
    coordinate(const Wedge &wedge, const Vec2 axis)
    {
      const Vec2 weights = wedge.metric(axis);
      return weights.x * (Formula::x() - wedge.apex.x) +
             weights.y * (Formula::y() - wedge.apex.y);
    }
  } // namespace

  CutOff::CutOff(const double       inner,
                 const double       outer,
                 const unsigned int smoothness)
    : inner(inner)
    , outer(outer)
    , smoothness(smoothness)
  {
    internal::require(
      inner > 0 && outer > inner && smoothness >= 1,
      "A cut-off needs 0 < inner < outer and a smoothness of at least 1, not ",
      inner, ", ", outer, " and ", smoothness, ".");
  }

  Formula
  CutOff::operator()(const Formula &r, const unsigned int derivative) const
  {
    // In t from -1 to 1, η' is a multiple of (1 - t²)^n.
    const double  rate    = 2 / (outer - inner);
    const Formula t       = rate * (r - inner) - 1;
    const Formula gap     = 1 - t * t;
    const double  n       = smoothness;
    const double  scale   = 1 / std::beta(0.5, n + 1);
    Formula       falling = derivative == 1 ?
                              -scale * rate * power(gap, n) :
                              2 * n * scale * rate * rate * t * power(gap, n - 1);
    if (derivative == 0)
      {
        Formula integral = t;
        for (unsigned int k = 1; k <= smoothness; ++k)
          integral =
            (t * power(gap, k) + 2. * k * integral) * (1 / (2. * k + 1));
        falling = 0.5 - scale * integral;
      }
    return choose(less(r, inner), derivative == 0 ? 1 : 0,
                  choose(less(r, outer), falling, 0));
  }

  Vec2
  Wedge::direction(const double theta) const
  {
    return metric.inverse(std::cos(theta) * first_side +
                          std::sin(theta) * Vec2{-first_side.y, first_side.x});
  }

  Formula
  Wedge::r() const
  {
    return power(power(coordinate(*this, {1, 0}), 2) +
                   power(coordinate(*this, {0, 1}), 2),
                 0.5);
  }

  Formula
  Wedge::theta() const
  {
    const Vec2 middle = metric(direction(angle / 2));
    return angle / 2 +
           Formula::call("atan2", {coordinate(*this, {-middle.y, middle.x}),
                                   coordinate(*this, middle)});
  }

  Formula Wedge::restrict(const Formula &formula) const
  {
    return choose(less(power(theta() - angle / 2, 2),
                       std::pow(angle / 2 + 1e-6, 2)),
                  formula, 0);
  }

  SingularFunction
  SingularFunction::primal(const Wedge  &wedge,
                           const double  exponent,
                           const CutOff &cut_off)
  {
    return {wedge, exponent, cut_off, false};
  }

  SingularFunction
  SingularFunction::dual(const Wedge  &wedge,
                         const double  exponent,
                         const CutOff &cut_off)
  {
    return {wedge, exponent, cut_off, true};
  }

  Formula
  SingularFunction::radial(const Formula &r) const
  {
    if (!is_dual)
      return power(r, exponent);
    return exponent == 0 ? Formula::call("log", {r * (1 / cut_off.outer)}) *
                             (-1 / wedge.angle) :
                           power(r, -exponent) * (1 / (exponent * wedge.angle));
  }

  Formula
  SingularFunction::angular(const Formula &theta) const
  {
    if (holds_value(wedge.conditions[0]))
      return Formula::call("sin", {exponent * theta});
    if (holds_value(wedge.conditions[1]))
      return Formula::call("sin", {exponent * (wedge.angle - theta)});
    return Formula::call("cos", {exponent * theta});
  }

  Formula
  SingularFunction::value() const
  {
    const Formula r = wedge.r();
    return wedge.restrict(cut_off(r) * radial(r) * angular(wedge.theta()));
  }

  Formula
  SingularFunction::laplacian() const
  {
    const Formula r = wedge.r();
    const Formula r_times_slope =
      exponent == 0 && is_dual ? Formula(-1 / wedge.angle) :
                                 (is_dual ? -exponent : exponent) * radial(r);
    const Formula radial_part =
      cut_off(r, 2) * radial(r) +
      cut_off(r, 1) * (radial(r) + 2 * r_times_slope) / r;
    return wedge.restrict(
      choose(less(r, cut_off.inner), 0, radial_part * angular(wedge.theta())));
  }
} // namespace CornerMG
