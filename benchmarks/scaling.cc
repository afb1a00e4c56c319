#include <cornermg/base/partition.h>
#include <cornermg/base/threads.h>
#include <cornermg/mesh/domains.h>

#include <thread>

#include "parts.h"
#include "runs.h"
#include "table.h"

namespace Benchmarks
{
  using namespace CornerMG;

  namespace
  {
    /** The cases that stand for the methods. */
    constexpr std::array<const char *, 5> methods = {"p1", "p2", "sip",
                                                     "elasticity", "clamped"};

    /** Runs of a second vary more than those of the peers, and cost less. */
    constexpr unsigned int n_rounds = 7;

    void
    print_size(const Method &method, const unsigned int level)
    {
      const Measurement run =
        best_of(level < 13 ? 3 : 2, [&]() { return lattice(method, level); });
      print_row({std::to_string(level), whole(run.n_unknowns),
                 std::to_string(run.iterations),
                 whole(1e9 * run.seconds / run.n_unknowns),
                 whole(run.bytes / run.n_unknowns)});
    }

    /** The assembled back end's peak, meshes included and start-up aside. */
    void
    compare_memory(const Communicator &world)
    {
      if (world.rank() == 0)
        print_heading(
          {"Case", "Ranks", "MB on one rank", "MB on the largest", "Share"});
      for (const char *const key : {"p1", "q1"})
        {
          const Case &problem = find_case(key);
          const auto  peak    = [&](const Communicator &ranks) {
            return best_of(1,
                               [&]() {
                             return assembled(problem, problem.levels[0],
                                                  ranks);
                           })
              .bytes;
          };
          const double each  = world.max(peak(world));
          const double alone = world.max(world.rank() == 0 ? peak({}) : 0);
          if (world.rank() == 0)
            print_row({problem.name, std::to_string(world.size()),
                       whole(alone / 1e6), whole(each / 1e6),
                       ratio(each / alone)});
        }
    }
  } // namespace

  void
  measure_size(const bool is_quick)
  {
    print_heading(
      {"Refinements", "Unknowns", "Iterations", "ns/unknown", "Bytes/unknown"});
    for (unsigned int level = 10; level <= (is_quick ? 11 : 13); ++level)
      print_size(find_case("p1").method(level), level);
    Problem ring(Domains::curved_polygon(
      {{Domains::circle({0, 0}, 1)}, {Domains::circle({0.3, 0}, 0.2)}}));
    ring.right_hand_side = 1;
    const Method method  = make_discretization(ring);
    print_heading({"Refinements of a ring", "Unknowns", "Iterations",
                   "ns/unknown", "Bytes/unknown"});
    for (unsigned int level = 5; level <= (is_quick ? 7 : 9); ++level)
      print_size(method, level);
  }

  void
  measure_threads()
  {
    print_heading({"Task", "One thread, s", "Two threads, s", "Speed-up"});
    const auto row = [](const std::string                  &name,
                        const std::function<Measurement()> &run) {
      const auto on = [&](const unsigned int n) {
        return [&run, n]() {
          set_thread_limit(n);
          return run();
        };
      };
      const std::vector<Measurement> runs =
        interleave({on(1), on(2)}, n_rounds);
      print_row({name, format_number("%.3f", runs[0].seconds),
                 format_number("%.3f", runs[1].seconds),
                 ratio(runs[0].seconds / runs[1].seconds)});
    };
    row("Streaming triad", triad);
    for (const char *const key : methods)
      {
        const Case  &problem = find_case(key);
        const Method method  = problem.method(problem.levels[1]);
        row(problem.name, [&]() { return lattice(method, problem.levels[1]); });
      }
  }

  void
  measure_ranks(const Communicator &world)
  {
    const bool is_first = world.rank() == 0;
    const bool has_cores =
      world.n_ranks_on_machine() <= std::thread::hardware_concurrency();
    if (is_first)
      print_heading({"Case", "Ranks", "Iterations", "Speed-up",
                     "Exchanges/iteration", "Messages/iteration",
                     "kB/iteration"});
    for (const char *const key : methods)
      {
        const Case        &problem = find_case(key);
        const unsigned int level   = problem.levels[1];
        const Method       method  = problem.method(level);
        const auto  together = [&]() { return lattice(method, level, world); };
        std::string speed_up;
        if (has_cores)
          {
            const std::vector<Measurement> runs =
              interleave({[&]() {
                            return Measurement{
                              "", world.max(is_first ?
                                              lattice(method, level).seconds :
                                              0)};
                          },
                          together},
                         n_rounds);
            speed_up = ratio(runs[0].seconds / runs[1].seconds);
          }
        internal::message_count()               = {};
        const double iterations                 = together().iterations;
        const auto [exchanges, messages, bytes] = internal::message_count();
        const auto most                         = [&](const std::size_t count) {
          return world.max(static_cast<double>(count)) / iterations;
        };
        const std::vector<std::string> row = {problem.name,
                                              std::to_string(world.size()),
                                              whole(iterations),
                                              speed_up,
                                              whole(most(exchanges)),
                                              whole(most(messages)),
                                              whole(most(bytes) / 1e3)};
        if (is_first)
          print_row(row);
      }
    if (world.size() == 4)
      compare_memory(world);
  }
} // namespace Benchmarks
