#ifndef cornermg_postprocess_enclosures_h
#define cornermg_postprocess_enclosures_h

#include <cornermg/backend/backend.h>

#include "forms/eigenproblem.h"

/* docs/eigenvalues.md has the two theorems. */
namespace CornerMG::internal
{
  /** A bound moves outward by so many times the solver's estimated error. */
  constexpr double bound_allowance = 10;

  /** Whether the matrices are the problem's own forms, with exact integrals. */
  bool
  has_exact_forms(const Discretization &method, const Eigenproblem &form);

  /**
   * Whether no eigenvalue of a method is below the true one: its functions have
   * finite energy, and its integrals are exact.
   */
  bool
  gives_upper_bounds(const Discretization &method, const Eigenproblem &form);

  /** Liu's bound for the elements of Crouzeix and Raviart, and of Morley. */
  class LowerBound
  {
  public:
    /** Whether the method has one of those elements. */
    static bool
    suits(const Discretization &method);

    /** Why the theorem does not hold for such a method; empty if it does. */
    static std::string
    obstacle(const Discretization &method, const Eigenproblem &form);

    /** For the current level, where there is no obstacle. Collective. */
    LowerBound(const Backend &backend, const Eigenproblem &form);

    /** The bound that an exact discrete eigenvalue gives. */
    double
    operator()(double discrete) const;

  private:
    /** The reaction over the mass, by which all eigenvalues are raised. */
    double floor = 0;

    /** The greatest b(e, e) / a(e, e) of an error of interpolation. */
    double constant = 0;
  };
} // namespace CornerMG::internal

#endif
