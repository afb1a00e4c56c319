#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/mesh_description.h>
#include <cornermg/mesh/topology.h>

#include <unordered_map>

#include "validation.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    template <typename Group>
    std::vector<Group>
    name_groups(std::map<long long, Group>              groups,
                const std::map<long long, std::string> &names)
    {
      std::vector<Group> named;
      for (auto &[number, group] : groups)
        {
          if (number >= 0)
            group.number = std::to_string(number);
          if (const auto name = names.find(number); name != names.end())
            group.name = name->second;
          if (!group.label().empty())
            named.push_back(std::move(group));
        }
      return named;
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
        number_vertices();
        for (const MeshDescription::Element &element : description.elements)
          if (element.nodes.size() > 2)
            add_cell(element);
        require_no_overlap(mesh, numbers);
        mesh.regions =
          name_groups(std::move(regions), description.region_names);
        add_parts();
        cut_cracks(mesh, {});
        require_conformity(mesh, numbers);

        mesh.has_quadrilaterals =
          2 * n_convex_quadrilaterals == mesh.triangles.size();
        if (n_quadrilaterals > 0 && !mesh.has_quadrilaterals)
          mesh.notices.push_back(
            concatenate("The mesh is not all convex quadrilaterals, so its ",
                        n_quadrilaterals,
                        " quadrilateral(s) are split into triangles."));
        if (description.had_curved_elements)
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
        std::vector<const MeshDescription::Node *> used;
        double                                     extent = 0;
        for (unsigned int i = 0; i < vertex_of_node.size(); ++i)
          if (const MeshDescription::Node &node = description.nodes[i];
              vertex_of_node[i] == 0)
            {
              require(norm(node.point) < 1e50, "Node ", node.number,
                      " lies at ", node.point,
                      ". Coordinates must be finite and below 1e50.");
              vertex_of_node[i] = mesh.vertices.size();
              mesh.vertices.push_back(node.point);
              used.push_back(&node);
              extent = std::max(extent, norm(node.point - used[0]->point));
            }
        require(
          !used.empty(),
          "The mesh has no triangles or quadrilaterals. Mesh the surface; in "
          "Gmsh, once there are physical groups, the surface needs one too.");
        for (const MeshDescription::Node *const node : used)
          require(std::abs(node->z - used[0]->z) <= 1e-8 * extent,
                  "The mesh is not planar: node ", node->number,
                  " has z = ", node->z, " and node ", used[0]->number,
                  " has z = ", used[0]->z,
                  ". Place it in a plane of constant z.");
      }

      void
      add_cell(const MeshDescription::Element &element)
      {
        std::vector<unsigned int> v;
        for (const long long node : element.nodes)
          v.push_back(vertex_of_node[node_index(element, node)]);

        // Gmsh 2.2 repeats an element for each group that it is in.
        std::vector<unsigned int> sorted = v;
        std::sort(sorted.begin(), sorted.end());
        const auto [entry, is_new] =
          first_triangle.emplace(sorted, mesh.triangles.size());
        for (const long long group : element.groups)
          for (unsigned int i = 0; i + 2 < v.size(); ++i)
            regions[group].cells.push_back(entry->second + i);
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
      add_parts()
      {
        const Topology            topology(mesh);
        std::map<long long, Part> parts;
        unsigned int              n_stray = 0;
        for (const MeshDescription::Element &element : description.elements)
          if (element.nodes.size() == 2 && !element.groups.empty())
            {
              const unsigned int a =
                vertex_of_node[node_index(element, element.nodes[0])];
              const unsigned int b =
                vertex_of_node[node_index(element, element.nodes[1])];
              if (topology.find_edge(a, b) == no_index)
                ++n_stray;
              else
                for (const long long group : element.groups)
                  parts[group].edges.push_back({a, b});
            }
        mesh.parts = name_groups(std::move(parts), description.part_names);
        if (n_stray > 0)
          mesh.notices.push_back(concatenate(
            n_stray,
            " tagged line(s) are not edges of any cell and are left out."));
      }

      const MeshDescription                            &description;
      std::unordered_map<long long, unsigned int>       node_of_number;
      std::vector<unsigned int>                         vertex_of_node;
      std::map<std::vector<unsigned int>, unsigned int> first_triangle;
      std::map<long long, Region>                       regions;
      std::vector<long long>                            numbers;
      std::size_t                                       n_quadrilaterals = 0;
      std::size_t n_convex_quadrilaterals                                = 0;
      CoarseMesh  mesh;
    };
  } // namespace

  CoarseMesh
  make_coarse_mesh(const MeshDescription &description)
  {
    return Builder(description).build();
  }
} // namespace CornerMG
