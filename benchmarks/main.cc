#include <cornermg/app/driver.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/text.h>
#include <cornermg/base/threads.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>

#include <deal.II/base/mpi.h>

#include <iostream>
#include <thread>

#include "cases.h"
#include "high_degree.h"
#include "own_code.h"

namespace
{
  using namespace Benchmarks;
  using namespace CornerMG;
  using internal::concatenate;
  using internal::format_number;

  void
  print_row(const std::vector<std::string> &cells)
  {
    std::cout << "| " << internal::join(cells, " | ") << " |" << std::endl;
  }

  void
  print_heading(const std::vector<std::string> &columns)
  {
    std::cout << '\n';
    print_row(columns);
    print_row(std::vector<std::string>(columns.size(), "---"));
  }

  std::string
  whole(const double value)
  {
    return format_number("%.0f", value);
  }

  std::string
  ratio(const double value)
  {
    return format_number(value < 3 ? "%.2f" : "%.1f", value);
  }

  double
  count_unknowns(const Method &method, const unsigned int level)
  {
    Lattice backend(method);
    backend.refine_to(level);
    return static_cast<double>(backend.n_unknowns());
  }

  /**
   * The bytes that the cycles must move if nothing stays in cache from one
   * sweep to the next.
   */
  double
  cycle_traffic(const Method      &method,
                const Measurement &run,
                const double       n_unknowns)
  {
    const Lattice            backend(method);
    const MultigridSettings &cycle = backend.settings.multigrid;
    const double per_unknown = (backend.uses_single_precision() ? 4. : 8.) *
                               (2 + 3 * (cycle.pre_steps + cycle.post_steps));
    const double all_levels = cycle.cycle == CycleType::w    ? 2 :
                              cycle.continuous_coarse_levels ? 1 + 2. / 9 :
                                                               4. / 3;
    return run.iterations * n_unknowns * per_unknown * all_levels;
  }

  /**
   * Compare on each level. After the first, only peers within 1.5 times the
   * best time go on.
   */
  void
  compare(const std::string                         &name,
          const std::function<Method(unsigned int)> &method_for,
          const std::vector<unsigned int>           &levels,
          std::vector<Peer>                          peers,
          const bool                                 with_assembled)
  {
    static const double bandwidth = triad_bandwidth();
    for (const unsigned int level : levels)
      {
        const Method             method = method_for(level);
        const LinearSystem       system = linear_system(method, level);
        const double             n      = system.size();
        const unsigned int       n_runs = n < 1.5e6 ? 3 : 1;
        std::vector<Measurement> ours   = {
            best_of(3, [&]() { return lattice(method, level); })};
        if (with_assembled && level == levels[0])
          ours.push_back(
            best_of(n_runs, [&]() { return assembled(method, level); }));
        std::vector<Measurement> theirs;
        double                   best = std::numeric_limits<double>::infinity();
        for (const Peer peer : peers)
          best =
            std::min(best,
                     theirs
                       .emplace_back(best_of(peer == peers[0] ? n_runs : 1,
                                             [&]() { return peer(system); }))
                       .seconds);

        ours.insert(ours.end(), theirs.begin(), theirs.end());
        for (const Measurement &run : ours)
          {
            const double difference = std::abs(run.energy / ours[0].energy - 1);
            internal::require(difference <
                                (method->element().has_slopes() ? 1e-3 : 1e-6),
                              run.name, " differs from the lattice by ",
                              difference, ".");
            print_row({name, whole(n), run.name, std::to_string(run.iterations),
                       whole(1e9 * run.seconds / n), whole(run.bytes / n),
                       ratio(best / run.seconds),
                       run.cycle_seconds > 0 ?
                         whole(100 * cycle_traffic(method, run, n) /
                               run.cycle_seconds / bandwidth) +
                           "%" :
                         "",
                       format_number("%.0e", difference)});
          }
        for (std::size_t i = peers.size(); i-- > 0;)
          if (theirs[i].seconds > 1.5 * best)
            peers.erase(peers.begin() + static_cast<std::ptrdiff_t>(i));
      }
  }

  void
  compare_all(const std::string &selection, const bool is_quick)
  {
    print_heading({"Case", "Unknowns", "Solver", "Iterations", "ns/unknown",
                   "Bytes/unknown", "Speed/best peer", "Cycle/triad",
                   "Difference"});
    const auto l_shape = [](const char *const method) {
      return [method](const unsigned int level) {
        return on_l_shape(method, level);
      };
    };
    const auto levels = [&](const std::vector<unsigned int> &all) {
      return is_quick ? std::vector{all[0]} : all;
    };
    const std::vector<Peer> all_peers = {boomer_amg, trilinos_ml, cholmod,
                                         mumps};
    if (selection == "peers" || selection == "p1")
      compare("P1", l_shape("continuous"), levels({9, 10, 11}), all_peers,
              true);
    if (selection == "peers" || selection == "sip")
      compare("SIP", l_shape("sip"), levels({8, 9}), all_peers, true);
    if (selection == "peers" || selection == "morley")
      compare("Morley", l_shape("morley"), levels({8, 9}), {mumps, cholmod},
              true);
    if (selection == "peers" || selection == "gmsh")
      compare(
        "P1, Gmsh",
        [method = on_perforated_square()](unsigned int /*level*/) {
          return method;
        },
        levels({4, 5}), all_peers, false);
  }

  void
  compare_full_multigrid(const bool is_quick)
  {
    const std::array<std::array<const char *, 3>, 2> loads = {
      {{"polynomial", "x * y * (1 - x^2) * (1 - y^2)",
        "6 * x * y * (2 - x^2 - y^2)"},
       {"singular", "(1 - x^2) * (1 - y^2) * r^(2/3) * sin(2/3 * theta)",
        "r^(2/3) * sin(2/3 * theta) * (4 - 2 * r^2) + 8/3 * r^(-1/3) * (y * (1 "
        "- x^2) * cos(theta / 3) - x * (1 - y^2) * sin(theta / 3))"}}};
    print_heading({"Load", "Unknowns", "FMG, ns/unknown",
                   "Stock deal.II, ns/unknown", "Speed", "L2 error/discrete",
                   "Energy error/discrete"});
    const unsigned int level = is_quick ? 9 : 10;
    for (const auto &[name, solution, load] : loads)
      {
        Problem problem(Domains::l_shape());
        problem.exact_solution  = Formula::parse(solution);
        problem.right_hand_side = Formula::parse(load);
        const Method method     = make_discretization(problem);
        double       l2         = 0;
        double       energy     = 0;
        const double ours       = best_of(3, [&]() {
                              return full_multigrid(method, level, l2, energy);
                            }).seconds;
        const double theirs     = stock_deal_ii(method, level).seconds;
        const double n          = count_unknowns(method, level);
        print_row({name, whole(n), whole(1e9 * ours / n),
                   whole(1e9 * theirs / n), whole(theirs / ours), ratio(l2),
                   ratio(energy)});
      }
  }

  void
  measure_size(const bool is_quick)
  {
    print_heading(
      {"Refinements", "Unknowns", "Iterations", "ns/unknown", "Bytes/unknown"});
    for (unsigned int level = 10; level <= (is_quick ? 11 : 13); ++level)
      {
        const Method      method = on_l_shape("continuous", level);
        const Measurement run =
          best_of(level < 13 ? 3 : 2, [&]() { return lattice(method, level); });
        const double n = count_unknowns(method, level);
        print_row({std::to_string(level), whole(n),
                   std::to_string(run.iterations), whole(1e9 * run.seconds / n),
                   whole(run.bytes / n)});
      }
  }

  void
  measure_threads()
  {
    print_heading({"Task", "One thread", "Two threads", "Speed-up"});
    const auto row = [](const std::string &name, const char *const format,
                        const bool                     is_rate,
                        const std::function<double()> &measure) {
      set_thread_limit(1);
      const double one = measure();
      set_thread_limit(2);
      const double two = measure();
      print_row({name, format_number(format, one), format_number(format, two),
                 ratio(is_rate ? two / one : one / two)});
    };
    row("Triad", "%.1f GB/s", true, []() { return triad_bandwidth() / 1e9; });
    for (const auto &entry : {std::pair("continuous", 11U),
                              std::pair("sip", 9U), std::pair("morley", 9U)})
      row(concatenate(entry.first, ", level ", entry.second), "%.2f s", false,
          [&]() {
            return best_of(3,
                           [&]() {
                             return lattice(on_l_shape(entry.first,
                                                       entry.second),
                                            entry.second);
                           })
              .seconds;
          });
  }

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
    const std::vector<AccuracyRun> runs = run_high_degrees();
    const LinearSystem system = linear_system(on_l_shape("continuous", 9), 9);
    const double       unit =
      best_of(3, [&]() { return boomer_amg(system); }).seconds;
    print_heading(
      {"Problem", "Accuracy", "Unknowns", "Seconds", "T/seconds", "MB"});
    for (const auto &[measurement, accuracy, n_unknowns] : runs)
      print_row(
        {measurement.name, concatenate(accuracy), std::to_string(n_unknowns),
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

  /** The lattice alone for a few seconds, to run under a profiler. */
  void
  profile(const std::string &name, const unsigned int level)
  {
    const Method method =
      name == "gmsh" ? on_perforated_square() : on_l_shape(name, level);
    const auto        run = [&]() { return lattice(method, level); };
    const Measurement best =
      best_of(1 + static_cast<unsigned int>(2 / run().seconds), run);
    const double n = count_unknowns(method, level);
    std::cout << best.iterations << " iterations, "
              << whole(1e9 * best.seconds / n) << " ns an unknown, of which "
              << whole(1e9 * best.cycle_seconds / n) << " in cycles\n";
  }

  /**
   * One row for the ranks of this run. Times mean something only with a core
   * for each.
   */
  void
  measure_ranks(const Communicator &world, const bool with_heading)
  {
    constexpr unsigned int level  = 11;
    const Method           method = on_l_shape("continuous", level);
    const bool             has_cores =
      world.n_ranks_on_machine() <= std::thread::hardware_concurrency();
    const double seconds =
      has_cores ?
        best_of(3, [&]() { return lattice(method, level, world); }).seconds :
        0;
    Lattice backend(method, {}, world);
    backend.refine_to(level);
    internal::message_count() = {};
    const double iterations   = lattice(method, level, world).iterations;
    const auto [exchanges, messages, bytes] = internal::message_count();
    const auto most                         = [&](const std::size_t count) {
      return world.max(static_cast<double>(count));
    };
    const std::vector<std::string> row = {
      std::to_string(world.size()),
      has_cores ? ratio(seconds) : "",
      whole(iterations),
      format_number("%.3f", most(backend.partition().n_owned()) * world.size() /
                              backend.partition().n_global()),
      whole(most(exchanges) / iterations),
      whole(most(messages) / iterations),
      whole(most(bytes) / iterations / 1e3)};
    if (world.rank() > 0)
      return;
    if (with_heading)
      print_heading({"Ranks", "Seconds", "Iterations", "Largest share/mean",
                     "Exchanges/iteration", "Messages/iteration",
                     "kB/iteration"});
    print_row(row);
  }
} // namespace

int
main(int argc, char **argv)
try
  {
    const std::string part     = argc > 1 ? argv[1] : "";
    const bool        is_quick = argc > 2 && std::string(argv[2]) == "--quick";
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    const Communicator                             world(MPI_COMM_WORLD);
    set_thread_limit(1);
    if (part == "profile" && argc == 4)
      profile(argv[2], std::stoi(argv[3]));
    else if (part == "fmg")
      compare_full_multigrid(is_quick);
    else if (part == "size")
      measure_size(is_quick);
    else if (part == "threads")
      measure_threads();
    else if (part == "accuracy")
      measure_accuracy();
    else if (part == "digits")
      measure_high_degrees();
    else if (part == "own")
      measure_own_code();
    else if (part == "ranks")
      measure_ranks(world, world.size() == 1);
    else
      {
        internal::require(
          part == "peers" || part == "p1" || part == "sip" ||
            part == "morley" || part == "gmsh",
          "Usage: benchmark "
          "peers|p1|sip|morley|gmsh|fmg|size|threads|accuracy|digits|own|ranks "
          "[--quick]\n       benchmark profile METHOD|gmsh LEVEL");
        compare_all(part, is_quick);
      }
    return 0;
  }
catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
