#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/topology.h>

namespace CornerMG
{
  namespace
  {
    std::pair<unsigned int, unsigned int>
    key(const Topology::Edge &edge)
    {
      return std::minmax(edge.vertices[0], edge.vertices[1]);
    }

    bool
    precedes(const Topology::Edge &a, const Topology::Edge &b)
    {
      return key(a) < key(b);
    }
  } // namespace

  Topology::Topology(const CoarseMesh &mesh)
    : cell_edges(mesh.triangles.size())
    , vertex_cells(mesh.vertices.size())
  {
    std::vector<Edge> faces;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      for (unsigned int f = 0; f < 3; ++f)
        {
          const auto &vertices = mesh.triangles[cell];
          internal::require(vertices[f] < vertex_cells.size(), "Triangle ",
                            cell, " has vertex ", vertices[f],
                            ", which does not exist.");
          faces.push_back(
            {{vertices[f], vertices[(f + 1) % 3]}, {{{cell, f}, {}}}});
          vertex_cells[vertices[f]] = {cell, f};
        }
    std::stable_sort(faces.begin(), faces.end(), precedes);

    for (const Edge &face : faces)
      {
        if (edges.empty() || key(edges.back()) != key(face))
          edges.push_back(face);
        else
          {
            internal::require(edges.back().at_boundary() &&
                                edges.back().vertices != face.vertices,
                              "Triangle ", face.faces[0].cell,
                              " overlaps a neighbor or is clockwise. Pass the "
                              "mesh through make_coarse_mesh().");
            edges.back().faces[1] = face.faces[0];
          }
        cell_edges[face.faces[0].cell][face.faces[0].number] = edges.size() - 1;
      }
  }

  unsigned int
  Topology::find_edge(const unsigned int a, const unsigned int b) const
  {
    const Edge wanted{{a, b}, {}};
    const auto found =
      std::lower_bound(edges.begin(), edges.end(), wanted, precedes);
    return found != edges.end() && key(*found) == key(wanted) ?
             found - edges.begin() :
             no_index;
  }

  CellPart
  Topology::neighbor(const CellPart face) const
  {
    const Edge &edge = edges[cell_edges[face.cell][face.number]];
    return edge.faces[edge.faces[0].cell == face.cell ? 1 : 0];
  }

  Topology::Fan
  Topology::fan(const CellPart vertex, const std::vector<bool> &cut) const
  {
    const auto edge_of = [&](const CellPart face) {
      return cell_edges[face.cell][face.number];
    };
    const auto stops = [&](const CellPart face) {
      return edges[edge_of(face)].at_boundary() ||
             (!cut.empty() && cut[edge_of(face)]);
    };

    // Face v of a cell leaves vertex v on its clockwise side.
    CellPart current = vertex;
    while (!stops(current))
      {
        current        = neighbor(current);
        current.number = (current.number + 1) % 3;
        if (current.cell == vertex.cell)
          break;
      }

    Fan            result;
    const CellPart first = current;
    do
      {
        result.cells.push_back(current);
        const CellPart arriving{current.cell, (current.number + 2) % 3};
        if (stops(arriving))
          {
            result.sides = {edge_of(first), edge_of(arriving)};
            break;
          }
        current = neighbor(arriving);
      }
    while (current.cell != first.cell);
    return result;
  }

  std::vector<unsigned int>
  Topology::components() const
  {
    std::vector<unsigned int> component(cell_edges.size(), no_index);
    unsigned int              n_components = 0;
    for (unsigned int seed = 0; seed < component.size(); ++seed)
      {
        if (component[seed] != no_index)
          continue;
        for (std::vector<unsigned int> open = {seed}; !open.empty();)
          {
            const unsigned int cell = open.back();
            open.pop_back();
            if (cell == no_index || component[cell] != no_index)
              continue;
            component[cell] = n_components;
            for (unsigned int f = 0; f < 3; ++f)
              open.push_back(neighbor({cell, f}).cell);
          }
        ++n_components;
      }
    return component;
  }
} // namespace CornerMG
