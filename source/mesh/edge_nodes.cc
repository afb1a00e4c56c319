#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/topology.h>

#include "mesh/edge_nodes.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * An edge as a height y over its chord, which runs from x = 0 to 1: the
     * circle through its middle node, plus x (1 - x) times a polynomial that
     * takes it through the others.
     */
    class Profile
    {
    public:
      explicit Profile(const std::vector<Vec2> &points)
        : from(points.front())
        , to(points.back())
      {
        const Vec2 chord = to - from;
        for (std::size_t i = 1; i + 1 < points.size(); ++i)
          nodes.push_back(
            (1 / dot(chord, chord)) *
            Vec2{dot(chord, points[i] - from), cross(chord, points[i] - from)});
        std::sort(nodes.begin(), nodes.end(),
                  [](const Vec2 a, const Vec2 b) { return a.x < b.x; });
        // Less is the rounding of a file with few digits.
        constexpr double least_height = 3e-5;
        is_curved =
          std::any_of(nodes.begin(), nodes.end(), [](const Vec2 node) {
            return std::abs(node.y) > least_height;
          });
        if (!is_curved)
          return;

        const Vec2 middle = nodes[nodes.size() / 2];
        slope = middle.y / (middle.x * (1 - middle.x) - middle.y * middle.y);
        bool is_in_order = nodes[0].x > 0 && nodes.back().x < 1;
        for (std::size_t i = 1; i < nodes.size(); ++i)
          is_in_order &= nodes[i].x > nodes[i - 1].x;
        // The tangent of 50 degrees.
        constexpr double steepest = 1.2;
        require(is_in_order && std::abs(slope) < steepest &&
                  slope * middle.y >= 0,
                "The edge from ", from, " to ", to,
                " bends by more than 100 degrees. Use more elements along the "
                "curve.");
        for (Vec2 &node : nodes)
          node.y = node.y / (node.x * (1 - node.x)) - circle(node.x);
      }

      /**
       * The angle from the chord to the tangent where the edge leaves an end.
       */
      double
      bend(const unsigned int end) const
      {
        return is_curved ? (end == 0 ? 1 : -1) * std::atan(quotient(end)) : 0;
      }

      /** Prescribe both, and keep the nodes. */
      void
      set_bends(const double first, const double last)
      {
        nodes.push_back({0, std::tan(first) - slope});
        nodes.push_back({1, -std::tan(last) - slope});
      }

      CurvedEdge
      edge() const
      {
        const Vec2 chord = to - from;
        // Even steps along the circle keep the series short.
        const double angle = std::atan(slope);
        return CurvedEdge::along(from, to, [&](const double t) {
          const double x =
            std::abs(angle) < 1e-8 ?
              t :
              0.5 + std::sin(angle * (2 * t - 1)) / (2 * std::sin(angle));
          return x * chord +
                 x * (1 - x) * quotient(x) * Vec2{-chord.y, chord.x};
        });
      }

      Vec2 from;
      Vec2 to;
      bool is_curved;

    private:
      /** The circle's y / (x (1 - x)). */
      double
      circle(const double x) const
      {
        return 2 * slope / (1 + std::sqrt(1 + 4 * slope * slope * x * (1 - x)));
      }

      double
      quotient(const double x) const
      {
        double sum = circle(x);
        for (const Vec2 &node : nodes)
          {
            double term = node.y;
            for (const Vec2 &other : nodes)
              term *= &other == &node ? 1 : (x - other.x) / (node.x - other.x);
            sum += term;
          }
        return sum;
      }

      /** Each x with the polynomial's value there. */
      std::vector<Vec2> nodes;

      /** That of the circle at x = 0. */
      double slope = 0;
    };

    using Key      = std::array<double, 4>;
    using Profiles = std::map<Key, Profile>;

    Key
    key_of(const Vec2 a, const Vec2 b)
    {
      return std::min(Key{a.x, a.y, b.x, b.y}, Key{b.x, b.y, a.x, a.y});
    }

    /**
     * For each vertex, its neighbors along the boundary, parts and interfaces.
     */
    std::vector<std::vector<unsigned int>>
    outline_neighbors(const CoarseMesh &mesh)
    {
      const Topology                         topology(mesh);
      std::vector<std::vector<unsigned int>> regions(mesh.triangles.size());
      for (unsigned int r = 0; r < mesh.regions.size(); ++r)
        for (const unsigned int cell : mesh.regions[r].cells)
          regions[cell].push_back(r);
      std::vector<bool> is_tagged(topology.edges.size());
      for (const Part &part : mesh.parts)
        for (const auto &[a, b] : part.edges)
          is_tagged.at(topology.find_edge(a, b)) = true;
      std::vector<std::vector<unsigned int>> neighbors(mesh.vertices.size());
      for (unsigned int e = 0; e < topology.edges.size(); ++e)
        if (const Topology::Edge &edge = topology.edges[e];
            is_tagged[e] || edge.at_boundary() ||
            regions[edge.faces[0].cell] != regions[edge.faces[1].cell])
          for (unsigned int end = 0; end < 2; ++end)
            neighbors[edge.vertices[end]].push_back(edge.vertices[1 - end]);
      return neighbors;
    }

    /**
     * Take out the kinks that only the interpolation of a smooth curve has
     * made. A simply supported plate would feel each as a corner.
     */
    void
    join_smoothly(const CoarseMesh &mesh, Profiles &profiles)
    {
      // Those kinks are of third order in the length of the edges, and their
      // turn is of first.
      constexpr double                     largest_share = 0.15;
      std::map<Key, std::array<double, 2>> bends;
      for (const auto &[key, profile] : profiles)
        bends[key] = {profile.bend(0), profile.bend(1)};
      const std::vector<std::vector<unsigned int>> neighbors =
        outline_neighbors(mesh);
      for (unsigned int v = 0; v < neighbors.size(); ++v)
        {
          if (neighbors[v].size() != 2)
            continue;
          const Vec2              point = mesh.vertices[v];
          const Vec2              a    = mesh.vertices[neighbors[v][0]] - point;
          const Vec2              b    = mesh.vertices[neighbors[v][1]] - point;
          double                  kink = angle_between(a, b) - pi;
          std::array<double *, 2> own{};
          std::array<double, 2>   turns{};
          for (unsigned int k = 0; k < 2; ++k)
            if (const auto found =
                  profiles.find(key_of(point, mesh.vertices[neighbors[v][k]]));
                found != profiles.end())
              {
                const Profile &profile = found->second;
                own[k] =
                  &bends[found->first][norm(profile.from - point) == 0 ? 0 : 1];
                turns[k] =
                  std::abs(profile.bend(0)) + std::abs(profile.bend(1));
                kink += k == 0 ? -*own[k] : *own[k];
              }
          if (std::abs(kink) < largest_share * std::max(turns[0], turns[1]))
            for (unsigned int k = 0; k < 2; ++k)
              if (own[k] != nullptr)
                *own[k] +=
                  (k == 0 ? kink : -kink) * turns[k] / (turns[0] + turns[1]);
        }
      for (auto &[key, profile] : profiles)
        profile.set_bends(bends[key][0], bends[key][1]);
    }
  } // namespace

  void
  add_edge_nodes(MeshDescription              &mesh,
                 const std::vector<long long> &nodes,
                 const std::size_t             n_corners,
                 const std::size_t             per_edge)
  {
    mesh.had_curved_elements |= nodes.size() > n_corners;
    if (n_corners < 3 || per_edge == 0 ||
        nodes.size() < n_corners * (1 + per_edge))
      return;
    for (std::size_t f = 0; f < n_corners; ++f)
      {
        std::vector<long long> &edge =
          mesh.curved_edges.emplace_back(1, nodes[f]);
        for (std::size_t i = 0; i < per_edge; ++i)
          edge.push_back(nodes[n_corners + f * per_edge + i]);
        edge.push_back(nodes[(f + 1) % n_corners]);
      }
  }

  void
  bend_through_nodes(CoarseMesh                           &mesh,
                     const std::vector<std::vector<Vec2>> &edges)
  {
    Profiles profiles;
    for (const std::vector<Vec2> &points : edges)
      if (norm(points.back() - points.front()) > 0)
        if (const Profile profile(points); profile.is_curved)
          profiles.emplace(key_of(profile.from, profile.to), profile);
    if (profiles.empty())
      return;
    join_smoothly(mesh, profiles);
    for (const auto &entry : profiles)
      mesh.curved_edges.push_back(entry.second.edge());
    mesh.notices.push_back(concatenate(
      profiles.size(),
      " edge(s) are curved, and follow the nodes of their elements."));
    repair_curved_cells(mesh);
  }
} // namespace CornerMG::internal
