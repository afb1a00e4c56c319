#ifndef cornermg_studies_output_corner_h
#define cornermg_studies_output_corner_h

#include <cornermg/output/results.h>

#include "postprocess/sampled_terms.h"
#include "studies/history.h"
#include "studies/scales.h"

namespace CornerMG::internal
{
  /**
   * The factors at a corner on the levels of a method of low degree, and their
   * limits.
   */
  class OutputCorner
  {
  public:
    OutputCorner(const Job &job, const Corner &corner);

    /** Renew the factors of @p corner, or its note. Collective. */
    void
    add_level(const LevelSolution &solved,
              unsigned int         level,
              Convergence          expected,
              CornerResult        &corner);

    /** Takes a factor's name, limit, scale and noise. */
    using Visitor = std::function<
      void(const std::string &, const Estimate &, const Scale &, double)>;

    /** Visit the factors that an accuracy holds for. */
    void
    for_each_factor(const CornerResult &corner,
                    const Scales       &scales,
                    const Visitor      &visit) const;

  private:
    const Job &job;

    /** Green's formula on a disc, which smooths the error best. */
    IntensityFactor factor;

    /**
     * That on the coarse cells, for a body, or where materials or curves leave
     * no disc.
     */
    std::shared_ptr<const SampledTerms> terms;

    std::vector<History>  histories;
    std::vector<Estimate> limits;
  };
} // namespace CornerMG::internal

#endif
