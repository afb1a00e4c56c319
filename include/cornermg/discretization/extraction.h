#ifndef cornermg_discretization_extraction_h
#define cornermg_discretization_extraction_h

#include <cornermg/corners/singular_function.h>
#include <cornermg/discretization/discretization.h>
#include <cornermg/discretization/solution.h>

namespace CornerMG
{
  /**
   * The largest sector around a point in which Poisson's problem is as simple
   * as at the point itself: straight sides with one condition each, and a
   * constant coefficient.
   */
  struct Neighborhood
  {
    /** At a vertex of the coarse mesh. */
    Neighborhood(const Problem &problem, unsigned int vertex);

    /** At any point of the domain. */
    Neighborhood(const Problem &problem, Vec2 point);

    Wedge wedge;

    /** Zero if there is no such sector. */
    double radius = 0;

    double coefficient = 1;

    /** The coarse edges on the two sides; no_index for a point inside. */
    std::array<unsigned int, 2> edges = {no_index, no_index};

    /** Why Green's formula cannot be used here, or empty. */
    std::string obstacle;
  };

  /**
   * Green's formula with a dual singular function v gives the coefficient of
   * its singular function in the solution u, or for λ = 0 the value of u at the
   * apex:
   *
   *     K = ∫ u Δv + ∫ f v / a - ∫_D g ∂v/∂n + ∫_N q v / a.
   *
   * Only the first term involves u, and only where the cut-off falls, so K is
   * as accurate as the energy. The others are integrated in polar coordinates,
   * on the sides as Hadamard's finite parts.
   */
  class Extraction
  {
  public:
    /** The cut-off must end within the radius of @p neighborhood. */
    Extraction(const Problem      &problem,
               const Neighborhood &neighborhood,
               double              exponent,
               const CutOff       &cut_off);

    /**
     * K for the solution on a level. A constant in u is integrated exactly.
     * Collective.
     */
    double
    operator()(const Solution       &solution,
               const Discretization &discretization,
               unsigned int          level) const;

    /**
     * About how many cells of a level span the radius of the cut-off. K needs
     * at least three.
     */
    double
    cells_across(const Discretization &discretization,
                 unsigned int          level) const;

    /** The dual singular function. */
    SingularFunction dual;

    /** The terms that do not involve u. */
    double data_term;

    /**
     * An estimate of their error, which is round-off unless the data is rough.
     */
    double data_error = 0;

  private:
    /** ∫ Δv, the first term for u = 1. */
    double laplacian_integral = 0;
  };

  namespace internal
  {
    /** About how many cells of a level span the radius of a disc. */
    double
    cells_across(const Discretization &discretization,
                 Vec2                  center,
                 double                radius,
                 unsigned int          level);

    /**
     * The integral of g ∂v/∂n over the Dirichlet sides, for a singular function
     * v.
     */
    double
    dirichlet_side_integral(const Problem          &problem,
                            const Neighborhood     &neighborhood,
                            const SingularFunction &function);
  } // namespace internal
} // namespace CornerMG

#endif
