#include <cornermg/base/stopwatch.h>
#include <cornermg/lattice/lattice.h>

#include "backend/mode_solver.h"
#include "parts.h"
#include "runs.h"
#include "table.h"

namespace Benchmarks
{
  using namespace CornerMG;

  void
  measure_eigenvalues()
  {
    // The study seeks one more than it is asked for.
    constexpr unsigned int count = 10 + 1;
    print_heading({"Case", "Unknowns", "One solve, s", "Ten eigenvalues, s",
                   "In solves", "Bytes/unknown"});
    for (const char *const key : {"p1", "p2", "clamped"})
      {
        const Case        &problem = find_case(key);
        const unsigned int level   = problem.levels[0];
        const Method       method  = problem.method(level);
        const auto         modes   = [&]() {
          internal::Stopwatch  watch;
          internal::ModeSolver solver(std::make_shared<Lattice>(method), {},
                                                count);

          internal::require(solver.solve(level).report.converged,
                                      "The eigenvalues have not converged.");
          return Measurement{"modes", watch.lap()};
        };
        const std::vector<Measurement> runs =
          interleave({[&]() { return lattice(method, level); }, modes});
        print_row({problem.name, whole(runs[0].n_unknowns),
                   format_number("%.3f", runs[0].seconds),
                   ratio(runs[1].seconds),
                   whole(runs[1].seconds / runs[0].seconds),
                   whole(runs[1].bytes / runs[0].n_unknowns)});
      }
  }
} // namespace Benchmarks
