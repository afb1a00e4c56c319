#include <cornermg/mesh/domains.h>

namespace CornerMG::Domains
{
  namespace
  {
    /** Triangles between vertex 0 and each two consecutive further vertices. */
    CoarseMesh
    fan(std::vector<Vec2> vertices,
        const std::vector<
          std::pair<std::string, std::vector<std::array<unsigned int, 2>>>>
          &parts)
    {
      CoarseMesh mesh;
      mesh.vertices = std::move(vertices);
      for (unsigned int v = 1; v + 1 < mesh.vertices.size(); ++v)
        mesh.triangles.push_back({0, v, v + 1});
      for (const auto &[name, edges] : parts)
        mesh.parts.push_back(
          {{name, std::to_string(mesh.parts.size() + 1)}, edges});
      return mesh;
    }
  } // namespace

  CoarseMesh
  square()
  {
    return fan({{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {{"left", {{3, 0}}},
                                                  {"right", {{1, 2}}},
                                                  {"bottom", {{0, 1}}},
                                                  {"top", {{2, 3}}}});
  }

  CoarseMesh
  l_shape()
  {
    return fan(
      {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}},
      {{"left", {{4, 5}, {5, 6}}},
       {"right", {{1, 2}}},
       {"bottom", {{6, 7}}},
       {"top", {{2, 3}, {3, 4}}},
       {"notch", {{7, 0}, {0, 1}}}});
  }

  CoarseMesh
  crack()
  {
    return fan({{0.5, 0.5},
                {0, 0.5},
                {0, 0},
                {0.5, 0},
                {1, 0},
                {1, 0.5},
                {1, 1},
                {0.5, 1},
                {0, 1},
                {0, 0.5}},
               {{"left", {{1, 2}, {8, 9}}},
                {"right", {{4, 5}, {5, 6}}},
                {"bottom", {{2, 3}, {3, 4}}},
                {"top", {{6, 7}, {7, 8}}},
                {"crack", {{0, 1}, {9, 0}}},
                {"lower", {{0, 1}}},
                {"upper", {{9, 0}}}});
  }
} // namespace CornerMG::Domains
