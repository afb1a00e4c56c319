#include <cornermg/app/driver.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/threads.h>

#include <deal.II/base/mpi.h>

#include "high_degree.h"
#include "own_code.h"
#include "parts.h"
#include "runs.h"
#include "table.h"

namespace
{
  using namespace Benchmarks;
  using namespace CornerMG;

  void
  measure_accuracy()
  {
    print_heading(
      {"Method", "Level", "Intensity factor", "Estimated error", "Seconds"});
    for (const char *const method : {"continuous", "singular-function"})
      {
        Parameters parameters;
        parameters.set("Problem/Accuracy", "1e-8");
        parameters.set("Discretization/Method", method);
        parameters.set("Output/Directory", "benchmark_output");
        parameters.set("Output/Write solution", "false");
        Results           results;
        const Measurement best   = best_of(3, [&]() {
          std::ostringstream  log;
          internal::Stopwatch watch;
          results = run(parameters, log);
          return Measurement{method, watch.lap()};
        });
        const Estimate    factor = *results.corners[0].intensity_factor;
        print_row({method, std::to_string(results.levels.back().refinements),
                   format_number("%.11f", factor.value),
                   format_number("%.1e", factor.error), ratio(best.seconds)});
      }
  }

  /** The unit T is tuned BoomerAMG's time on the smallest P1 case. */
  void
  measure_high_degrees()
  {
    const LinearSystem system = linear_system(find_case("p1").method(9), 9);
    double             unit   = 0;
    std::vector<std::function<Measurement()>> peers;
    for (const Peer &peer : algebraic_peers(false))
      if (peer.name.rfind("BoomerAMG", 0) == 0)
        peers.emplace_back(
          [&system, peer]() { return run_peer(peer, system); });
    const std::vector<AccuracyRun> runs = run_high_degrees(peers, unit);
    print_heading(
      {"Problem", "Accuracy", "Unknowns", "Seconds", "T/seconds", "MB"});
    for (const auto &[measurement, accuracy] : runs)
      print_row(
        {measurement.name, concatenate(accuracy), whole(measurement.n_unknowns),
         format_number("%.3f", measurement.seconds),
         ratio(unit / measurement.seconds), whole(measurement.bytes / 1e6)});
    std::cout << "\nT is " << ratio(unit) << " s.\n";
  }

  void
  measure_own_code()
  {
    print_heading({"Job", "Unit", "CornerMG", "deal.II", "Speed"});
    for (const auto &[job, unit, ours, theirs] : compare_own_code())
      print_row({job, unit, ratio(ours), ratio(theirs), ratio(theirs / ours)});
  }

  /** One back end alone for a few seconds, to run under a profiler. */
  void
  profile(const Case        &problem,
          const unsigned int level,
          const std::string &option)
  {
    const bool is_assembled = option == "assembled";
    set_thread_limit(option == "threads" ? 0 : 1);
    const Method method = problem.method(level);
    const auto   run    = [&]() {
      return is_assembled ? assembled(problem, level) : lattice(method, level);
    };
    const Measurement best =
      best_of(1 + static_cast<unsigned int>(1 / run().seconds), run);
    const double n = best.n_unknowns;
    std::cout << whole(n) << " unknowns, " << best.iterations << " iterations, "
              << whole(1e9 * best.seconds / n) << " ns an unknown, of which "
              << whole(1e9 * best.setup_seconds / n) << " in the set-up and "
              << whole(1e9 * best.cycle_seconds / n) << " in cycles\n";
  }
} // namespace

int
main(int argc, char **argv)
try
  {
    const std::string part     = argc > 1 ? argv[1] : "";
    const bool        is_quick = std::string(argv[argc - 1]) == "--quick";
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    const Communicator                             world(MPI_COMM_WORLD);
    set_thread_limit(1);
    if (part == "profile" && argc >= 4)
      profile(find_case(argv[2]), std::stoi(argv[3]), argc > 4 ? argv[4] : "");
    else if (part == "peers")
      {
        std::vector<Case> cases;
        for (int k = 2; k < argc - (is_quick ? 1 : 0); ++k)
          cases.push_back(find_case(argv[k]));
        compare_with_peers(cases.empty() ? all_cases() : cases, is_quick);
      }
    else if (part == "assembled")
      compare_assembled();
    else if (part == "fmg")
      compare_full_multigrid();
    else if (part == "size")
      measure_size(is_quick);
    else if (part == "threads")
      measure_threads();
    else if (part == "accuracy")
      measure_accuracy();
    else if (part == "digits")
      measure_high_degrees();
    else if (part == "eigenvalues")
      measure_eigenvalues();
    else if (part == "own")
      measure_own_code();
    else if (part == "ranks")
      measure_ranks(world);
    else
      internal::fail(
        "Usage: benchmark peers [CASE]... [--quick]\n"
        "       benchmark "
        "assembled|fmg|size|threads|accuracy|digits|eigenvalues|own|ranks\n"
        "       benchmark profile CASE LEVEL [assembled|threads]");
    return 0;
  }
catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
