#ifndef cornermg_multigrid_settings_h
#define cornermg_multigrid_settings_h

#include <cornermg/base/geometry.h>

namespace CornerMG
{
  /** How often a cycle visits the next coarser level. */
  enum class CycleType
  {
    /** Once. */
    v,
    /** Twice. */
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
    /** Richardson's iteration, weighted by the diagonal of the matrix. */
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
    CycleType    cycle    = CycleType::v;
    SmootherType smoother = SmootherType::line;
    /** The smoothing steps before the coarse correction. */
    unsigned int pre_steps = 1;
    /** Those after it. CG needs as many as before. */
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

  namespace internal
  {
    /**
     * A base of the smoothers that can double their steps on each coarser
     * level.
     */
    struct VariableSteps
    {
      bool has_variable_steps = false;
    };

    /**
     * How often a variable V-cycle calls a smoother, so many levels below the
     * finest.
     */
    template <typename Smoother>
    unsigned int
    n_variable_calls(const Smoother &smoother, const unsigned int depth)
    {
      const auto *const steps = dynamic_cast<const VariableSteps *>(&smoother);
      return steps != nullptr && steps->has_variable_steps ? 1 : 1U << depth;
    }
  } // namespace internal
} // namespace CornerMG

#endif
