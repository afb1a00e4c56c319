#ifndef cornermg_backend_extraction_h
#define cornermg_backend_extraction_h

#include <cornermg/backend/solution.h>
#include <cornermg/models/neighborhood.h>

namespace CornerMG
{
  /**
   * Green's formula with a dual singular function v gives the coefficient of
   * its singular function in the solution u, or for λ = 0 the value of u at the
   * apex:
   * @f[
   *   K = \int u \, \Delta v + \frac{1}{a} \int (f - c u) \, v
   *       - \int_D g \, \partial_n v + \frac{1}{a} \int_N q \, v
   *       + \frac{1}{a} \int_R h (g - u) \, v.
   * @f]
   * It reads @f$u@f$ only in integrals, so K is as accurate as the energy. The
   * terms without @f$u@f$ are integrated in polar coordinates, on the sides as
   * Hadamard's finite parts. With a reaction or Robin's condition, the exponent
   * is at most one.
   */
  class Extraction
  {
  public:
    /**
     * Integrates the terms without @f$u@f$. IntensityFactor, SmoothPointValue
     * and SmoothGradient choose these arguments for you.
     *
     * @param problem Gives the data.
     * @param neighborhood The sector, which must have no obstacle.
     * @param exponent The exponent @f$\lambda@f$, in [0, 2).
     * @param cut_off That of @f$v@f$. It must end within the radius of the
     * sector.
     */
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

    /** The terms with c and h for u = 1; empty if there are none. */
    std::optional<double> lower_integral;

    /** For each floating side, its part and its term for the value one. */
    std::vector<std::pair<unsigned int, double>> floating_terms;

    /** A coarse cell at the apex, and the coarse edges on the sides, sorted. */
    unsigned int              cell;
    std::vector<unsigned int> side_edges;

    double
    lower_terms(const Solution &solution,
                const Problem  &problem,
                unsigned int    degree) const;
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

    /**
     * Add a multiple of a singular function's flux through each Dirichlet edge.
     */
    void
    add_side_fluxes(const Neighborhood     &neighborhood,
                    const SingularFunction &function,
                    double                  factor,
                    std::vector<double>    &fluxes);
  } // namespace internal
} // namespace CornerMG

#endif
