#include <cornermg/corners/corner.h>

namespace CornerMG
{
  double
  grading_ratio(const double exponent, const CornerSettings &settings)
  {
    return std::clamp(std::exp2(-settings.order / (settings.safety * exponent)),
                      std::min(settings.smallest_ratio, 0.5), 0.5);
  }

  std::vector<double>
  vertex_ratios(const CoarseMesh &mesh, const std::vector<Corner> &corners)
  {
    std::vector<double> ratios(mesh.vertices.size(), 0.5);
    for (const Corner &corner : corners)
      ratios.at(corner.vertex) = corner.ratio;
    return ratios;
  }

  std::vector<double>
  first_vertex_ratios(const CoarseMesh          &mesh,
                      const std::vector<Corner> &corners)
  {
    std::vector<double> ratios = vertex_ratios(mesh, corners);
    for (const Corner &corner : corners)
      if (!corner.bisected_toward.empty())
        ratios[corner.vertex] = 0.5;
    return ratios;
  }

  std::array<Vec2, 3>
  child_vertices(const std::array<double, 3> &ratios, const unsigned int child)
  {
    std::array<Vec2, 3> vertices;
    for (unsigned int v = 0; v < 3; ++v)
      {
        const unsigned int point = children_of_triangle[child][v];
        vertices[v] =
          point < 3 ?
            reference_vertices[point] :
            reference_face_point(point - 3,
                                 split_fraction(ratios[point - 3],
                                                ratios[(point - 2) % 3]));
      }
    return vertices;
  }

  std::array<double, 3>
  child_ratios(const std::array<double, 3> &ratios, const unsigned int child)
  {
    std::array<double, 3> result = {0.5, 0.5, 0.5};
    if (child < 3)
      result[child] = ratios[child];
    return result;
  }
} // namespace CornerMG
