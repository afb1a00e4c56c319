#ifndef cornermg_base_point_value_h
#define cornermg_base_point_value_h

#include <cornermg/base/geometry.h>

namespace CornerMG
{
  /** The second derivatives of a function, or any symmetric tensor. */
  struct Hessian
  {
    double xx = 0;
    double yy = 0;
    double xy = 0;
  };

  /** The sum of the products of all four entries. */
  inline double
  contract(const Hessian &a, const Hessian &b)
  {
    return a.xx * b.xx + a.yy * b.yy + 2 * a.xy * b.xy;
  }

  /** A function's value and derivatives at a point. */
  struct PointValue
  {
    double  value = 0;
    Vec2    gradient;
    Hessian hessian;

    /** Add a multiple of another function. */
    void
    add(const double factor, const PointValue &other)
    {
      value += factor * other.value;
      gradient = gradient + factor * other.gradient;
      hessian  = {hessian.xx + factor * other.hessian.xx,
                  hessian.yy + factor * other.hessian.yy,
                  hessian.xy + factor * other.hessian.xy};
    }
  };
} // namespace CornerMG

#endif
