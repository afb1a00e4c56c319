#include "app/running.h"

namespace Testing
{
  TEST(HighDegree, AKinkBesideALineOfTheMeshStaysInsideTheErrorBar)
  {
    for (const double kink : {0.126, 0.0635, 0.3})
      {
        const Results results =
          run_file("", {{"Mesh/Domain", "square"},
                        {"Problem/Coefficient",
                         concatenate("1 + abs(x - ", kink, ")")},
                        {"Problem/Right hand side", "0"},
                        {"Problem/Accuracy", "1e-5"},
                        {"Boundary/Dirichlet", "left: 0; right: 1"}});
        // The layers are resistances in series.
        const double energy = 1 / (std::log(1 + kink) + std::log(2 - kink));
        expect_inside(results.extrapolated_energy.value(), energy,
                      1e-5 * energy);
      }
  }

  TEST(HighDegree, RoundOffInALoadThatIsZeroIsNoJump)
  {
    const Results results =
      run_file("", {{"Mesh/Domain", "square"},
                    {"Problem/Equation", "plate"},
                    {"Problem/Exact solution", "exp(x) * sin(y)"},
                    {"Problem/Right hand side", "exact"},
                    {"Boundary/Clamped", "all: exact"},
                    {"Problem/Accuracy", "1e-6"},
                    {"Output/Points", "0.3,0.6"}});
    expect_inside(results.extrapolated_point_values.at(0),
                  std::exp(0.3) * std::sin(0.6), 1e-5);
  }

  TEST(HighDegree, AStiffPartOfAPlateThatTurnsStaysInsideTheErrorBar)
  {
    // A cantilever of three unit squares with a force at its end is a beam for
    // ν = 0: the deflection is the integral of (3 - x)² / D.
    std::string nodes, cells;
    for (int k = 0; k < 4; ++k)
      nodes +=
        concatenate(2 * k + 1, ' ', k, " 0 0\n", 2 * k + 2, ' ', k, " 1 0\n");
    for (int k = 0; k < 3; ++k)
      for (const int half : {0, 1})
        cells +=
          concatenate(2 * k + half + 1, " 2 1 ", k + 1, ' ', 2 * k + 1, ' ',
                      2 * k + 3 + half, ' ', 2 * k + 4 - 2 * half, '\n');
    const Scratch scratch;
    const Results results = run_file(
      "",
      {{"Mesh/Domain",
        scratch
          .write("beam.msh",
                 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n" + nodes +
                   "$EndNodes\n$Elements\n6\n" + cells + "$EndElements\n")
          .string()},
       {"Problem/Equation", "plate"},
       {"Problem/Poisson ratio", "0"},
       {"Problem/Flexural rigidity", "1: 1; 2: 1e4; 3: 1"},
       {"Problem/Right hand side", "0"},
       {"Problem/Accuracy", "1e-3"},
       {"Boundary/Parts", "root: x < 0.01; tip: x > 2.99"},
       {"Boundary/Clamped", "root"},
       {"Boundary/Edge force", "tip: 1"},
       {"Output/Points", "3,0.5"}});
    expect_inside(results.extrapolated_point_values.at(0), (19 + 7e-4 + 1) / 3,
                  1e-6);
  }
} // namespace Testing
