#include <utility>

#include "mesh/edge_splits.h"

namespace CornerMG::internal
{
  namespace
  {
    bool
    leads(const CurvedEdge &edge, const Vec2 from, const Vec2 to)
    {
      return edge.ends[0].x == from.x && edge.ends[0].y == from.y &&
             edge.ends[1].x == to.x && edge.ends[1].y == to.y;
    }
  } // namespace

  std::optional<CurvedEdge>
  find_curve(const CoarseMesh &mesh, const Vec2 from, const Vec2 to)
  {
    for (const CurvedEdge &edge : mesh.curved_edges)
      if (!edge.bulge.empty() &&
          (leads(edge, from, to) || leads(edge, to, from)))
        return leads(edge, from, to) ? edge : edge.reversed();
    return {};
  }

  void
  remove_curve(CoarseMesh &mesh, const Vec2 from, const Vec2 to)
  {
    std::vector<CurvedEdge> &edges = mesh.curved_edges;
    edges.erase(std::remove_if(edges.begin(), edges.end(),
                               [&](const CurvedEdge &edge) {
                                 return leads(edge, from, to) ||
                                        leads(edge, to, from);
                               }),
                edges.end());
  }

  Vec2
  split_curve(CoarseMesh &mesh,
              const Vec2  from,
              const Vec2  to,
              const Vec2  point)
  {
    const std::optional<CurvedEdge> curve = find_curve(mesh, from, to);
    if (!curve)
      return point;
    // The whole curve stays in the list, for the other face of a crack.
    const double t = curve->parameter(point);
    mesh.curved_edges.push_back(curve->piece(0, t));
    mesh.curved_edges.push_back(curve->piece(t, 1));
    return curve->point(t);
  }

  void
  split_cell(CoarseMesh        &mesh,
             const unsigned int cell,
             const unsigned int vertex,
             const unsigned int skipped_face)
  {
    const std::array<unsigned int, 3> old      = mesh.triangles[cell];
    bool                              replaced = false;
    for (unsigned int f = 0; f < 3; ++f)
      {
        if (f == skipped_face)
          continue;
        const std::array<unsigned int, 3> piece = {old[f], old[(f + 1) % 3],
                                                   vertex};
        if (!std::exchange(replaced, true))
          {
            mesh.triangles[cell] = piece;
            continue;
          }
        for (Region &region : mesh.regions)
          if (std::count(region.cells.begin(), region.cells.end(), cell) > 0)
            region.cells.push_back(mesh.triangles.size());
        mesh.triangles.push_back(piece);
      }
    if (std::exchange(mesh.has_quadrilaterals, false))
      mesh.notices.emplace_back(
        "The quadrilaterals are split into triangles to take a new vertex.");
  }

  void
  split_edge(CoarseMesh &mesh, const Topology::Edge &edge, const Vec2 point)
  {
    const unsigned int vertex = mesh.vertices.size();
    mesh.vertices.push_back(split_curve(mesh, mesh.vertices[edge.vertices[0]],
                                        mesh.vertices[edge.vertices[1]],
                                        point));
    for (const CellPart face : edge.faces)
      if (face.cell != no_index)
        split_cell(mesh, face.cell, vertex, face.number);
    for (Part &part : mesh.parts)
      for (std::size_t i = part.edges.size(); i-- > 0;)
        if (const auto [a, b] = part.edges[i];
            std::minmax(a, b) ==
            std::minmax(edge.vertices[0], edge.vertices[1]))
          {
            part.edges[i] = {a, vertex};
            part.edges.push_back({vertex, b});
          }
  }

} // namespace CornerMG::internal
