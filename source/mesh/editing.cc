#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/cell_map.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/topology.h>

#include <utility>

#include "mesh/edge_splits.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    std::vector<bool>
    mark_cuts(const CoarseMesh               &mesh,
              const Topology                 &topology,
              const std::vector<std::string> &parts)
    {
      std::vector<bool> cut(topology.edges.size());
      for (const std::string &name : parts)
        {
          bool is_inside = false;
          for (const Part *const part : mesh.find_parts(name))
            for (const auto &[a, b] : part->edges)
              if (const unsigned int e = topology.find_edge(a, b);
                  !topology.edges.at(e).at_boundary())
                cut[e] = is_inside = true;
          require(is_inside, "The part ", quote(name),
                  " lies on the boundary, so there is nothing to cut. Name a "
                  "curve inside the domain.");
        }
      return cut;
    }
  } // namespace

  void
  cut_cracks(CoarseMesh &mesh, const std::vector<std::string> &parts)
  {
    const Topology          topology(mesh);
    const std::vector<bool> cut = mark_cuts(mesh, topology, parts);

    // A crack of one edge has two tips and needs a vertex between them to
    // double.
    for (unsigned int e = 0; e < cut.size(); ++e)
      {
        const Topology::Edge &edge   = topology.edges[e];
        const auto            is_tip = [&](const CellPart end) {
          return topology.fan(end, cut).sides == std::array{e, e};
        };
        if (cut[e] && is_tip(edge.faces[0]) && is_tip(edge.faces[1]))
          {
            split_edge(mesh, edge,
                       0.5 * (mesh.vertices[edge.vertices[0]] +
                              mesh.vertices[edge.vertices[1]]));
            return cut_cracks(mesh, parts);
          }
      }

    std::vector<bool>                vertex_taken(mesh.vertices.size());
    std::vector<std::array<bool, 3>> done(mesh.triangles.size());
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      for (unsigned int v = 0; v < 3; ++v)
        {
          if (done[cell][v])
            continue;
          const unsigned int old = mesh.triangles[cell][v];
          const unsigned int vertex =
            vertex_taken[old] ? mesh.vertices.size() : old;
          if (vertex != old)
            mesh.vertices.push_back(mesh.vertices[old]);
          vertex_taken[old] = true;
          for (const CellPart member : topology.fan({cell, v}, cut).cells)
            {
              mesh.triangles[member.cell][member.number] = vertex;
              done[member.cell][member.number]           = true;
            }
        }

    for (Part &part : mesh.parts)
      for (const auto &[a, b] : std::exchange(part.edges, {}))
        {
          const unsigned int e = topology.find_edge(a, b);
          for (unsigned int side = 0; side < (cut.at(e) ? 2U : 1U); ++side)
            {
              const auto [cell, f] = topology.edges[e].faces[side];
              part.edges.push_back(
                {mesh.triangles[cell][f], mesh.triangles[cell][(f + 1) % 3]});
            }
        }
  }

  namespace
  {
    /**
     * Flip an edge opposite @p vertex if that gives fatter cells and moves no
     * part or region.
     */
    bool
    flip_an_edge(CoarseMesh &mesh, const unsigned int vertex)
    {
      const Topology    topology(mesh);
      std::vector<bool> is_tagged(topology.edges.size());
      for (const Part &part : mesh.parts)
        for (const auto &[a, b] : part.edges)
          is_tagged.at(topology.find_edge(a, b)) = true;
      const auto angle_at = [&](const unsigned int cell, const unsigned int v) {
        return angle_between(mesh.triangle(cell).face(v),
                             -1. * mesh.triangle(cell).face((v + 2) % 3));
      };
      for (const CellPart corner :
           topology.fan(topology.vertex_cells[vertex]).cells)
        {
          const unsigned int face      = (corner.number + 1) % 3;
          const CellPart     other     = topology.neighbor({corner.cell, face});
          const auto         separates = [&](const Region &region) {
            return std::count(region.cells.begin(), region.cells.end(),
                                      corner.cell) != std::count(region.cells.begin(),
                                                                 region.cells.end(),
                                                                 other.cell);
          };
          const unsigned int apex = (other.number + 2) % 3;
          if (other.cell == no_index ||
              is_tagged[topology.cell_edges[corner.cell][face]] ||
              find_curve(
                mesh, mesh.vertices[mesh.triangles[corner.cell][face]],
                mesh.vertices[mesh.triangles[corner.cell][(face + 1) % 3]]) ||
              std::any_of(mesh.regions.begin(), mesh.regions.end(),
                          separates) ||
              angle_at(corner.cell, corner.number) +
                  angle_at(other.cell, apex) <
                pi + 1e-6)
            continue;
          const unsigned int far = mesh.triangles[other.cell][apex];
          const std::array<unsigned int, 3> old = mesh.triangles[corner.cell];
          mesh.triangles[corner.cell]           = {vertex, old[face], far};
          mesh.triangles[other.cell] = {vertex, far, old[(face + 1) % 3]};
          return true;
        }
      return false;
    }

    /**
     * Halve a curved face of a cell if @p point is too close to it to be the
     * third vertex of its cell. Return whether one was.
     */
    bool
    split_curve_near(CoarseMesh        &mesh,
                     const unsigned int cell,
                     const CellMap     &map,
                     const Vec2         point)
    {
      for (unsigned int f = 0; f < 3; ++f)
        {
          CellMap piece     = map.from_vertex(f);
          piece.vertices[2] = point;
          piece.faces[1] = piece.faces[2] = nullptr;
          if (piece.is_curved() && !piece.is_valid())
            {
              const Topology topology(mesh);
              split_edge(mesh, topology.edges[topology.cell_edges[cell][f]],
                         piece.faces[0]->point(0.5));
              return true;
            }
        }
      return false;
    }
  } // namespace

  unsigned int
  insert_vertex(CoarseMesh &mesh, const Vec2 point)
  {
    const unsigned int cell = mesh.find_cell(point);
    require(cell != no_index, "The point ", point,
            " lies outside the domain. Move it inside.");
    const std::map<unsigned int, CellMap> curved    = find_curved_cells(mesh);
    const Vec2                            reference = curved.count(cell) > 0 ?
                                                        curved.at(cell).reference_point(point) :
                                                        mesh.triangle(cell).reference_point(point);
    const std::array<double, 3> weights   = {1 - reference.x - reference.y,
                                             reference.x, reference.y};
    constexpr double            tolerance = 1e-6;
    for (unsigned int v = 0; v < 3; ++v)
      if (weights[v] > 1 - 2 * tolerance)
        return mesh.triangles[cell][v];

    const unsigned int least =
      std::min_element(weights.begin(), weights.end()) - weights.begin();
    if (weights[least] < tolerance)
      {
        const Topology        topology(mesh);
        const Topology::Edge &edge =
          topology.edges[topology.cell_edges[cell][(least + 1) % 3]];
        const Vec2 a = mesh.vertices[edge.vertices[0]];
        const Vec2 b = mesh.vertices[edge.vertices[1]];
        split_edge(mesh, edge,
                   find_curve(mesh, a, b) ? point :
                                            closest_on_segment(point, a, b));
      }
    else if (curved.count(cell) > 0 &&
             split_curve_near(mesh, cell, curved.at(cell), point))
      return insert_vertex(mesh, point);
    else
      {
        mesh.vertices.push_back(point);
        split_cell(mesh, cell, mesh.vertices.size() - 1, no_index);
      }
    // A point beside an edge leaves a sliver, on which multigrid stalls.
    while (flip_an_edge(mesh, mesh.vertices.size() - 1))
      {
      }
    return mesh.vertices.size() - 1;
  }

  void
  add_part(CoarseMesh &mesh, const std::string &name, const Formula &condition)
  {
    for (const Part &part : mesh.parts)
      require(part.name != name && part.number != name, "There is a part ",
              quote(name), " already. Choose another name.");
    Part                                  part{{name, ""}, {}};
    std::optional<Vec2>                   partial_edge;
    const std::map<unsigned int, CellMap> curved = find_curved_cells(mesh);
    for (const Topology::Edge &edge : Topology(mesh).edges)
      if (edge.at_boundary())
        {
          const auto [cell, face] = edge.faces[0];
          const CellMap map =
            curved.count(cell) > 0 ? curved.at(cell) : CellMap(mesh, cell);
          const auto at = [&, face = face](const double t) {
            const Vec2 a = mesh.vertices[edge.vertices[0]];
            const Vec2 b = mesh.vertices[edge.vertices[1]];
            return map.faces[face] ? map.faces[face]->point(t) :
                                     0.5 * (a + b) + (t - 0.5) * (b - a);
          };
          const Vec2 midpoint = at(0.5);
          require(std::isfinite(condition(midpoint)), "The condition of part ",
                  quote(name), " is not finite at ", midpoint,
                  ". Correct the formula.");
          if (condition(midpoint) != 0)
            part.edges.push_back(edge.vertices);
          for (const double t : {0.05, 0.95})
            if ((condition(at(t)) != 0) != (condition(midpoint) != 0))
              partial_edge = midpoint;
        }
    require(!part.edges.empty(), "The condition of part ", quote(name),
            " holds at the midpoint of no boundary edge of the coarse mesh. "
            "Allow for round-off, as in x > 0.999.");
    if (partial_edge)
      mesh.notices.push_back(
        concatenate("The condition of part ", quote(name),
                    " changes along the coarse edge around ", *partial_edge,
                    ". A part has whole edges, so the midpoint decides."));
    mesh.parts.push_back(std::move(part));
  }
} // namespace CornerMG
