#ifndef cornermg_postprocess_functionals_h
#define cornermg_postprocess_functionals_h

#include <cornermg/backend/extraction.h>

namespace CornerMG
{
  /**
   * The intensity factor at a corner: the coefficient of r^λ sin(λθ), with θ
   * measured through the domain from a Dirichlet side, or between two Neumann
   * sides of r^λ cos(λθ) with θ counter-clockwise. A floating side counts as a
   * Dirichlet one, and Robin's as a Neumann one. In an anisotropic material, r
   * and θ are those behind its Metric.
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

    /** Whether a boundary condition gives the value beforehand. */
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

  /**
   * The gradient at a point inside a material, by Green's formula with the dual
   * functions of x and y. Its error is that of the energy, where the solution's
   * own gradient has half that order.
   */
  class SmoothGradient
  {
  public:
    SmoothGradient(std::shared_ptr<const Discretization> discretization,
                   Vec2                                  point);

    /**
     * Its value for the solution on a level, if there is a formula().
     * Collective.
     */
    Vec2
    operator()(const Solution &solution, unsigned int level) const;

    /** That of the first coordinate; null where the formula does not apply. */
    const Extraction *
    formula() const
    {
      return extractions.empty() ? nullptr : extractions.data();
    }

  private:
    std::shared_ptr<const Discretization> discretization;
    std::vector<Extraction>               extractions;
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
   * The ranges of the solution and of the entries of its stress, under the
   * model's names: for a plate `deflection`, `m_xx`, `m_yy` and `m_xy`. They
   * are taken over the vertices and the centers of all cells. A displacement
   * counts by its length, and `von_mises` comes last. Collective.
   *
   * @param solution The solution.
   * @param problem Its problem.
   * @param excluded Discs in which stresses do not count.
   */
  std::vector<Range>
  find_extremes(const Solution             &solution,
                const Problem              &problem,
                const std::vector<Annulus> &excluded = {});

  /**
   * Model::reported_stress() at a point, from the mean strain of the cells
   * there. On a crack or between materials it is the mean of the sides.
   * Collective.
   */
  StrainVector
  stress_at(const Solution &solution, const Problem &problem, Vec2 point);

  /** find_extremes(). */
  inline std::vector<Range>
  plate_extremes(const Solution &solution, const Problem &problem)
  {
    return find_extremes(solution, problem);
  }

  /** stress_at() for a plate: its bending moments. */
  inline Hessian
  moments_at(const Solution &solution, const Problem &problem, const Vec2 point)
  {
    const auto [xx, yy, xy] = stress_at(solution, problem, point);
    return {xx, yy, xy};
  }
} // namespace CornerMG

#endif
