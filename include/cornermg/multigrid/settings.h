#ifndef cornermg_multigrid_settings_h
#define cornermg_multigrid_settings_h

#include <cornermg/base/geometry.h>

namespace CornerMG
{
  /** How often a cycle visits the next coarser level. */
  enum class CycleType
  {
    v,
    w,
    /** An F-cycle followed by a V-cycle. */
    f,
    /** A V-cycle that doubles its smoothing steps on each coarser level. */
    variable_v
  };

  enum class SmootherType
  {
    /**
     * The damped iteration of the papers, with the method's diagonal weights.
     */
    richardson,
    jacobi,
    /** Unknown by unknown, ordered by y and then x. */
    gauss_seidel,
    /** A polynomial in Jacobi's iteration, with one degree for each step. */
    chebyshev,
    /**
     * Gauss-Seidel for all unknowns around lines of strongly coupled vertices.
     */
    line
  };

  /** The make-up of a multigrid cycle. */
  struct MultigridSettings
  {
    CycleType    cycle      = CycleType::v;
    SmootherType smoother   = SmootherType::line;
    unsigned int pre_steps  = 1;
    unsigned int post_steps = 1;

    /** For Richardson and Jacobi; zero takes it from the largest eigenvalue. */
    double damping = 0;

    /** The factor on the result of every cycle below the finest level. */
    double coarse_damping = 1;

    /** Whether continuous P1 serves below the method's own finest level. */
    bool continuous_coarse_levels = false;

    /** The level that is solved exactly; no_index takes the last small one. */
    unsigned int coarsest_level = no_index;

    /** Whether the cycle is its own adjoint. */
    bool
    is_symmetric() const
    {
      return cycle != CycleType::f && pre_steps == post_steps;
    }

    /**
     * The nearest settings whose cycle is positive definite whatever the
     * transfer.
     */
    MultigridSettings
    always_positive() const
    {
      MultigridSettings safe = *this;
      safe.cycle             = CycleType::variable_v;
      safe.coarse_damping    = 1;
      return safe;
    }

    /** Whether a level with so many cells is solved exactly. */
    bool
    solves_exactly(const unsigned int level, const std::size_t n_cells) const
    {
      return level == 0 ||
             (coarsest_level == no_index ? n_cells <= 128 :
                                           level <= coarsest_level);
    }
  };
} // namespace CornerMG

#endif
