#include "grid/bisection.h"

namespace CornerMG::internal
{
  unsigned int
  BisectionMesh::Cell::home() const
  {
    Weights sum{};
    for (unsigned int v = 0; v < 3; ++v)
      sum[v] = weights[0][v] + weights[1][v] + weights[2][v];
    return std::max_element(sum.begin(), sum.end()) - sum.begin();
  }

  Triangle
  BisectionMesh::Cell::from_vertex(const unsigned int vertex) const
  {
    const auto place = [&](const unsigned int v) {
      return Vec2{weights[v][(vertex + 1) % 3], weights[v][(vertex + 2) % 3]};
    };
    return Triangle::from_vertices(place(0), place(1), place(2));
  }

  BisectionMesh::BisectionMesh(const CoarseMesh   &mesh,
                               const Topology     &topology,
                               std::vector<Metric> metrics)
    : coarse(mesh)
    , metrics(std::move(metrics))
  {
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      cells.push_back({mesh.triangles[cell],
                       topology.cell_edges[cell],
                       {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
                       cell,
                       0,
                       cell});
    for (unsigned int e = 0; e < topology.edges.size(); ++e)
      {
        const auto &[vertices, faces] = topology.edges[e];
        edges.push_back({vertices, {faces[0].cell, faces[1].cell}, e, 0});
        for (const auto [cell, face] : faces)
          if (cell != no_index)
            edges[e].length =
              std::max(edges[e].length, length_of(cells[cell], face));
      }
  }

  double
  BisectionMesh::length_of(const Cell &cell, const unsigned int face) const
  {
    const unsigned int home  = cell.home();
    const Triangle     whole = coarse.triangle(cell.coarse_cell);
    const Vec2         step  = cell.from_vertex(home).face(face);
    const Vec2         way =
      step.x * whole.face(home) - step.y * whole.face((home + 2) % 3);
    return norm(metrics.empty() ? way : metrics[cell.coarse_cell](way));
  }

  unsigned int
  BisectionMesh::longest_edge(const unsigned int cell) const
  {
    const std::array<unsigned int, 3> &own = cells[cell].edges;
    return *std::max_element(own.begin(), own.end(),
                             [&](const unsigned int a, const unsigned int b) {
                               return std::pair(edges[a].length, b) <
                                      std::pair(edges[b].length, a);
                             });
  }

  void
  BisectionMesh::bisect(const unsigned int cell)
  {
    // Follow ever longer edges to one that is the longest of both its cells.
    for (std::vector<unsigned int> path = {cell}; !path.empty();)
      {
        const unsigned int edge  = longest_edge(path.back());
        const auto [a, b]        = edges[edge].cells;
        const unsigned int other = a == path.back() ? b : a;
        if (other != no_index && longest_edge(other) != edge)
          path.push_back(other);
        else
          {
            split(edge);
            path.pop_back();
            if (!path.empty() && path.back() == other)
              path.pop_back();
          }
      }
  }

  void
  BisectionMesh::split(const unsigned int edge)
  {
    const Edge         old    = edges[edge];
    const unsigned int middle = n_vertices();
    const unsigned int second = edges.size();
    midpoints.push_back(
      {old.vertices, old.coarse_edge, cells[old.cells[0]].coarse_cell});
    edges[edge] = {{old.vertices[0], middle},
                   old.cells,
                   old.coarse_edge,
                   old.length / 2};
    edges.push_back(
      {{middle, old.vertices[1]}, old.cells, old.coarse_edge, old.length / 2});
    for (const unsigned int cell : old.cells)
      {
        if (cell == no_index)
          continue;
        // The cell keeps the start of its face, and a new one gets the end.
        const unsigned int added = cells.size();
        const unsigned int inner = edges.size();
        Cell              &first = cells[cell];
        const unsigned int f =
          std::find(first.edges.begin(), first.edges.end(), edge) -
          first.edges.begin();
        const unsigned int next = (f + 1) % 3, apex = (f + 2) % 3;
        const bool         is_forward = first.vertices[f] == old.vertices[0];
        Weights            center{};
        for (unsigned int v = 0; v < 3; ++v)
          center[v] = (first.weights[f][v] + first.weights[next][v]) / 2;
        ++first.generation;
        Cell last            = first;
        first.vertices[next] = last.vertices[f] = middle;
        first.weights[next] = last.weights[f] = center;
        first.edges[next] = last.edges[apex] = inner;
        first.edges[f]                       = is_forward ? edge : second;
        last.edges[f]                        = is_forward ? second : edge;
        for (const unsigned int e : {last.edges[f], last.edges[next]})
          std::replace(edges[e].cells.begin(), edges[e].cells.end(), cell,
                       added);
        edges.push_back({{middle, first.vertices[apex]},
                         {cell, added},
                         no_index,
                         length_of(first, next)});
        cells.push_back(last);
      }
  }

  void
  BisectionMesh::mark_ancestors()
  {
    for (unsigned int cell = 0; cell < cells.size(); ++cell)
      cells[cell].ancestor = cell;
  }
} // namespace CornerMG::internal
