#include <fstream>
#include <map>

#include "parts.h"
#include "runs.h"
#include "table.h"

namespace Benchmarks
{
  using namespace CornerMG;

  namespace
  {
    /** One case at one size. */
    struct Outcome
    {
      std::string name;
      Measurement ours;

      /** The best peer that needs only the matrix, and the geometric one. */
      Measurement                matrix_only;
      std::optional<Measurement> geometric;
    };

    /**
     * The fastest settings of each family that converges, on a small system.
     */
    std::vector<Peer>
    qualify(LinearSystem system)
    {
      // An iteration that takes longer has lost to the direct solvers.
      system.most_iterations = 80;
      const bool is_body     = !system.motions.empty();
      std::map<Peer::Family, std::pair<double, Peer>> best;
      for (const std::vector<Peer> &peers :
           {direct_peers(), algebraic_peers(is_body), petsc_peers(is_body)})
        for (const Peer &peer : peers)
          {
            if (peer.family == Peer::Family::geometric &&
                system.prolongations.empty())
              continue;
            // One slow moment of the machine must not put a good setting out.
            const Measurement run =
              best_of(peer.family == Peer::Family::algebraic ? 3 : 1,
                      [&]() { return run_peer(peer, system); });
            if (static_cast<int>(run.iterations) < system.most_iterations &&
                run.residual < 1e-3 &&
                (best.count(peer.family) == 0 ||
                 run.seconds < best[peer.family].first))
              best[peer.family] = {run.seconds, peer};
          }
      std::vector<Peer> winners;
      winners.reserve(best.size());
      for (const auto &[family, entry] : best)
        winners.push_back(entry.second);
      return winners;
    }

    /** Print all runs, and drop the peers that are far behind. */
    Outcome
    compare(const Case        &problem,
            const unsigned int level,
            std::vector<Peer> &peers)
    {
      const Method       method = problem.method(level);
      const LinearSystem system = linear_system(method, level);
      std::vector<std::function<Measurement()>> solvers = {
        [&]() { return lattice(method, level); }};
      for (const Peer &peer : peers)
        solvers.emplace_back([&]() { return run_peer(peer, system); });
      std::vector<Measurement> runs = interleave(solvers);
      runs[0].residual              = lattice(method, level, {}, true).residual;

      Outcome outcome{problem.name, runs[0], {"", 1e300}, {}};
      for (std::size_t k = 1; k < runs.size(); ++k)
        if (peers[k - 1].family == Peer::Family::geometric)
          outcome.geometric = runs[k];
        else if (runs[k].seconds < outcome.matrix_only.seconds)
          outcome.matrix_only = runs[k];
      const double n = system.matrix.size();
      for (const Measurement &run : runs)
        {
          const double difference = std::abs(run.energy / runs[0].energy - 1);
          internal::require(difference <
                              (method->element().has_slopes() ? 1e-3 : 1e-6),
                            run.name, " differs from the lattice by ",
                            difference, ".");
          print_row({problem.name, whole(n), run.name,
                     std::to_string(run.iterations),
                     whole(1e9 * run.seconds / n), whole(run.bytes / n),
                     format_number("%.0e", run.residual),
                     format_number("%.0e", difference)});
        }
      for (std::size_t k = peers.size(); k-- > 0;)
        if (peers[k].family != Peer::Family::geometric &&
            runs[k + 1].seconds > 1.5 * outcome.matrix_only.seconds)
          peers.erase(peers.begin() + static_cast<std::ptrdiff_t>(k));
      return outcome;
    }

    /** Bars of the two ratios. */
    void
    draw(const std::vector<Outcome> &outcomes, std::ostream &svg)
    {
      constexpr int row = 26, left = 330, top = 34, width = 430;
      double        most = 1;
      for (const Outcome &o : outcomes)
        most = std::max(most, std::max(o.matrix_only.seconds,
                                       o.geometric ? o.geometric->seconds : 0) /
                                o.ours.seconds);
      svg << "<svg xmlns='http://www.w3.org/2000/svg' width='"
          << left + width + 40 << "' height='" << top + row * outcomes.size()
          << "' font-family='sans-serif' font-size='12'>\n"
          << "<rect width='100%' height='100%' fill='white'/>\n"
          << "<text x='10' y='18'>How many times as fast as "
          << "<tspan fill='#1f5fa8'>the best algebraic or direct solver</tspan>"
          << ", and as <tspan fill='#c2690f'>PETSc's multigrid on our "
          << "levels</tspan></text>\n";
      int y = top;
      for (const Outcome &o : outcomes)
        {
          const auto bar = [&](const Measurement &peer, const int shift,
                               const char *const color) {
            const double speed = peer.seconds / o.ours.seconds;
            svg << "<rect x='" << left << "' y='" << y + shift << "' width='"
                << whole(width * speed / most) << "' height='10' fill='"
                << color << "'/><text font-size='10' x='"
                << whole(left + 4 + width * speed / most) << "' y='"
                << y + shift + 9 << "'>" << whole(speed) << "</text>\n";
          };
          svg << "<text text-anchor='end' x='" << left - 8 << "' y='" << y + 15
              << "'>" << o.name << ", "
              << format_number("%.1f", o.ours.n_unknowns / 1e6)
              << " million</text>\n";
          bar(o.matrix_only, 0, "#1f5fa8");
          if (o.geometric)
            bar(*o.geometric, 11, "#c2690f");
          y += row;
        }
      svg << "</svg>\n";
    }
  } // namespace

  void
  compare_with_peers(const std::vector<Case> &cases, const bool is_quick)
  {
    print_heading({"Case", "Unknowns", "Solver", "Iterations", "ns/unknown",
                   "Bytes/unknown", "True residual", "Difference"});
    std::vector<Outcome> outcomes;
    for (const Case &problem : cases)
      {
        if (problem.has_quadrilaterals)
          continue;
        const unsigned int trial = problem.levels[0] - 1;
        std::vector<Peer>  peers =
          qualify(linear_system(problem.method(trial), trial));
        for (const unsigned int level : problem.levels)
          if (!is_quick || level == problem.levels[0])
            outcomes.push_back(compare(problem, level, peers));
      }

    print_heading({"Case", "Unknowns", "ns/unknown", "Best peer", "Speed",
                   "Speed/geometric"});
    for (const auto &[name, ours, peer, geometric] : outcomes)
      print_row({name, whole(ours.n_unknowns),
                 whole(1e9 * ours.seconds / ours.n_unknowns), peer.name,
                 ratio(peer.seconds / ours.seconds),
                 geometric ? ratio(geometric->seconds / ours.seconds) : ""});
    std::ofstream svg("speed.svg");
    draw(outcomes, svg);
  }

  void
  compare_assembled()
  {
    print_heading({"Case", "Unknowns", "Iterations", "ns/unknown",
                   "Of which set-up", "Peer", "Speed"});
    for (const char *const key : {"p1", "q1"})
      {
        const Case        &problem = find_case(key);
        const unsigned int level   = problem.levels[0];
        const LinearSystem system  = linear_system(problem.method(level), level,
                                                   problem.has_quadrilaterals);
        std::vector<std::function<Measurement()>> solvers = {
          [&]() { return assembled(problem, level); }};
        for (const Peer &peer : algebraic_peers(false))
          if (peer.name.rfind("BoomerAMG", 0) == 0)
            solvers.emplace_back(
              [&system, peer]() { return run_peer(peer, system); });
        const std::vector<Measurement> runs = interleave(solvers);
        const Measurement             &best =
          *std::min_element(runs.begin() + 1, runs.end(),
                            [](const Measurement &a, const Measurement &b) {
                              return a.seconds < b.seconds;
                            });
        internal::require(std::abs(best.energy / runs[0].energy - 1) < 1e-6,
                          best.name, " differs from the assembled back end.");
        const double n = runs[0].n_unknowns;
        print_row({problem.name, whole(n), std::to_string(runs[0].iterations),
                   whole(1e9 * runs[0].seconds / n),
                   whole(1e9 * runs[0].setup_seconds / n), best.name,
                   ratio(best.seconds / runs[0].seconds)});
      }
  }
} // namespace Benchmarks
