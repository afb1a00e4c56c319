#ifndef cornermg_postprocess_dual_functions_h
#define cornermg_postprocess_dual_functions_h

#include <cornermg/postprocess/stress_intensity.h>

#include "corners/corner_modes.h"

namespace CornerMG::internal
{
  /**
   * The dual functions of the singular terms at a corner, scaled so that
   * Green's formula gives the coefficients that users expect. This is all that
   * CornerTerms needs to know of an equation: a class of this kind gives it
   * factors with every method.
   */
  class DualFunctions
  {
  public:
    /** What lies around the corner. */
    struct Site
    {
      /** As the arguments of angular_exponents(). */
      std::vector<MaterialSector> sectors;
      EdgeCondition               last = EdgeCondition::interior;
      Vec2                        last_direction;

      /** The size of the coarse cells there. */
      double length = 1;

      /** Terms from this exponent on cannot be had. */
      double limit = 1;
    };

    struct Term
    {
      std::complex<double> exponent;

      /** Whether it is a uniform stress, and so no singular term. */
      bool is_t_stress = false;
    };

    /** Those of an equation of second order. */
    static std::unique_ptr<const DualFunctions>
    find(Strain strain, const Corner &corner, const Site &site);

    virtual ~DualFunctions() = default;

    /** @p way leads from the corner into the sector, or close beside it. */
    virtual CornerModes::Place
    place(unsigned int sector, Vec2 way) const = 0;

    /**
     * Dual function @p k. It is the real part of a complex one, which can be
     * turned by i first.
     */
    virtual PointValues
    evaluate(unsigned int              k,
             const CornerModes::Place &place,
             bool                      is_turned) const = 0;

    /**
     * The part of a T-stress that its dual function misses, from the tractions
     * on the two sides at the corner. It is NaN if there is no such stress.
     */
    virtual double
    stress_of_sides(const std::array<Vec2, 2> & /*tractions*/) const
    {
      return 0;
    }

    /** What the coefficients of the first terms mean at a crack or a notch. */
    virtual TipFactors
    tip_factors(const std::vector<Estimate> & /*coefficients*/) const
    {
      return {};
    }

    /** In the order of their exponents. */
    std::vector<Term> terms;

    /** Why there are none; else empty. */
    std::string obstacle;

    /**
     * Whether the terms are modes of equal rank, any of which the load may
     * leave out. Otherwise the first one leads.
     */
    bool are_of_equal_rank = false;
  };

  /** Those of a scalar, from CornerModes. */
  std::unique_ptr<const DualFunctions>
  scalar_duals(const Corner &corner, const DualFunctions::Site &site);

  /** Those of a displacement, from ElasticModes. */
  std::unique_ptr<const DualFunctions>
  elastic_duals(const Corner &corner, const DualFunctions::Site &site);

  inline std::unique_ptr<const DualFunctions>
  DualFunctions::find(const Strain  strain,
                      const Corner &corner,
                      const Site   &site)
  {
    return strain == Strain::gradient ? scalar_duals(corner, site) :
                                        elastic_duals(corner, site);
  }
} // namespace CornerMG::internal

#endif
