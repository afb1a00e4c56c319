#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/mesh_description.h>

#include <set>
#include <unordered_map>

#include "edge_nodes.h"
#include "left_out.h"
#include "plane.h"
#include "tagged_lines.h"
#include "validation.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** Say where the name of one group hides the number of another. */
    template <typename Group>
    void
    note_hidden_numbers(const std::vector<Group> &groups,
                        const char *const         kind,
                        std::vector<std::string> &notices)
    {
      std::set<std::string> names;
      for (const Group &group : groups)
        if (group.name != group.number)
          names.insert(group.name);
      std::vector<std::string> hidden;
      for (const Group &group : groups)
        if (!group.number.empty() && names.count(group.number) > 0)
          hidden.push_back(quote(group.number));
      if (!hidden.empty())
        notices.push_back(
          concatenate("The name of one ", kind,
                      " is the number of another: ", join(hidden, ", "),
                      ". It stands for the ", kind, " of that name."));
    }

    class Builder
    {
    public:
      explicit Builder(const MeshDescription &description)
        : description(description)
        , vertex_of_node(description.nodes.size(), no_index)
      {
        for (unsigned int i = 0; i < description.nodes.size(); ++i)
          require(node_of_number.emplace(description.nodes[i].number, i).second,
                  "Node ", description.nodes[i].number,
                  " is defined twice. Give each node its own number.");
      }

      CoarseMesh
      build()
      {
        mesh.notices = description.notices;
        number_vertices();
        for (const MeshDescription::Element &element : description.elements)
          if (element.nodes.size() > 2)
            add_cell(element);
        require_no_overlap(mesh, numbers);
        for (auto &[number, cells] : regions)
          if (const GroupName name = name_of(number, description.region_names);
              !name.label().empty())
            mesh.regions.push_back({name, std::move(cells)});
        add_parts();
        note_hidden_numbers(mesh.regions, "region", mesh.notices);
        note_hidden_numbers(mesh.parts, "part", mesh.notices);
        cut_cracks(mesh, {});
        require_conformity(mesh, numbers);

        mesh.has_quadrilaterals =
          2 * n_convex_quadrilaterals == mesh.triangles.size();
        if (n_quadrilaterals > 0 && !mesh.has_quadrilaterals)
          mesh.notices.push_back(
            concatenate("The mesh is not all convex quadrilaterals, so its ",
                        n_quadrilaterals,
                        " quadrilateral(s) are split into triangles."));
        add_curves();
        if (description.had_curved_elements && description.curved_edges.empty())
          mesh.notices.emplace_back(
            "Elements of higher order are read by their corners, so curved "
            "edges become straight.");
        return std::move(mesh);
      }

    private:
      unsigned int
      node_index(const MeshDescription::Element &element,
                 const long long                 node) const
      {
        const auto found = node_of_number.find(node);
        require(found != node_of_number.end(), "Element ", element.number,
                " refers to node ", node,
                ", which is not defined. Export the mesh again.");
        return found->second;
      }

      void
      number_vertices()
      {
        for (const MeshDescription::Element &element : description.elements)
          {
            require(element.nodes.size() >= 2 && element.nodes.size() <= 4,
                    "Element ", element.number, " has ", element.nodes.size(),
                    " corners. Use lines, triangles and quadrilaterals.");
            if (element.nodes.size() > 2)
              for (const long long node : element.nodes)
                vertex_of_node[node_index(element, node)] = 0;
          }
        std::vector<MeshDescription::Node> used;
        for (unsigned int i = 0; i < vertex_of_node.size(); ++i)
          if (vertex_of_node[i] == 0)
            {
              vertex_of_node[i] = used.size();
              used.push_back(description.nodes[i]);
            }
        require(
          !used.empty(),
          "The mesh has no triangles or quadrilaterals. Mesh the surface; in "
          "Gmsh, once there are physical groups, the surface needs one too.");
        plane = find_plane(used, mesh.notices);
        for (const MeshDescription::Node &node : used)
          mesh.vertices.push_back(position_in(plane, node));
      }

      void
      add_cell(const MeshDescription::Element &element)
      {
        std::vector<unsigned int> v;
        for (const long long node : element.nodes)
          v.push_back(vertex_of_node[node_index(element, node)]);
        for (unsigned int i = 0; v.size() == 4 && i < 4; ++i)
          if (v[i] == v[(i + 1) % 4])
            v.erase(v.begin() + i);

        // Gmsh 2.2 repeats an element for each group that it is in.
        std::vector<unsigned int> sorted = v;
        std::sort(sorted.begin(), sorted.end());
        const auto [entry, is_new] =
          first_triangle.emplace(sorted, mesh.triangles.size());
        for (const long long group : element.groups)
          if (memberships.emplace(group, entry->second).second)
            for (unsigned int i = 0; i + 2 < v.size(); ++i)
              regions[group].push_back(entry->second + i);
        if (!is_new)
          return;

        const auto turn = [&](const unsigned int a, const unsigned int b,
                              const unsigned int c) {
          return cross(mesh.vertices[v[b]] - mesh.vertices[v[a]],
                       mesh.vertices[v[c]] - mesh.vertices[v[a]]);
        };
        if (turn(0, 1, 2) + (v.size() == 4 ? turn(0, 2, 3) : 0) < 0)
          std::reverse(v.begin() + 1, v.end());
        if (v.size() == 4)
          {
            const double first  = std::min(turn(0, 1, 2), turn(0, 2, 3));
            const double second = std::min(turn(1, 2, 3), turn(1, 3, 0));
            ++n_quadrilaterals;
            if (std::min(first, second) > 1e-6 * std::max(first, second))
              ++n_convex_quadrilaterals;
            if (second > first * (1 + 1e-6))
              std::rotate(v.begin(), v.begin() + 1, v.end());
          }
        for (unsigned int i = 1; i + 1 < v.size(); ++i)
          {
            mesh.triangles.push_back({v[0], v[i], v[i + 1]});
            numbers.push_back(element.number);
            const Triangle t = mesh.triangle(mesh.triangles.size() - 1);
            require(turn(0, i, i + 1) >
                      t.diameter() *
                        (1e-10 * t.diameter() + 1e-14 * norm(t.origin) + 1e-50),
                    "Element ", element.number, " near ", t.center(),
                    " is flat or twisted. Remove it or move its nodes apart.");
          }
      }

      void
      add_curves()
      {
        std::vector<std::vector<Vec2>> edges;
        for (const std::vector<long long> &nodes : description.curved_edges)
          {
            std::vector<Vec2> points;
            for (const long long node : nodes)
              if (const auto found = node_of_number.find(node);
                  found != node_of_number.end())
                points.push_back(
                  position_in(plane, description.nodes[found->second]));
            // A node may be left out of a straight edge.
            if (points.size() == nodes.size() && points.size() > 2)
              edges.push_back(std::move(points));
          }
        bend_through_nodes(mesh, edges);
      }

      void
      add_parts()
      {
        std::map<long long, std::vector<TaggedLine>> lines;
        for (const MeshDescription::Element &element : description.elements)
          if (element.nodes.size() == 2 && !element.groups.empty())
            {
              const unsigned int a = node_index(element, element.nodes[0]);
              const unsigned int b = node_index(element, element.nodes[1]);
              for (const long long group : element.groups)
                lines[group].push_back(
                  {{vertex_of_node[a], vertex_of_node[b]},
                   0.5 * (position_in(plane, description.nodes[a]) +
                          position_in(plane, description.nodes[b]))});
            }
        PartMaker maker(mesh);
        for (const auto &[number, members] : lines)
          if (const GroupName name = name_of(number, description.part_names);
              !name.label().empty())
            maker.add(name, members);
        maker.finish();
      }

      const MeshDescription                            &description;
      std::unordered_map<long long, unsigned int>       node_of_number;
      std::vector<unsigned int>                         vertex_of_node;
      std::map<std::vector<unsigned int>, unsigned int> first_triangle;
      std::map<long long, std::vector<unsigned int>>    regions;
      std::set<std::pair<long long, unsigned int>>      memberships;
      Plane                  plane = Plane::constant_z;
      std::vector<long long> numbers;
      std::size_t            n_quadrilaterals        = 0;
      std::size_t            n_convex_quadrilaterals = 0;
      CoarseMesh             mesh;
    };
  } // namespace

  CoarseMesh
  make_coarse_mesh(const MeshDescription &description)
  {
    return Builder(description).build();
  }
} // namespace CornerMG
