#ifndef cornermg_studies_expected_convergence_h
#define cornermg_studies_expected_convergence_h

#include "studies/history.h"
#include "studies/robin_layers.h"

namespace CornerMG::internal
{
  /** The orders at which the energy of a job, or an eigenvalue, converges. */
  class ExpectedConvergence
  {
  public:
    explicit ExpectedConvergence(const Job &job);

    /** What holds on a level that may not yet resolve all features. */
    Convergence
    on_level(unsigned int level);

    /** What the user should know about the latest such level; may be empty. */
    std::string
    notice() const;

    /** The corner whose grading is too weak for the method's order, if any. */
    std::optional<Corner> weakest;

  private:
    const Job              &job;
    Convergence             expected;
    std::vector<RobinLayer> layers;

    /** One with a jump that the latest level does not resolve. */
    std::optional<RobinLayer> unresolved;
  };
} // namespace CornerMG::internal

#endif
