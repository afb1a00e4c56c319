#ifndef cornermg_models_manufactured_h
#define cornermg_models_manufactured_h

#include <cornermg/models/problem.h>

namespace CornerMG
{
  /**
   * The data for which a given function solves a scalar problem with one
   * material. The word `exact` in a parameter file stands for these.
   *
   * @code
   * const Manufactured exact{problem, Formula::parse("exp(x) * sin(y)")};
   * problem.right_hand_side = exact.load();
   * problem.set_boundary("top", EdgeCondition::neumann, exact.flux());
   * @endcode
   */
  struct Manufactured
  {
    /** @f$B^T D B u + c u@f$. */
    Formula
    load() const;

    /** The outward flux, in terms of Formula::normal(). */
    Formula
    flux() const;

    /** The bending moment @f$m_{nn}@f$ of a plate, likewise. */
    Formula
    moment() const;

    /** Kirchhoff's force per length on a straight edge of a plate, likewise. */
    Formula
    force() const;

    /** The twisting moment there. Where it jumps at a corner, a force acts. */
    Formula
    twist() const;

    /** Its data by region must be set. */
    const Problem &problem;

    Formula u;
  };

  /** The same for a displacement. */
  struct ManufacturedDisplacement
  {
    /** The body force. */
    std::vector<Formula>
    load() const;

    /** The traction, in terms of Formula::normal(). */
    std::vector<Formula>
    traction() const;

    /** Its data by region must be set. */
    const Problem &problem;

    /** Both components. */
    std::vector<Formula> u;
  };
} // namespace CornerMG

#endif
