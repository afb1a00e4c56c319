#ifndef cornermg_postprocess_stress_intensity_h
#define cornermg_postprocess_stress_intensity_h

#include <cornermg/backend/solution.h>
#include <cornermg/postprocess/extrapolation.h>

namespace CornerMG
{
  namespace internal
  {
    class SampledTerms;
  }

  /**
   * What fracture mechanics asks of the tip of a crack or a notch. With
   * @f$x@f$ ahead of the tip and @f$y@f$ to its left, on the @f$x@f$ axis
   * @f[
   *   \sigma_{yy} + i \sigma_{xy} \to (K_I + i K_{II}) \, r^{i \varepsilon} / \sqrt{2 \pi r}.
   * @f]
   * Here @f$\varepsilon@f$ is zero unless the crack runs between two materials.
   * At a notch, each of the two factors goes with its own power
   * @f$r^{\lambda - 1} / \sqrt{2 \pi}@f$. A tip on a line of symmetry has the
   * values of the whole body.
   */
  struct TipFactors
  {
    /** `crack`, `interface crack` or `notch`; empty at any other corner. */
    std::string kind = {};

    /** A notch has only those whose exponents are below one. */
    std::optional<Estimate> k_1 = {};
    std::optional<Estimate> k_2 = {};

    /**
     * The constant term of @f$\sigma_{xx}@f$ to the left of a crack. There is
     * none if the tractions on its faces do not balance at the tip.
     */
    std::optional<Estimate> t_stress = {};

    /** The energy that a crack sets free per length of growth. */
    std::optional<Estimate> energy_release_rate = {};
  };

  /**
   * Computes TipFactors from a solution of low degree, by Betti's formula with
   * the dual functions on the coarse cells at the tip. On a graded mesh they
   * converge like the energy.
   *
   * @code
   * const StressIntensity tip(discretization, discretization->corners()[0]);
   * const TipFactors factors = tip(*solver.solve(7).solution);
   * std::cout << factors.k_1->value << '\n';
   * @endcode
   */
  class StressIntensity
  {
  public:
    /** @p corner is one of Discretization::corners(). */
    StressIntensity(std::shared_ptr<const Discretization> discretization,
                    const Corner                         &corner);

    /** Why there are no factors at this corner; empty if there are. */
    const std::string &
    obstacle() const;

    /**
     * The values of one level, with infinite errors; estimate_limit() gives
     * those from several levels. Collective.
     */
    TipFactors
    operator()(const Solution &solution) const;

  private:
    std::shared_ptr<const internal::SampledTerms> terms;
  };
} // namespace CornerMG

#endif
