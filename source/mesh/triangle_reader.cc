#include <cornermg/base/text.h>

#include <set>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The boundary marker of each node. */
    using Markers = std::map<long long, long long>;

    void
    read_nodes(Scanner &in, MeshDescription &mesh, Markers &markers)
    {
      const std::size_t n = in.count(in.integer(), "nodes");
      if (in.integer() != 2)
        in.error(three_dimensional);
      const std::size_t n_attributes = in.count(in.integer(), "attributes");
      const bool        has_markers  = in.integer() != 0;
      for (std::size_t i = 0; i < n; ++i)
        {
          mesh.nodes.push_back({in.integer(), {in.real(), in.real()}});
          for (std::size_t k = 0; k < n_attributes; ++k)
            in.word();
          if (has_markers)
            markers[mesh.nodes.back().number] = in.integer();
        }
    }

    void
    read_elements(Scanner &in, MeshDescription &mesh)
    {
      const std::size_t n       = in.count(in.integer(), "triangles");
      const long long   n_nodes = in.integer();
      if (n_nodes != 3 && n_nodes != 6)
        in.error("A triangle has 3 or 6 nodes, not ", n_nodes,
                 ". Export a plane mesh of triangles.");
      mesh.had_curved_elements       = n_nodes == 6;
      const std::size_t n_attributes = in.count(in.integer(), "attributes");
      for (std::size_t i = 0; i < n; ++i)
        {
          mesh.elements.push_back(
            {in.integer(), {in.integer(), in.integer(), in.integer()}});
          for (long long k = 3; k < n_nodes; ++k)
            in.integer();
          for (std::size_t k = 0; k < n_attributes; ++k)
            if (const double region = in.real(); k == 0 &&
                                                 region == std::floor(region) &&
                                                 std::abs(region) < 1e15)
              mesh.elements.back().groups = {static_cast<long long>(region)};
        }
    }

    void
    read_edges(Scanner &in, MeshDescription &mesh)
    {
      const std::size_t n           = in.count(in.integer(), "edges");
      const bool        has_markers = in.integer() != 0;
      for (std::size_t i = 0; i < n && has_markers; ++i)
        if (const MeshDescription::Element edge{in.integer(),
                                                {in.integer(), in.integer()},
                                                {in.integer()}};
            edge.groups[0] != 0)
          mesh.elements.push_back(edge);
    }

    /** Without an edge file, a boundary edge has the marker that its ends
     * share. */
    void
    mark_edges(MeshDescription &mesh, Markers &markers)
    {
      std::set<std::pair<long long, long long>> boundary;
      for (const MeshDescription::Element &cell : mesh.elements)
        for (unsigned int f = 0; f < 3; ++f)
          if (const auto [edge, is_new] = boundary.insert(
                std::minmax(cell.nodes[f], cell.nodes[(f + 1) % 3]));
              !is_new)
            boundary.erase(edge);
      for (const auto &[a, b] : boundary)
        if (markers[a] != 0 && markers[a] == markers[b])
          mesh.elements.push_back({0, {a, b}, {markers[a]}});
    }
  } // namespace

  MeshDescription
  read_triangle(const std::string_view nodes,
                const std::string_view elements,
                const std::string_view edges)
  {
    MeshDescription mesh;
    Markers         markers;
    const auto read = [](const std::string_view bytes, const char *const name,
                         const auto &reader) {
      try
        {
          Scanner in(decode_text(bytes), '#');
          reader(in);
        }
      catch (const ExcInvalidInput &error)
        {
          fail("In the ", name, " file: ", error.what());
        }
    };
    read(nodes, ".node", [&](Scanner &in) { read_nodes(in, mesh, markers); });
    read(elements, ".ele", [&](Scanner &in) {
      read_elements(in, mesh);
      if (!in.at_end())
        in.error("There are more triangles than the first line says. Correct "
                 "the count.");
    });
    if (edges.empty())
      mark_edges(mesh, markers);
    else
      read(edges, ".edge", [&](Scanner &in) { read_edges(in, mesh); });
    return mesh;
  }
} // namespace CornerMG::internal
