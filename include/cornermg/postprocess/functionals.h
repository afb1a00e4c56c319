#ifndef cornermg_postprocess_functionals_h
#define cornermg_postprocess_functionals_h

#include <cornermg/discretization/extraction.h>

namespace CornerMG
{
  /**
   * The intensity factor at a corner: the coefficient of r^λ sin(λθ), with θ
   * measured through the domain from a Dirichlet side, or between two Neumann
   * sides of r^λ cos(λθ) with θ counter-clockwise.
   *
   * @code
   * const IntensityFactor factor(discretization, discretization->corners()[0]);
   * if (factor.obstacle().empty())
   *   std::cout << factor(*result.solution, level);
   * @endcode
   */
  class IntensityFactor
  {
  public:
    IntensityFactor(std::shared_ptr<const Discretization> discretization,
                    const Corner                         &corner);

    /** Why there is no factor at this corner; empty if there is one. */
    const std::string &
    obstacle() const
    {
      return reason;
    }

    /** Its value for the solution on a level. Collective. */
    double
    operator()(const Solution &solution, unsigned int level) const;

    /** The formula behind it; null if there is an obstacle. */
    const Extraction *
    formula() const
    {
      return reason.empty() ? &*extraction : nullptr;
    }

  private:
    std::shared_ptr<const Discretization> discretization;
    std::optional<Extraction>             extraction;
    std::string                           reason;
  };

  /**
   * The value at a point, with an error that is smooth in the mesh size and so
   * can be extrapolated. It comes from Green's formula where that applies, and
   * from the solution's own value elsewhere.
   */
  class SmoothPointValue
  {
  public:
    SmoothPointValue(std::shared_ptr<const Discretization> discretization,
                     Vec2                                  point);

    /** Its value for the solution on a level. Collective. */
    double
    operator()(const Solution &solution, unsigned int level) const;

    /** Green's formula, if it applies; otherwise null. */
    const Extraction *
    formula() const
    {
      return extraction ? &*extraction : nullptr;
    }

    /** Whether a boundary condition gives the value. */
    bool
    is_prescribed() const
    {
      return prescribed.has_value();
    }

  private:
    std::shared_ptr<const Discretization> discretization;
    Vec2                                  point;
    std::optional<Extraction>             extraction;
    std::optional<double>                 prescribed;
  };

  /** The least or greatest value of a quantity, and where it is taken. */
  struct Extreme
  {
    double value;
    Vec2   point;
  };

  /** The least and the greatest value of a quantity. */
  struct Range
  {
    std::string name;
    Extreme     minimum;
    Extreme     maximum;
  };

  /**
   * The ranges of a plate's `deflection` and of its moments `m_xx`, `m_yy` and
   * `m_xy`, over the vertices and the centers of all cells. Collective.
   */
  std::vector<Range>
  plate_extremes(const Solution &solution, const Problem &problem);

  /**
   * The bending moments of a plate at a point: the mean over the cells there.
   * Collective.
   */
  Hessian
  moments_at(const Solution &solution, const Problem &problem, Vec2 point);
} // namespace CornerMG

#endif
