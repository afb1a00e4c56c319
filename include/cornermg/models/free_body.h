#ifndef cornermg_models_free_body_h
#define cornermg_models_free_body_h

#include <cornermg/base/quadrature.h>
#include <cornermg/models/problem.h>

namespace CornerMG
{
  /** A displacement without strain. */
  struct RigidMotion
  {
    Vec2
    operator()(const Vec2 point) const
    {
      return shift + turn * Vec2{center.y - point.y, point.x - center.x};
    }

    /** Its two components. */
    std::array<Formula, 2>
    formulas() const;

    /**
     * It moves the center by the shift, and turns about it by a small angle.
     */
    Vec2   center;
    Vec2   shift;
    double turn;
  };

  /**
   * The rigid motions that the supports of a connected body leave open: three
   * under tractions alone, one along a line of symmetry, or none.
   *
   * If the loads do no work on them, the solution is unique but for these
   * motions. The solvers hold as many unknowns at zero, which takes no force,
   * and then subtract the motions so that
   * @f$\int u \cdot m = 0@f$ for each of them.
   *
   * @code
   * for (const RigidMotion &motion : FreeBody(problem).motions)
   *   std::cout << FreeBody::work(problem, motion).value << '\n';
   * @endcode
   */
  struct FreeBody
  {
    /** One component at a vertex of the coarse mesh. */
    struct Pin
    {
      unsigned int vertex;
      unsigned int component;
    };

    /** It has no motions for a scalar problem, or a mesh of several pieces. */
    explicit FreeBody(const Problem &problem);

    /** The work of all loads on a motion. */
    static Integral
    work(const Problem &problem, const RigidMotion &motion);

    /** They are orthonormal in @f$L^2@f$. */
    std::vector<RigidMotion> motions;

    /** One for each motion, far apart. */
    std::vector<Pin> pins;
  };
} // namespace CornerMG

#endif
