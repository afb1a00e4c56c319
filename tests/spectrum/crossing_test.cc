#include "spectrum/known_spectra.h"

namespace Testing
{
  namespace
  {
    /** A unit square of 32 cells, and apart from it one of 2 with this side. */
    std::string
    two_squares(const double side)
    {
      std::string nodes, cells;
      int         n_nodes = 0, n_cells = 0;
      for (const auto &[left, size, n] :
           {std::tuple(0., 1., 4), std::tuple(2., side, 1)})
        for (int j = 0; j <= n; ++j)
          for (int i = 0; i <= n; ++i)
            {
              const int v = ++n_nodes;
              nodes += concatenate(v, ' ', left + size * i / n, ' ',
                                   size * j / n, " 0\n");
              if (i == n || j == n)
                continue;
              cells += concatenate(n_cells + 1, " 2 0 ", v, ' ', v + 1, ' ',
                                   v + n + 2, '\n', n_cells + 2, " 2 0 ", v,
                                   ' ', v + n + 2, ' ', v + n + 1, '\n');
              n_cells += 2;
            }
      return concatenate("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n",
                         n_nodes, '\n', nodes, "$EndNodes\n$Elements\n",
                         n_cells, '\n', cells, "$EndElements\n");
    }
  } // namespace

  TEST(Eigenvalues, AModeThatIsAboutToPassWidensTheErrorBar)
  {
    // The larger square has the lowest mode, but far more error on each level.
    for (const auto &[side, accuracy] :
         {std::pair(1.012, 5e-3), std::pair(1.0002, 1e-4)})
      {
        const Scratch       scratch;
        const KnownSpectrum squares = {
          {{"Mesh/Domain",
            scratch.write("squares.msh", two_squares(side)).string()},
           {"Discretization/Method", "sip"}},
          {2 * pi * pi / (side * side)}};
        squares.expect({{"Problem/Accuracy", concatenate(accuracy)}}, accuracy);
      }
  }

  TEST(Eigenvalues, ErrorBarsHoldWhileLowerModesStillRise)
  {
    constexpr double side = 1.648;
    const Scratch    scratch;
    KnownSpectrum    plates = {
         {{"Mesh/Domain",
           scratch.write("squares.msh", two_squares(side)).string()},
          {"Problem/Equation", "plate"},
          {"Boundary/Simply supported", "all"}},
         {}};
    for (const double size : {1., side})
      for (const Known &membrane : lowest(12, 1, on_unit_square))
        plates.values.emplace_back(std::pow(membrane.value / (size * size), 2));
    std::sort(plates.values.begin(), plates.values.end(),
              [](const Known &a, const Known &b) { return a.value < b.value; });
    plates.values.resize(12, 0);
    for (const char *const level : {"3", "4"})
      plates.expect({{"Mesh/Refinements", level}}, INFINITY);
  }
} // namespace Testing
