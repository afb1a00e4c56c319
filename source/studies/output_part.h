#ifndef cornermg_studies_output_part_h
#define cornermg_studies_output_part_h

#include <cornermg/output/results.h>

#include "studies/history.h"

namespace CornerMG::internal
{
  /**
   * The flux through a part or a point support, its value if it floats, and
   * their limits.
   */
  class OutputPart
  {
  public:
    /**
     * The parts that the problem names, its point supports, and all other parts
     * of the mesh on which a condition holds.
     */
    static std::vector<OutputPart>
    list(const Job &job);

    /** Append this part's numbers to the last level, and renew `result`. */
    void
    add_level(const Fluxes        &fluxes,
              const LevelSolution &solved,
              Convergence          expected,
              Results             &results);

    /**
     * That of its flux, or of its value if it floats. Zero if it is not named,
     * or if no finer level could lower it. A flux counts as at least a
     * thousandth of the largest.
     */
    double
    relative_error(double largest_flux) const;

    /** Whether its flux is infinite, as it is at some junctions. */
    bool
    is_infinite() const
    {
      return junction_order == 0;
    }

    PartResult result;

    /** Those of the Topology, sorted. */
    std::vector<unsigned int> edges;

    /** Its number among the point supports, if it is one. */
    unsigned int support;

  private:
    OutputPart(const Job                &job,
               PartResult                result,
               std::vector<unsigned int> edges,
               unsigned int              support = no_index);

    /**
     * The limit of one component of the flux, given its value on a new level.
     */
    Estimate
    limit(unsigned int component,
          double       value,
          double       noise,
          Convergence  expected);

    const Job &job;

    /**
     * The order of the error where it meets other held edges; zero if its flux
     * is infinite.
     */
    double junction_order = std::numeric_limits<double>::infinity();

    /** How far an error of one in the solution may move the flux. */
    double sensitivity = 0;

    /** Of its prescribed values, whose last digit is such an error. */
    double largest_value = 0;

    std::array<History, max_components> flux_histories;
    History                             value_history;
  };
} // namespace CornerMG::internal

#endif
