#include <cornermg/mesh/domains.h>

#include <gtest/gtest.h>

#include <map>

#include "lattice/packs/lanes.h"
#include "lattice/patch_mesh.h"

namespace Testing
{
  using namespace CornerMG;
  using namespace CornerMG::internal;

  TEST(PatchMesh, LeavesFewLanesEmpty)
  {
    constexpr unsigned int level = 9;
    Problem                problem(Domains::l_shape());
    problem.right_hand_side = 1;
    const auto method       = make_discretization(problem);
    auto       mesh =
      std::make_unique<PatchMesh>(*method, Communicator(), 6 * n_lanes);
    while (mesh->level < level)
      mesh = std::make_unique<PatchMesh>(mesh.get());

    std::map<std::size_t, std::size_t> counts;
    for (const Patch &patch : mesh->patches)
      ++counts[patch.n];
    std::size_t n_cells = 0, n_empty = 0;
    for (const auto &[n, count] : counts)
      {
        n_cells += n * n * count;
        n_empty += n * n * ((n_lanes - count % n_lanes) % n_lanes);
      }
    EXPECT_EQ(n_cells, problem.mesh.triangles.size() << (2 * level));
    // Of 96 large patches six touch the corner, so the others would leave 6% empty.
    EXPECT_LT(n_empty, n_cells / 50);
  }
} // namespace Testing
