#include <cornermg/base/exceptions.h>

#include <boost/pending/disjoint_sets.hpp>

#include <set>
#include <unordered_map>

#include "mesh/vec3.h"
#include "seams.h"

namespace CornerMG::internal
{
  namespace
  {
    using Space::Vec3;

    /**
     * Nodes coincide if they are closer than this share of the coordinates,
     * which is some ten roundings in single precision, ...
     */
    constexpr double share_of_coordinates = 1e-6;

    /**
     * ... and than this share of the shortest edge, so that no cell collapses.
     */
    constexpr double share_of_edge = 1e-3;

    /**
     * The most edges in one place with which another is compared: two cells and
     * their copies. More overlap, which is refused later.
     */
    constexpr std::size_t most_edges_in_place = 4;

    /** For each node, the first in a group of nodes that coincide. */
    class Places
    {
    public:
      explicit Places(const MeshDescription &mesh)
        : mesh(mesh)
      {
        for (std::size_t i = 0; i < mesh.nodes.size(); ++i)
          index.emplace(mesh.nodes[i].number, i);
        if (is_sound())
          find_places();
      }

      /** The places of the ends of an edge. */
      NodePair
      of(const NodePair &edge) const
      {
        return std::minmax(place[index.at(edge.first)],
                           place[index.at(edge.second)]);
      }

      std::unordered_map<long long, std::size_t> index;

      /** Empty for a mesh that make_coarse_mesh() will refuse. */
      std::vector<long long> place;

    private:
      Vec3
      point(const long long node) const
      {
        return Space::position(mesh.nodes[index.at(node)]);
      }

      bool
      is_sound() const
      {
        for (const MeshDescription::Element &element : mesh.elements)
          for (const long long node : element.nodes)
            if (index.count(node) == 0 || !std::isfinite(norm(point(node))))
              return false;
        return index.size() == mesh.nodes.size();
      }

      double
      tolerance() const
      {
        double shortest = std::numeric_limits<double>::max();
        double largest  = 0;
        for (const MeshDescription::Element &cell : mesh.elements)
          for (std::size_t f = 0;
               cell.nodes.size() > 2 && f < cell.nodes.size(); ++f)
            {
              const auto [a, b] = edge_of(cell, f);
              largest = std::max({largest, norm(point(a)), norm(point(b))});
              if (const double length = norm(point(a) - point(b)); length > 0)
                shortest = std::min(shortest, length);
            }
        return std::min(share_of_edge * shortest,
                        share_of_coordinates * largest);
      }

      void
      find_places()
      {
        // Sweep along a direction to which no row of nodes is likely normal.
        const Vec3   direction{0.7548776662, 0.5698402910, 0.3247179572};
        const double near = tolerance();
        std::set<std::pair<double, long long>> sorted;
        for (const MeshDescription::Element &element : mesh.elements)
          for (const long long node : element.nodes)
            sorted.emplace(dot(direction, point(node)), node);

        place.resize(mesh.nodes.size());
        std::vector<std::pair<double, long long>> firsts;
        for (const auto &[height, node] : sorted)
          {
            long long first = node;
            for (auto other = firsts.rbegin();
                 other != firsts.rend() && other->first >= height - near;
                 ++other)
              if (norm(point(other->second) - point(node)) <= near)
                first = other->second;
            if (first == node)
              firsts.emplace_back(height, node);
            place[index.at(node)] = first;
          }
      }

      const MeshDescription &mesh;
    };

    /** The edges of the cells, by their places. */
    using EdgesByPlace = std::map<NodePair, std::vector<NodePair>>;

    void
    move_lines_to_edges(MeshDescription    &mesh,
                        const Places       &places,
                        const EdgesByPlace &edges)
    {
      for (std::size_t i = mesh.elements.size(); i-- > 0;)
        if (mesh.elements[i].nodes.size() == 2)
          {
            const NodePair line  = edge_of(mesh.elements[i], 0);
            const auto     found = edges.find(places.of(line));
            if (found == edges.end() ||
                std::count(found->second.begin(), found->second.end(), line) >
                  0)
              continue;
            for (std::size_t k = 0; k < found->second.size(); ++k)
              {
                if (k > 0)
                  mesh.elements.push_back(mesh.elements[i]);
                (k > 0 ? mesh.elements.back() : mesh.elements[i]).nodes = {
                  found->second[k].first, found->second[k].second};
              }
          }
    }

    bool
    cells_share_nodes(const MeshDescription &mesh)
    {
      std::unordered_map<long long, long long> owner;
      for (const MeshDescription::Element &cell : mesh.elements)
        if (cell.nodes.size() > 2)
          for (const long long node : cell.nodes)
            if (owner.emplace(node, cell.number).first->second != cell.number)
              return true;
      return false;
    }
  } // namespace

  std::size_t
  join_seams(MeshDescription &mesh, const SeamFilter &should_join)
  {
    const Places places(mesh);
    if (places.place.empty())
      return 0;
    boost::disjoint_sets_with_storage<> merged(mesh.nodes.size());
    const auto merge_if_coincident = [&](const long long a, const long long b) {
      if (const NodePair ends = places.of({a, b}); ends.first == ends.second)
        merged.union_set(places.index.at(a), places.index.at(b));
    };

    EdgesByPlace edges;
    std::size_t  n_joined = 0;
    for (const auto &[edge, n_cells] : count_cells_at_edges(mesh))
      {
        const NodePair place = places.of(edge);
        if (place.first == place.second)
          {
            merge_if_coincident(edge.first, edge.second);
            continue;
          }
        std::vector<NodePair> &others = edges[place];
        for (const NodePair &other : others)
          if (should_join(other, edge))
            {
              ++n_joined;
              for (const long long a : {edge.first, edge.second})
                for (const long long b : {other.first, other.second})
                  merge_if_coincident(a, b);
            }
        if (others.size() < most_edges_in_place)
          others.push_back(edge);
      }

    move_lines_to_edges(mesh, places, edges);
    for (MeshDescription::Element &element : mesh.elements)
      for (long long &node : element.nodes)
        node = mesh.nodes[merged.find_set(places.index.at(node))].number;
    return n_joined;
  }

  std::size_t
  join_all_seams(MeshDescription &mesh)
  {
    return join_seams(mesh,
                      [](const NodePair &, const NodePair &) { return true; });
  }

  void
  join_repeated_nodes(MeshDescription       &mesh,
                      const MeshFileOptions &options,
                      const bool             known_to_repeat)
  {
    if (!options.merge_nodes && (known_to_repeat || !cells_share_nodes(mesh)) &&
        join_all_seams(mesh) > 0)
      mesh.notices.emplace_back(
        "The file repeats the nodes of its cells, so nodes in one place are "
        "merged. This closes any slit; to keep one, save the mesh with shared "
        "nodes, as deal.II's GridOut::write_msh() does. Mesh/Merge nodes = "
        "false keeps all cells apart.");
  }
} // namespace CornerMG::internal
