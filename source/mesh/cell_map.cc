#include <cornermg/mesh/cell_map.h>

namespace CornerMG
{
  CellMap::CellMap(const CoarseMesh &mesh, const unsigned int cell)
    : vertices{{mesh.vertices[mesh.triangles[cell][0]],
                mesh.vertices[mesh.triangles[cell][1]],
                mesh.vertices[mesh.triangles[cell][2]]}}
  {
  }

  CellMap
  CellMap::from_vertex(const unsigned int vertex) const
  {
    CellMap map = *this;
    std::rotate(map.vertices.begin(), map.vertices.begin() + vertex,
                map.vertices.end());
    std::rotate(map.faces.begin(), map.faces.begin() + vertex, map.faces.end());
    return map;
  }

  CellMap::Jet
  CellMap::operator()(const Vec2 reference) const
  {
    Jet jet{{}, {vertices[1] - vertices[0], vertices[2] - vertices[0]}, {}};
    jet.way = reference.x * jet.axes[0] + reference.y * jet.axes[1];
    const std::array<double, 3>   weights = {1 - reference.x - reference.y,
                                             reference.x, reference.y};
    constexpr std::array<Vec2, 3> slopes  = {{{-1, -1}, {1, 0}, {0, 1}}};
    for (unsigned int i = 0; i < 3; ++i)
      if (faces[i])
        {
          const unsigned int j = (i + 1) % 3;
          // The term is b w(t), with the product b of the two weights.
          const double b  = weights[i] * weights[j];
          const Vec2   db = weights[i] * slopes[j] + weights[j] * slopes[i];
          const Vec2   dt = 0.5 * (slopes[j] - slopes[i]);
          const std::array<Vec2, 3> w =
            faces[i]->bulge_at((1 + weights[j] - weights[i]) / 2);
          const auto second = [&](const double Vec2::*const k,
                                  const double Vec2::*const l) {
            return (slopes[i].*k * slopes[j].*l + slopes[i].*l * slopes[j].*k) *
                     w[0] +
                   (db.*k * dt.*l + db.*l * dt.*k) * w[1] +
                   (b * dt.*k * dt.*l) * w[2];
          };
          const Vec2 xx = second(&Vec2::x, &Vec2::x);
          const Vec2 yy = second(&Vec2::y, &Vec2::y);
          const Vec2 xy = second(&Vec2::x, &Vec2::y);
          auto &[x, y]  = jet.bend;
          jet.way       = jet.way + b * w[0];
          jet.axes[0]   = jet.axes[0] + db.x * w[0] + b * dt.x * w[1];
          jet.axes[1]   = jet.axes[1] + db.y * w[0] + b * dt.y * w[1];
          x             = {x.xx + xx.x, x.yy + yy.x, x.xy + xy.x};
          y             = {y.xx + xx.y, y.yy + yy.y, y.xy + xy.y};
        }
    return jet;
  }

  Vec2
  CellMap::point(const Vec2 reference) const
  {
    return vertices[0] + (*this)(reference).way;
  }

  Vec2
  CellMap::reference_point(const Vec2 place) const
  {
    const Vec2 goal = place - vertices[0];
    Vec2       reference =
      Triangle::from_vertices(vertices[0], vertices[1], vertices[2])
        .reference_direction(goal);
    if (!is_curved())
      return reference;

    // Newton's method. Far outside the cell the polynomials are wild, so each
    // step starts from inside.
    constexpr unsigned int most_steps = 30;
    for (unsigned int step = 0; step < most_steps; ++step)
      {
        constexpr double margin = 0.02;
        Vec2             start  = {std::max(reference.x, -margin),
                                   std::max(reference.y, -margin)};
        if (const double sum = start.x + start.y; sum > 1 + margin)
          start = ((1 + margin) / sum) * start;
        const Jet  jet = (*this)(start);
        const Vec2 change =
          Triangle{{}, jet.axes[0], jet.axes[1]}.reference_direction(goal -
                                                                     jet.way);
        if (!std::isfinite(norm(change)))
          break;
        const Vec2 old = reference;
        reference      = start + change;
        if (norm(reference - old) <= 1e-14 * norm(reference))
          break;
      }
    return reference;
  }

  double
  CellMap::area_at(const Vec2 reference) const
  {
    const Jet jet = (*this)(reference);
    return cross(jet.axes[0], jet.axes[1]) / 2;
  }

  bool
  CellMap::is_valid() const
  {
    constexpr unsigned int n           = 6;
    constexpr double       least_share = 0.04;
    const double           straight =
      cross(vertices[1] - vertices[0], vertices[2] - vertices[0]) / 2;
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int i = 0; i + j <= n; ++i)
        {
          const bool is_vertex = i == n || j == n || i + j == 0;
          if (!is_vertex && !(area_at({1. * i / n, 1. * j / n}) >
                              least_share * std::abs(straight)))
            return false;
        }
    // A cusp has the angle zero, and is allowed. A straight angle is not.
    constexpr double widest = 170 * pi / 180;
    for (unsigned int v = 0; v < 3; ++v)
      {
        const auto [first, second] = from_vertex(v)({}).axes;
        const double angle =
          std::atan2(cross(first, second), dot(first, second));
        if (!(angle > -1e-6) ||
            (angle > widest && faces[v] && faces[(v + 2) % 3]))
          return false;
      }
    return straight > 0;
  }

  std::map<unsigned int, CellMap>
  find_curved_cells(const CoarseMesh &mesh)
  {
    const auto key = [](const Vec2 a, const Vec2 b) {
      return std::array{a.x, a.y, b.x, b.y};
    };
    std::map<std::array<double, 4>, std::shared_ptr<const CurvedEdge>> curves;
    for (const CurvedEdge &edge : mesh.curved_edges)
      if (const auto [a, b] = edge.ends; !edge.bulge.empty())
        {
          curves[key(a, b)] = std::make_shared<const CurvedEdge>(edge);
          curves[key(b, a)] =
            std::make_shared<const CurvedEdge>(edge.reversed());
        }
    std::map<unsigned int, CellMap> maps;
    for (unsigned int cell = 0; cell < mesh.triangles.size() && !curves.empty();
         ++cell)
      {
        CellMap map(mesh, cell);
        for (unsigned int f = 0; f < 3; ++f)
          if (const auto found =
                curves.find(key(map.vertices[f], map.vertices[(f + 1) % 3]));
              found != curves.end())
            map.faces[f] = found->second;
        if (map.is_curved())
          maps.emplace(cell, std::move(map));
      }
    return maps;
  }
} // namespace CornerMG
