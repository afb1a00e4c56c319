#ifndef cornermg_studies_body_results_h
#define cornermg_studies_body_results_h

#include <cornermg/output/results.h>

#include "postprocess/corner_terms.h"
#include "studies/scales.h"

namespace CornerMG::internal
{
  /** Put the coefficients of a corner's terms into its result. */
  void
  report_terms(const CornerTerms           &terms,
               const std::vector<Estimate> &coefficients,
               CornerResult                &corner);

  /**
   * What the coefficient of term @p k of a body is measured against: the
   * largest of its corner, as each counts on the coarse cells there.
   */
  Scale
  scale_of_term(const Problem               &problem,
                const CornerTerms           &terms,
                const std::vector<Estimate> &coefficients,
                unsigned int                 k,
                const Scales                &scales);

  /** What a term is called in messages. */
  std::string
  name_of_term(const CornerTerms &terms, unsigned int k);

  /** Find von Mises' stress at the points from the limits of their stresses. */
  void
  add_von_mises(const Problem &problem, Results &results);

  /**
   * What the user should know about the infinite stresses and the cracks of a
   * body.
   */
  std::vector<std::string>
  body_notices(const Results &results);
} // namespace CornerMG::internal

#endif
