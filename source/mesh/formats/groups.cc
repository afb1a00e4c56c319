#include <set>

#include "groups.h"
#include "mesh/left_out.h"
#include "mesh/vec3.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The boundary turns by more than this at a corner, and by less along a
     * curve with a dozen edges to the circle.
     */
    constexpr double least_turn_at_corner = 35 * pi / 180;

    /** The boundary of a mesh, as the neighbors of each node along it. */
    class Boundary
    {
    public:
      explicit Boundary(const MeshDescription &mesh)
      {
        for (const auto &[edge, n_cells] : count_cells_at_edges(mesh))
          if (n_cells == 1)
            {
              edges.push_back(edge);
              neighbors[edge.first].push_back(edge.second);
              neighbors[edge.second].push_back(edge.first);
            }
        for (const MeshDescription::Node &node : mesh.nodes)
          if (neighbors.count(node.number) > 0)
            points[node.number] = Space::position(node);
      }

      bool
      is_corner(const long long node)
      {
        if (neighbors[node].size() != 2)
          return true;
        const Space::Vec3 in  = points[node] - points[neighbors[node][0]];
        const Space::Vec3 out = points[neighbors[node][1]] - points[node];
        return dot(in, out) <
               std::cos(least_turn_at_corner) * norm(in) * norm(out);
      }

      std::vector<NodePair>                       edges;
      std::map<long long, std::vector<long long>> neighbors;

    private:
      std::map<long long, Space::Vec3> points;
    };
  } // namespace

  NodePair
  edge_of(const MeshDescription::Element &element, const std::size_t face)
  {
    return std::minmax(element.nodes[face],
                       element.nodes[(face + 1) % element.nodes.size()]);
  }

  std::map<NodePair, unsigned int>
  count_cells_at_edges(const MeshDescription &mesh)
  {
    std::map<NodePair, unsigned int> counts;
    std::set<std::set<long long>>    seen;
    for (const MeshDescription::Element &cell : mesh.elements)
      if (cell.nodes.size() > 2 &&
          seen.emplace(cell.nodes.begin(), cell.nodes.end()).second)
        for (std::size_t f = 0; f < cell.nodes.size(); ++f)
          if (const NodePair edge = edge_of(cell, f); edge.first != edge.second)
            ++counts[edge];
    return counts;
  }

  std::map<long long, std::string> &
  names_for(MeshDescription &mesh, const MeshDescription::Element &element)
  {
    return element.nodes.size() == 2 ? mesh.part_names : mesh.region_names;
  }

  void
  add_tag(MeshDescription          &mesh,
          MeshDescription::Element &element,
          const long long           tag)
  {
    element.groups.push_back(tag);
    if (tag < 0)
      names_for(mesh, element)[tag] = std::to_string(tag);
  }

  void
  add_element(MeshDescription       &mesh,
              const long long        number,
              std::vector<long long> nodes,
              const long long        tag)
  {
    mesh.elements.push_back({number, std::move(nodes)});
    add_tag(mesh, mesh.elements.back(), tag);
  }

  long long
  add_named_group(std::map<long long, std::string> &names,
                  const std::string                &name)
  {
    const long long key =
      std::min(names.empty() ? 0 : names.begin()->first, 0LL) - 1;
    names[key] = name;
    return key;
  }

  void
  tag_remaining_boundary(MeshDescription &mesh, const long long tag)
  {
    std::map<NodePair, unsigned int> counts = count_cells_at_edges(mesh);
    for (const MeshDescription::Element &element : mesh.elements)
      if (element.nodes.size() == 2)
        counts.erase(edge_of(element, 0));
    for (const auto &[edge, n_cells] : counts)
      if (n_cells == 1)
        add_element(mesh, 0, {edge.first, edge.second}, tag);
  }

  void
  restore_boundary_id_zero(MeshDescription &mesh)
  {
    if (std::any_of(mesh.elements.begin(), mesh.elements.end(),
                    [](const MeshDescription::Element &element) {
                      return element.nodes.size() == 2 &&
                             !element.groups.empty();
                    }))
      tag_remaining_boundary(mesh, 0);
  }

  void
  tag_boundary_by_nodes(MeshDescription                      &mesh,
                        const std::map<long long, long long> &markers,
                        const std::string                    &fix)
  {
    const auto marker = [&](const long long node) {
      const auto found = markers.find(node);
      return found == markers.end() ? 0 : found->second;
    };
    Boundary   boundary(mesh);
    const auto ends_a_side = [&](const long long node) {
      const std::vector<long long> &next = boundary.neighbors[node];
      return boundary.is_corner(node) &&
             std::any_of(next.begin(), next.end(), [&](const long long other) {
               return marker(other) == marker(node);
             });
    };

    std::map<long long, std::vector<NodePair>> parts;
    std::set<long long>                        in_doubt;
    for (const auto &[a, b] : boundary.edges)
      if (marker(a) == marker(b))
        parts[marker(a)].emplace_back(a, b);
      else if (marker(a) == 0 || marker(b) == 0)
        continue;
      else if (boundary.is_corner(a) != boundary.is_corner(b))
        parts[marker(boundary.is_corner(a) ? b : a)].emplace_back(a, b);
      else if (!ends_a_side(a) || !ends_a_side(b))
        in_doubt.insert({marker(a), marker(b)});

    parts.erase(0);
    std::vector<GroupName> left_out;
    for (const long long tag : in_doubt)
      {
        parts.erase(tag);
        left_out.push_back({std::to_string(tag), ""});
      }
    for (const auto &[tag, edges] : parts)
      for (const auto &[a, b] : edges)
        add_element(mesh, 0, {a, b}, tag);
    if (!parts.empty())
      mesh.notices.push_back(
        "Only nodes have markers, so the parts are inferred: an edge has the "
        "marker of its ends, or of the end that is no corner. " +
        fix);
    leave_out(mesh.notices, "part", left_out,
              "only nodes have markers, and these do not tell which edges are "
              "meant. " +
                fix);
  }
} // namespace CornerMG::internal
