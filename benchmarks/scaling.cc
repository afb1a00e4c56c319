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

    /**
     * A shared machine may slow one of two cores for seconds on end. So all cases
     * take turns, which spreads the runs of each over minutes.
     */
    constexpr unsigned int n_rounds = 25;

    using Run = std::function<Measurement()>;

    /** The larger size of a case. */
    Run
    large_run(const char *const key, const Communicator &ranks = {})
    {
      const unsigned int level = find_case(key).levels[1];
      return [method = find_case(key).method(level), level, ranks]() {
        return lattice(method, level, ranks);
      };
    }

    /** A barrier at which no rank spins, which would slow the one that works. */
    void
    wait_asleep(const Communicator &world)
    {
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Ibarrier(world.get(), &request);
      for (int is_done = 0; is_done == 0;)
        {
          std::this_thread::sleep_for(std::chrono::milliseconds(5));
          MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
        }
    }

    /** For each case, the time on the first rank alone over that on all. */
    std::vector<std::string>
    speed_ups(const Communicator &world)
    {
      std::vector<Run> runs;
      for (const char *const key : methods)
        {
          runs.emplace_back([&world, alone = large_run(key)]() {
            const double seconds = world.rank() == 0 ? alone().seconds : 0;
            wait_asleep(world);
            return Measurement{"", world.max(seconds)};
          });
          runs.push_back(large_run(key, world));
        }
      const std::vector<Measurement> best = interleave(runs, n_rounds);
      std::vector<std::string>       ratios;
      for (std::size_t k = 0; k < best.size(); k += 2)
        ratios.push_back(ratio(best[k].seconds / best[k + 1].seconds));
      return ratios;
    }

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
    std::vector<std::pair<std::string, Run>> tasks = {
      {"Streaming triad", triad}};
    for (const char *const key : methods)
      tasks.emplace_back(find_case(key).name, large_run(key));
    std::vector<Run> runs;
    for (const auto &task : tasks)
      for (const unsigned int n : {1, 2})
        runs.emplace_back([&task, n]() {
          set_thread_limit(n);
          return task.second();
        });
    const std::vector<Measurement> best = interleave(runs, n_rounds);
    for (std::size_t k = 0; k < tasks.size(); ++k)
      {
        const double one = best[2 * k].seconds, two = best[2 * k + 1].seconds;
        print_row({tasks[k].first, format_number("%.3f", one),
                   format_number("%.3f", two), ratio(one / two)});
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
    const std::vector<std::string> gains =
      has_cores ? speed_ups(world) : std::vector<std::string>(methods.size());
    for (std::size_t k = 0; k < methods.size(); ++k)
      {
        const Run together                      = large_run(methods[k], world);
        internal::message_count()               = {};
        const double iterations                 = together().iterations;
        const auto [exchanges, messages, bytes] = internal::message_count();
        const auto most                         = [&](const std::size_t count) {
          return world.max(static_cast<double>(count)) / iterations;
        };
        const std::vector<std::string> row = {find_case(methods[k]).name,
                                              std::to_string(world.size()),
                                              whole(iterations),
                                              gains[k],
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
