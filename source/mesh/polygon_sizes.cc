#include <queue>
#include <set>

#include "polygon_sizes.h"

namespace CornerMG::internal
{
  namespace
  {
    using Edge = PolygonDelaunay::Edge;

    /** The largest size over the diameter: a square has two edges a side. */
    constexpr double largest_size = 1. / 3;

    /**
     * A wall is split once it is this many sizes long, so that sides of nearly
     * one length all stay whole.
     */
    constexpr double longest_wall = 1.25;

    /**
     * The size at the tip of a slit over its distance from the next side. A
     * crack thus has a vertex between its tips, where its faces can part.
     */
    constexpr double tip_size = 0.5;

    /**
     * A vertex is taken for a point of a curve, and not for a corner, if the
     * boundary turns by less than this there and at some vertices to either
     * side. A thin ring would otherwise be graded toward each of its vertices.
     */
    constexpr double       gentle_turn      = 25 * pi / 180;
    constexpr unsigned int gentle_neighbors = 3;

    /** For each point, the other ends of its segments. */
    using Links = std::vector<std::vector<unsigned int>>;

    bool
    is_on_curve(const PolygonGraph &graph,
                const Links        &links,
                const unsigned int  point)
    {
      for (const unsigned int start : links[point])
        {
          unsigned int previous = start;
          unsigned int current  = point;
          for (unsigned int step = 0; step <= gentle_neighbors; ++step)
            {
              if (links[current].size() != 2)
                return false;
              const unsigned int next =
                links[current][links[current][0] == previous ? 1 : 0];
              const Vec2 here = graph.points[current];
              if (std::abs(angle_between(graph.points[previous] - here,
                                         graph.points[next] - here) -
                           pi) > gentle_turn)
                return false;
              previous = current;
              current  = next;
            }
        }
      return true;
    }

    /**
     * The distance from a vertex to the nearest wall that can be seen from it
     * and does not end there, or @p limit if that is less.
     */
    double
    clearance(const PolygonDelaunay &mesh,
              const unsigned int     vertex,
              double                 limit)
    {
      const std::vector<Vec2> &points = mesh.points();
      const Vec2               here   = points[vertex];
      std::vector<Edge>        open;
      for (const PolygonDelaunay::Cell &cell : mesh.cells_around(vertex))
        for (unsigned int v = 0; v < 3; ++v)
          if (cell[v] == vertex)
            open.push_back({cell[(v + 2) % 3], cell[(v + 1) % 3]});
          else
            limit = std::min(limit, norm(points[cell[v]] - here));

      // Each of these edges has the vertex on its right.
      for (std::set<Edge> seen; !open.empty();)
        {
          const Edge edge = open.back();
          open.pop_back();
          const Vec2   a        = points[edge[0]] - here;
          const Vec2   b        = points[edge[1]] - here;
          const double distance = norm(closest_on_segment({}, a, b));
          if (distance >= limit || cross(a, b) >= 0 ||
              !seen.insert(edge).second)
            continue;
          if (mesh.is_wall(edge))
            limit = distance;
          else
            {
              open.push_back({edge[0], mesh.apex(edge)});
              open.push_back({mesh.apex(edge), edge[1]});
            }
        }
      return limit;
    }

    /** Unlike the bounding box, this does not change as the polygon turns. */
    double
    diameter_about_centroid(const PolygonGraph &graph)
    {
      Vec2   moment;
      double length = 0;
      for (const PolygonGraph::Segment &segment : graph.segments)
        {
          const Vec2 a = graph.points[segment.ends[0]] - graph.center;
          const Vec2 b = graph.points[segment.ends[1]] - graph.center;
          moment       = moment + norm(b - a) / 2 * (a + b);
          length += norm(b - a);
        }
      double radius = 0;
      for (const Vec2 point : graph.points)
        radius =
          std::max(radius, norm(point - graph.center - 1 / length * moment));
      return 2 * radius;
    }
  } // namespace

  PolygonSizes::PolygonSizes(const PolygonGraph    &graph,
                             const PolygonDelaunay &mesh,
                             const double           growth)
    : mesh(mesh)
    , growth(growth)
    , largest(largest_size * diameter_about_centroid(graph))
  {
    Links links(graph.points.size());
    for (const PolygonGraph::Segment &segment : graph.segments)
      for (unsigned int end = 0; end < 2; ++end)
        links[segment.ends[end]].push_back(segment.ends[1 - end]);

    std::vector<unsigned int> all;
    for (unsigned int v = 0; v < graph.points.size(); ++v)
      {
        double size = graph.extent;
        for (const unsigned int other : links[v])
          size = std::min(size, norm(graph.points[other] - graph.points[v]));
        if (!is_on_curve(graph, links, v))
          size =
            clearance(mesh, v, size) * (links[v].size() == 1 ? tip_size : 1);
        sizes.push_back(std::min(largest, size));
        all.push_back(v);
      }
    spread(all);
  }

  double
  PolygonSizes::at(const unsigned int vertex, const double distance) const
  {
    return std::min(largest, sizes[vertex] + growth * distance);
  }

  std::vector<unsigned int>
  PolygonSizes::add_vertex()
  {
    const std::vector<Vec2> &points = mesh.points();
    const unsigned int       vertex = sizes.size();
    sizes.push_back(largest);
    for (const PolygonDelaunay::Cell &cell : mesh.cells_around(vertex))
      for (const unsigned int other : cell)
        sizes[vertex] =
          std::min(sizes[vertex],
                   at(other, norm(points[other] - points[vertex])));
    return spread({vertex});
  }

  std::vector<unsigned int>
  PolygonSizes::spread(std::vector<unsigned int> sources)
  {
    // A change of less than this is not worth passing on.
    constexpr double noticeable = 0.99;

    const std::vector<Vec2>                             &points = mesh.points();
    std::priority_queue<std::pair<double, unsigned int>> smallest_first;
    for (const unsigned int vertex : sources)
      smallest_first.emplace(-sizes[vertex], vertex);
    while (!smallest_first.empty())
      {
        const auto [key, vertex] = smallest_first.top();
        smallest_first.pop();
        if (-key > sizes[vertex])
          continue;
        for (const PolygonDelaunay::Cell &cell : mesh.cells_around(vertex))
          for (const unsigned int other : cell)
            if (const double size =
                  at(vertex, norm(points[other] - points[vertex]));
                size < noticeable * sizes[other])
              {
                sizes[other] = size;
                smallest_first.emplace(-size, other);
                sources.push_back(other);
              }
      }
    return sources;
  }

  std::optional<double>
  PolygonSizes::division(const Edge wall) const
  {
    const std::vector<Vec2>  &points  = mesh.points();
    const Vec2                start   = points[wall[0]];
    const Vec2                along   = points[wall[1]] - start;
    std::vector<unsigned int> sources = {wall[0], wall[1]};
    for (const Edge side : {wall, Edge{wall[1], wall[0]}})
      if (const unsigned int apex = mesh.apex(side); apex != no_index)
        sources.push_back(apex);
    const auto relative_size = [&](const double t) {
      double size = largest;
      for (const unsigned int v : sources)
        size = std::min(size, at(v, norm(t * along - (points[v] - start))));
      return size / norm(along);
    };

    // Stops along the wall, by the midpoint rule, a fraction of a size apart.
    constexpr double    step  = 0.25;
    std::vector<double> stops = {0};
    while (stops.back() < 1)
      {
        const double t = stops.back();
        stops.push_back(
          t +
          step * relative_size(std::min(1., t + step / 2 * relative_size(t))));
      }
    const std::size_t last = stops.size() - 2;
    const double      n_steps =
      last + (1 - stops[last]) / (stops[last + 1] - stops[last]);
    const double n_edges = std::ceil(step * n_steps / longest_wall);
    if (n_edges < 2)
      return std::nullopt;
    const double middle = n_steps * std::floor(n_edges / 2) / n_edges;
    const auto   before = static_cast<std::size_t>(middle);
    return stops[before] +
           (middle - before) * (stops[before + 1] - stops[before]);
  }
} // namespace CornerMG::internal
