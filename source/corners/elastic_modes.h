#ifndef cornermg_corners_elastic_modes_h
#define cornermg_corners_elastic_modes_h

#include <optional>

#include "corners/elastic_wedge.h"

namespace CornerMG::internal
{
  /**
   * The singular terms of a displacement at a point, with their dual functions.
   *
   * A term with the coefficient K has a traction of the size K r^(λ-1) / √(2π)
   * on the axis of its ElasticWedge, and the larger of σ_yy and σ_xy has the
   * sign of K. Two terms of one exponent are those with σ_yy and with σ_xy
   * alone. For a complex exponent they are the real and the imaginary part of
   * K, and σ_yy + i σ_xy has the part K r^(λ-1) / √(2π), beside a smaller one
   * of the conjugate exponent.
   */
  class ElasticModes
  {
  public:
    /** What the coefficient of a term is at a crack or a notch. */
    enum class Role
    {
      k_1,
      k_2,
      t_stress
    };

    struct Term
    {
      Role role;

      /**
       * Its exponent is minus the term's. The flux of v·σ(u) - u·σ(v) out of a
       * circle is one for the term's own u, and zero for all others.
       */
      ElasticWedge::Mode dual;

      /** That times i. */
      ElasticWedge::Mode turned_dual;
    };

    /** @p exponents are those of find_corners(). */
    ElasticModes(ElasticWedge                             wedge,
                 const std::vector<std::complex<double>> &exponents);

    /**
     * The part of the T-stress that its dual function misses, as the faces
     * carry a uniform stress. There is none if that stress does not exist.
     *
     * @param tractions Those on the two sides at the tip.
     */
    std::optional<double>
    t_stress_of_faces(const std::array<Vec2, 2> &tractions) const;

    /** The energy release rate of a crack over |K|². */
    double
    compliance() const;

    const ElasticWedge wedge;

    /**
     * Those of the exponents below one, and last a crack's T-stress. It ends
     * before a logarithmic term.
     */
    std::vector<Term> terms;

  private:
    using States = std::vector<ElasticWedge::State>;

    /**
     * Add the terms of a single, a double or a complex exponent, if they are
     * plain powers.
     */
    bool
    add_exponent(std::complex<double> exponent, unsigned int count);

    /**
     * Add one or two terms, from the states of their functions and of as many
     * duals.
     */
    void
    add_terms(std::complex<double> exponent,
              const States        &modes,
              const States        &duals,
              Role                 first_role);

    double
    pairing(const ElasticWedge::Mode &mode,
            const ElasticWedge::Mode &dual) const;
  };
} // namespace CornerMG::internal

#endif
