#ifndef cornermg_tests_hp_problems_h
#define cornermg_tests_hp_problems_h

#include <cornermg/base/text.h>

#include "app/running.h"

namespace Testing
{
  /** Run to an accuracy, which must be reached. */
  inline Results
  solve_to(const std::string  &accuracy,
           Settings            settings,
           const Communicator &communicator = {})
  {
    settings.emplace_back("Problem/Accuracy", accuracy);
    if (std::any_of(settings.begin(), settings.end(), [](const auto &entry) {
          return entry.first == "Mesh/Polygon";
        }))
      settings.emplace_back("Mesh/Domain", "polygon");
    const Results results = run_file("", settings, communicator);
    EXPECT_EQ(results.status, "solved") << results.failure;
    return results;
  }

  /**
   * The error bar holds a value that is known to @p known, and is within a
   * relative accuracy.
   */
  inline void
  expect_digits(const Estimate &estimate,
                const double    truth,
                const double    accuracy,
                const double    known = 0)
  {
    EXPECT_NEAR(estimate.value, truth,
                estimate.error + known + 1e-15 * std::abs(truth));
    EXPECT_LE(estimate.error, accuracy * std::abs(truth));
  }

  /**
   * A square of side 2 about a point, in Gmsh's format. Its first and third
   * quadrants are the region 1, and the others 2. Its left and right sides are
   * the parts 1 and 2.
   */
  inline std::string
  checkerboard(const Vec2 center)
  {
    std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n";
    for (int j = 0; j < 3; ++j)
      for (int i = 0; i < 3; ++i)
        text += concatenate(3 * j + i + 1, " ", center.x + i - 1, " ",
                            center.y + j - 1, " 0\n");
    return text + R"($EndNodes
$Elements
8
1 1 2 1 1 1 4
2 1 2 1 1 4 7
3 1 2 2 2 3 6
4 1 2 2 2 6 9
5 3 2 1 1 1 2 5 4
6 3 2 2 2 2 3 6 5
7 3 2 2 2 4 5 8 7
8 3 2 1 1 5 6 9 8
$EndElements
)";
  }
} // namespace Testing

#endif
