#ifndef cornermg_postprocess_sampled_terms_h
#define cornermg_postprocess_sampled_terms_h

#include "postprocess/ray_table.h"

namespace CornerMG::internal
{
  /**
   * The coefficients of CornerTerms for a solution of low degree, from its
   * samples.
   */
  class SampledTerms
  {
  public:
    SampledTerms(std::shared_ptr<const Discretization> method,
                 const Corner                         &corner);

    /**
     * Each with the error of its data, and as its size how far an error of one
     * in the solution may move it. Collective.
     */
    std::vector<Integral>
    operator()(const Solution &solution) const;

  private:
    const std::shared_ptr<const Discretization> method;
    const EdgeData                              data;

  public:
    const CornerTerms formula;

    /** Why there are none; else empty. */
    std::string obstacle;

  private:
    /** One for each sector. */
    std::vector<RayTable> tables;
  };
} // namespace CornerMG::internal

#endif
