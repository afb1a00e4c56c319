#ifndef cornermg_benchmarks_problems_h
#define cornermg_benchmarks_problems_h

#include <cornermg/base/communicator.h>
#include <cornermg/forms/discretization.h>

namespace Benchmarks
{
  using Method = std::shared_ptr<const CornerMG::Discretization>;

  /** A problem with a unit load, and a method for it. */
  struct Case
  {
    /** Its name on the command line, and in tables. */
    std::string key, name;

    /** The levels with about one and ten million unknowns. */
    std::vector<unsigned int> levels;

    /** The method, graded for a level. */
    std::function<Method(unsigned int)> method;

    /** Whether it is for the p4est back end. */
    bool has_quadrilaterals = false;
  };

  const std::vector<Case> &
  all_cases();

  const Case &
  find_case(const std::string &key);
} // namespace Benchmarks

#endif
