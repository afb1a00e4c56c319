#include <cornermg/base/exceptions.h>
#include <cornermg/corners/corner.h>

#include <map>

namespace CornerMG
{
  namespace
  {
    /** The angle from each curved edge to its tangent, at both of its ends. */
    class Bends
    {
    public:
      explicit Bends(const std::vector<CurvedEdge> &edges)
      {
        for (const auto &[ends, tangents] : edges)
          for (unsigned int end = 0; end < 2; ++end)
            {
              const Vec2 chord = ends[1 - end] - ends[end];
              angles[key(ends[end], ends[1 - end])] =
                std::atan2(cross(chord, tangents[end]),
                           dot(chord, tangents[end]));
            }
      }

      /**
       * Counter-clockwise, where the edge leaves @p from; zero if it is
       * straight.
       */
      double
      operator()(const Vec2 from, const Vec2 to) const
      {
        const auto found = angles.find(key(from, to));
        return found == angles.end() ? 0 : found->second;
      }

    private:
      static std::array<double, 4>
      key(const Vec2 from, const Vec2 to)
      {
        return {from.x, from.y, to.x, to.y};
      }

      std::map<std::array<double, 4>, double> angles;
    };

    /**
     * An angle between computed tangents, without their error where that
     * matters.
     */
    double
    tidy(const double angle)
    {
      // A smooth curve has the angle π exactly, and a cusp is a very sharp
      // corner.
      constexpr double tangent_error  = 1e-5;
      constexpr double sharpest_angle = 1e-2;
      const double     right_angles   = pi / 2 * std::round(angle / (pi / 2));
      return std::max(std::abs(angle - right_angles) < tangent_error ?
                        right_angles :
                        angle,
                      sharpest_angle);
    }

    /** The sectors of a fan, with neighbors of one coefficient merged. */
    std::vector<Sector>
    sectors_of(const CoarseMesh     &mesh,
               const Topology::Fan  &fan,
               const Bends          &bend,
               const CornerSettings &settings)
    {
      std::vector<Sector> sectors;
      bool                is_bent = false;
      for (const auto &[cell, v] : fan.cells)
        {
          const Triangle t      = mesh.triangle(cell);
          const Vec2     vertex = mesh.vertices[mesh.triangles[cell][v]];
          const double   first_bend =
            bend(vertex, mesh.vertices[mesh.triangles[cell][(v + 1) % 3]]);
          const double last_bend =
            bend(vertex, mesh.vertices[mesh.triangles[cell][(v + 2) % 3]]);
          is_bent = is_bent || first_bend != 0 || last_bend != 0;
          const double angle =
            angle_between(t.face(v), -1. * t.face((v + 2) % 3)) - first_bend +
            last_bend;
          const double offset =
            std::min(0.5, 1e-9 + 1e-14 * norm(vertex) / t.diameter());
          const double a =
            settings.coefficient ?
              settings.coefficient(cell,
                                   vertex + offset * (t.center() - vertex)) :
              1;
          if (!sectors.empty() &&
              std::abs(a - sectors.back().coefficient) <= 1e-6 * a)
            sectors.back().angle += angle;
          else
            sectors.push_back({angle, a});
        }
      if (is_bent)
        for (Sector &sector : sectors)
          sector.angle = tidy(sector.angle);
      return sectors;
    }

    /** Make the corners that share an edge wait for one refinement. */
    void
    separate(const CoarseMesh    &mesh,
             const Topology      &topology,
             std::vector<Corner> &corners)
    {
      std::vector<Corner *> corner_at(mesh.vertices.size());
      for (Corner &corner : corners)
        corner_at[corner.vertex] = &corner;
      std::vector<bool> waits(mesh.vertices.size());
      for (const Topology::Edge &edge : topology.edges)
        if (const auto [a, b] = edge.vertices;
            corner_at[a] != nullptr && corner_at[b] != nullptr)
          waits[a] = waits[b] = true;
      for (const Topology::Edge &edge : topology.edges)
        for (unsigned int end = 0; end < 2; ++end)
          if (waits[edge.vertices[end]])
            corner_at[edge.vertices[end]]->bisected_toward.push_back(
              mesh.vertices[edge.vertices[1 - end]]);
    }
  } // namespace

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

  std::vector<Corner>
  find_corners(const CoarseMesh &mesh, const CornerSettings &settings)
  {
    internal::require(settings.order > 0 && settings.safety > 0,
                      "The order is ", settings.order, " and the safety ",
                      settings.safety, ". Both must be positive.");
    const Topology topology(mesh);
    internal::require(settings.conditions.empty() ||
                        settings.conditions.size() == topology.edges.size(),
                      "There are ", settings.conditions.size(),
                      " conditions for ", topology.edges.size(),
                      " edges. Give one for each edge of the Topology.");
    const Bends         bends(mesh.curved_edges);
    std::vector<Corner> corners;
    for (unsigned int vertex = 0; vertex < mesh.vertices.size(); ++vertex)
      {
        if (topology.vertex_cells[vertex].cell == no_index)
          continue;
        const Topology::Fan fan = topology.fan(topology.vertex_cells[vertex]);
        const std::vector<Sector> sectors =
          sectors_of(mesh, fan, bends, settings);
        Corner corner;
        corner.vertex        = vertex;
        corner.point         = mesh.vertices[vertex];
        corner.joins_regions = sectors.size() > 1;
        for (const Sector &sector : sectors)
          corner.angle += sector.angle;
        if (fan.sides[0] != no_index)
          for (unsigned int side = 0; side < 2; ++side)
            corner.conditions[side] = settings.conditions.empty() ?
                                        EdgeCondition::dirichlet :
                                        settings.conditions[fan.sides[side]];
        else if (!corner.joins_regions)
          continue;

        const auto [first, last] = corner.conditions;
        std::vector<std::complex<double>> exponents;
        if (first >= EdgeCondition::clamped)
          exponents = plate_exponents(corner.angle, first, last,
                                      settings.poisson_ratio, settings.order);
        else
          for (const double exponent :
               poisson_exponents(sectors, first, last, settings.order))
            exponents.emplace_back(exponent);
        if (exponents.empty())
          continue;
        corner.exponent           = exponents[0].real();
        corner.imaginary_exponent = exponents[0].imag();
        corner.ratio              = grading_ratio(corner.exponent, settings);
        corners.push_back(corner);
      }
    separate(mesh, topology, corners);
    return corners;
  }
} // namespace CornerMG
