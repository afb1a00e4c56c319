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

    AccuracyRun
    time(const std::string &name, const double accuracy, Settings settings)
    {
      settings.insert(settings.end(),
                      {{"Problem/Accuracy", concatenate(accuracy)},
                       {"Solver/Threads", "1"},
                       {"Output/Directory", directory.string()},
                       {"Output/Write solution", "false"}});
      Parameters parameters;
      for (const auto &[path, value] : settings)
        parameters.set(path, value);
      Results           results;
      const Measurement best = best_of(3, [&]() {
        std::ostringstream  log;
        internal::Stopwatch watch;
        results = run(parameters, log);
        return Measurement{name, watch.lap()};
      });
      internal::require(results.status == "solved", name, ": ",
                        results.failure);
      return {best, accuracy, results.levels.back().n_unknowns};
    }
  } // namespace

  std::vector<AccuracyRun>
  run_high_degrees()
  {
    const auto board = [mesh = write_checkerboard()](
                         const char *const coefficients) -> Settings {
      return {{"Mesh/Domain", mesh},
              {"Problem/Coefficient", coefficients},
              {"Problem/Right hand side", "0"},
              {"Boundary/Dirichlet", "1: 0; 2: 1"}};
    };
    return {time("L-shape", 1e-10, {}),
            time("Exponent 1/3, off the origin", 1e-8,
                 {{"Mesh/Domain", "polygon"},
                  {"Mesh/Polygon",
                   "5,3; 6.2,3; 5.6,3.6; 5,4.5; 4.1,4; 3.7,3; 4.6,2.7; 5,1.8"},
                  {"Problem/Right hand side", "0"},
                  {"Problem/Exact solution",
                   "((x-5)^2 + (y-3)^2)^(1/6) * sin(atan2(8 - x - y, y - x + "
                   "2) / 3 + pi/4) + y - 3"},
                  {"Boundary/Dirichlet", "1: 0; 2, 3, 4, 5, 6, 7: exact"}}),
            time("Checkerboard of contrast 20, off the origin", 1e-8,
                 board("1: 20; 2: 1")),
            time("Kellogg's, exponent 0.1, off the origin", 1e-8,
                 board("1: 161.4476387975881; 2: 1")),
            time("Edge crack in a sheet, with K and T", 1e-8,
                 {{"Problem/Equation", "plane stress"},
                  {"Mesh/Domain", "polygon"},
                  {"Mesh/Polygon", "0,-1; 1,-1; 1,1; 0,1; 0,0; 0.5,0; 0,0"},
                  {"Boundary/Traction", "1: (0, -1); 3: (0, 1)"}}),
            time("Star with 10 re-entrant corners", 1e-8, star(10)),
            time("Star with 100 re-entrant corners", 1e-8, star(100))};
  }
} // namespace Benchmarks
