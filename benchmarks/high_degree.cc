#include <cornermg/app/driver.h>
#include <cornermg/base/stopwatch.h>

#include <fstream>

#include "high_degree.h"

namespace Benchmarks
{
  using namespace CornerMG;
  using internal::concatenate;

  namespace
  {
    using Settings = std::vector<std::pair<std::string, std::string>>;

    const std::filesystem::path directory = "benchmark_output";

    /**
     * Four squares around (5, 3), in the regions 1 and 2, between the parts 1
     * and 2.
     */
    std::string
    write_checkerboard()
    {
      std::filesystem::create_directories(directory);
      std::ofstream file(directory / "checkerboard.msh");
      file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n";
      for (int j = 0; j < 3; ++j)
        for (int i = 0; i < 3; ++i)
          file << 3 * j + i + 1 << ' ' << 4 + i << ' ' << 2 + j << " 0\n";
      file << "$EndNodes\n$Elements\n8\n1 1 2 1 1 1 4\n2 1 2 1 1 4 7\n3 1 2 2 "
              "2 3 6\n4 1 2 2 2 6 9\n"
              "5 3 2 1 1 1 2 5 4\n6 3 2 2 2 2 3 6 5\n7 3 2 2 2 4 5 8 7\n8 3 2 "
              "1 1 5 6 9 8\n$EndElements\n";
      return (directory / "checkerboard.msh").string();
    }

    /** A star whose teeth have the same shape for any number of them. */
    Settings
    star(const unsigned int n_teeth)
    {
      std::string polygon;
      for (unsigned int k = 0; k < 2 * n_teeth; ++k)
        {
          const double radius = 1 - (k % 2) * pi / n_teeth;
          polygon += concatenate(radius, " * cos(", k, " * pi/", n_teeth, "), ",
                                 radius, " * sin(", k, " * pi/", n_teeth, ");");
        }
      return {{"Mesh/Domain", "polygon"}, {"Mesh/Polygon", polygon}};
    }

    struct Task
    {
      double                       accuracy;
      std::function<Measurement()> run;
    };

    Task
    task(const std::string &name, const double accuracy, Settings settings)
    {
      settings.insert(settings.end(),
                      {{"Problem/Accuracy", concatenate(accuracy)},
                       {"Solver/Threads", "1"},
                       {"Output/Directory", directory.string()},
                       {"Output/Write solution", "false"}});
      return {accuracy, [name, settings]() {
                Parameters parameters;
                for (const auto &[path, value] : settings)
                  parameters.set(path, value);
                std::ostringstream  log;
                internal::Stopwatch watch;
                const Results       results = run(parameters, log);
                Measurement         measurement{name, watch.lap()};
                internal::require(results.status == "solved", name, ": ",
                                  results.failure);
                measurement.n_unknowns =
                  static_cast<double>(results.levels.back().n_unknowns);
                return measurement;
              }};
    }
  } // namespace

  std::vector<AccuracyRun>
  run_high_degrees(const std::vector<std::function<Measurement()>> &peers,
                   double &peer_seconds)
  {
    const auto board = [mesh = write_checkerboard()](
                         const char *const coefficients) -> Settings {
      return {{"Mesh/Domain", mesh},
              {"Problem/Coefficient", coefficients},
              {"Problem/Right hand side", "0"},
              {"Boundary/Dirichlet", "1: 0; 2: 1"}};
    };
    const std::vector<Task> tasks = {
      task("L-shape", 1e-10, {}),
      task("Its first ten eigenvalues", 1e-10,
           {{"Study/Type", "eigenvalues"}, {"Study/Count", "10"}}),
      task("Exponent 1/3, off the origin", 1e-8,
           {{"Mesh/Domain", "polygon"},
            {"Mesh/Polygon",
             "5,3; 6.2,3; 5.6,3.6; 5,4.5; 4.1,4; 3.7,3; 4.6,2.7; 5,1.8"},
            {"Problem/Right hand side", "0"},
            {"Problem/Exact solution",
             "((x-5)^2 + (y-3)^2)^(1/6) * sin(atan2(8 - x - y, y - x + "
             "2) / 3 + pi/4) + y - 3"},
            {"Boundary/Dirichlet", "1: 0; 2, 3, 4, 5, 6, 7: exact"}}),
      task("Checkerboard of contrast 20, off the origin", 1e-8,
           board("1: 20; 2: 1")),
      task("Kellogg's, exponent 0.1, off the origin", 1e-8,
           board("1: 161.4476387975881; 2: 1")),
      task("Edge crack in a sheet, with K and T", 1e-8,
           {{"Problem/Equation", "plane stress"},
            {"Mesh/Domain", "polygon"},
            {"Mesh/Polygon", "0,-1; 1,-1; 1,1; 0,1; 0,0; 0.5,0; 0,0"},
            {"Boundary/Traction", "1: (0, -1); 3: (0, 1)"}}),
      task("Star with 10 re-entrant corners", 1e-8, star(10)),
      task("Star with 100 re-entrant corners", 1e-8, star(100))};
    std::vector<std::function<Measurement()>> solvers;
    solvers.reserve(tasks.size() + peers.size());
    for (const Task &each : tasks)
      solvers.push_back(each.run);
    solvers.insert(solvers.end(), peers.begin(), peers.end());
    const std::vector<Measurement> best = interleave(solvers);
    peer_seconds                        = best.back().seconds;
    for (std::size_t k = tasks.size(); k < best.size(); ++k)
      peer_seconds = std::min(peer_seconds, best[k].seconds);
    std::vector<AccuracyRun> runs;
    runs.reserve(tasks.size());
    for (std::size_t k = 0; k < tasks.size(); ++k)
      runs.push_back({best[k], tasks[k].accuracy});
    return runs;
  }
} // namespace Benchmarks
