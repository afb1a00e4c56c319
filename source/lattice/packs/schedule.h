#ifndef cornermg_lattice_packs_schedule_h
#define cornermg_lattice_packs_schedule_h

#include <cornermg/multigrid/settings.h>

#include <array>
#include <limits>

namespace CornerMG::internal
{
  /** What one half of a cycle is asked to do. */
  struct Smoothing
  {
    CycleType    type;
    unsigned int n_steps;

    /** With all sweeps, as the roughness of an interpolation needs. */
    bool is_thorough = false;
  };

  /**
   * The order of band steps and line sweeps on the way down; the way up runs
   * backward.
   *
   * The skeleton sets the pace, so a smoothing step is two band steps and then
   * a sweep. Between the two, only small patches are swept. On a fine-grained
   * level a band step costs more than two sweeps, and one has to do.
   */
  class Schedule
  {
  public:
    static constexpr int any_size = std::numeric_limits<int>::max();

    /** Up to this size of a patch, a sweep costs little beside a band step. */
    static constexpr int largest_small = 16;

    Schedule(const Smoothing &smoothing,
             const int        n_components,
             const bool       is_fine_grained)
      : smoothing(smoothing)
      , n_components(n_components)
      , is_single(is_fine_grained && !smoothing.is_thorough &&
                  smoothing.type != CycleType::variable_v)
    {
    }

    unsigned int
    n_band_steps() const
    {
      return (is_single ? 1 : 2) * smoothing.n_steps;
    }

    /**
     * The band smoother is Jacobi's, and a pair of weights after Chebyshev
     * leaves a quarter of the error after six cycles.
     *
     * The couplings of a nearly incompressible body are so large that even a
     * whole step may overshoot. The variable V-cycle must always be positive,
     * and takes half a step. Where a chain turns within a cell even that can be
     * too much, and needs `damping`.
     */
    double
    band_weight(const unsigned int step) const
    {
      constexpr std::array<double, 2> pair   = {0.85, 1.5};
      constexpr double                single = 1.1;
      if (smoothing.type == CycleType::variable_v)
        return damping * (n_components == 1 ? 1 : 0.5);
      return n_components > 1 ? 1 : is_single ? single : pair[step % 2];
    }

    /** The size up to which patches are swept after @p n band steps. */
    int
    largest_swept(const unsigned int n) const
    {
      if (n == 0)
        return 0;
      return is_single || smoothing.is_thorough || n % 2 == 0 ? any_size :
                                                                largest_small;
    }

    /** After so many band steps, if there are any, all patches are swept for the first time. */
    unsigned int
    first_full_sweep() const
    {
      return largest_swept(1) == any_size ? 1 : 2;
    }

    double damping = 1;

  private:
    Smoothing smoothing;
    int       n_components;
    bool      is_single;
  };
} // namespace CornerMG::internal

#endif
