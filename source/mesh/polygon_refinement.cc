#include <cornermg/base/exceptions.h>

#include <map>
#include <queue>

#include "polygon_refinement.h"
#include "polygon_sizes.h"

namespace CornerMG::internal
{
  namespace
  {
    using Edge = PolygonDelaunay::Edge;
    using Cell = PolygonDelaunay::Cell;

    /** The largest circumradius over the size; that of an equilateral cell. */
    constexpr double largest_radius = 0.58;

    /** A new vertex that sees a wall under a larger angle is too near to it. */
    constexpr double encroaching_angle = 100 * pi / 180;

    /** The domain is thin where it is narrower than this part of the size. */
    constexpr double thin_width = 0.5;

    /**
     * The foot of a perpendicular stays this many heights from the ends of its
     * wall. An end that is nearer serves as the foot.
     */
    constexpr double foot_margin = 0.4;

    struct Style
    {
      /** See PolygonSizes. */
      double growth;

      /**
       * A cell with a smaller angle is skinny. Delaunay refinement may not end
       * if this comes near 30 degrees.
       */
      double smallest_angle;

      /** Whether a skinny cell may span the domain from wall to wall. */
      bool stretches;
    };

    /** Each edge is three times as long as the one before. */
    constexpr Style frugal_style = {1.1, 20 * pi / 180, true};

    /**
     * Even cells are more accurate, and suit all smoothers and plates. Each
     * edge is √2 times as long as the one before, or else twice.
     */
    constexpr std::array<Style, 2> even_styles = {
      {{0.35, 26 * pi / 180, false}, {0.7, 26 * pi / 180, false}}};

    /**
     * An even style may take this many points more than the frugal one, or half
     * as many again.
     */
    constexpr std::size_t spare_points = 80;

    /** The same for ThinWalls::even: a wall about 2000 times as long as thick. */
    constexpr std::size_t points_for_walls = 3000;

    /**
     * Grading from the least distance that a graph may have takes a corner
     * about 200 points. Many more mean that the refinement would not end.
     */
    constexpr std::size_t most_points_per_corner = 1000;

    /** What may be wrong with a cell, in the order of mending. */
    enum class Fault
    {
      unmatched_vertex,
      long_wall,
      large,
      obtuse,
      skinny
    };

    /** The angle at @p apex between the directions to two points. */
    double
    angle_at(const Vec2 apex, const Vec2 a, const Vec2 b)
    {
      return std::atan2(std::abs(cross(a - apex, b - apex)),
                        dot(a - apex, b - apex));
    }

    struct Shape
    {
      Shape(const std::vector<Vec2> &points, const Cell &cell)
      {
        std::array<double, 3> angles{};
        for (unsigned int v = 0; v < 3; ++v)
          angles[v] = angle_at(points[cell[v]], points[cell[(v + 1) % 3]],
                               points[cell[(v + 2) % 3]]);
        const unsigned int most =
          std::max_element(angles.begin(), angles.end()) - angles.begin();
        const unsigned int least =
          std::min_element(angles.begin(), angles.end()) - angles.begin();
        apex           = cell[most];
        longest_edge   = {cell[(most + 1) % 3], cell[(most + 2) % 3]};
        shortest_edge  = {cell[(least + 1) % 3], cell[(least + 2) % 3]};
        is_obtuse      = angles[most] > largest_polygon_angle;
        smallest_angle = angles[least];

        // Three points of a straight side may be a cell, by round-off.
        const Vec2   a = points[longest_edge[0]] - points[apex];
        const Vec2   b = points[longest_edge[1]] - points[apex];
        const double area =
          std::max(cross(a, b), 1e-16 * norm(a) * norm(b)) / 2;
        const Vec2 turned = dot(a, a) * b - dot(b, b) * a;
        to_center         = 1 / (4 * area) * Vec2{turned.y, -turned.x};
      }

      /** The vertex with the largest angle. */
      unsigned int apex;
      Edge         longest_edge;
      Edge         shortest_edge;
      bool         is_obtuse;
      double       smallest_angle;

      /** From the apex to the circumcenter. */
      Vec2 to_center;
    };

    class Refinement
    {
    public:
      Refinement(const PolygonGraph &graph, const Style style)
        : graph(graph)
        , style(style)
        , mesh(graph)
        , points(mesh.points())
        , sizes(graph, mesh, style.growth)
        , segments_at(graph.points.size())
      {
        for (unsigned int s = 0; s < graph.segments.size(); ++s)
          for (const unsigned int end : graph.segments[s].ends)
            segments_at[end].push_back(s);
      }

      /** Nothing if that takes more than @p most_points, or more digits. */
      std::optional<PolygonMesh>
      run(const std::size_t most_points)
      {
        // A fault that cannot be mended at first may be once the cells nearby
        // have changed.
        for (std::size_t n_before = 0;
             n_before < points.size() && points.size() <= most_points;)
          {
            n_before = points.size();
            for (const Cell &cell : mesh.cells())
              examine(cell);
            while (!tasks.empty() && points.size() <= most_points)
              {
                const Task task = tasks.top();
                tasks.pop();
                if (const auto [a, b, c] = task.cell;
                    mesh.apex({a, b}) == c && mend(task.cell, task.fault) &&
                    mesh.apex({a, b}) == c)
                  tasks.push(task);
              }
          }
        trouble = points.back();
        if (points.size() > most_points)
          return std::nullopt;
        PolygonMesh result{points, mesh.cells(), chains()};
        for (const Cell &cell : result.cells)
          if (Shape(points, cell).is_obtuse)
            {
              trouble = points[cell[0]];
              return std::nullopt;
            }
        return result;
      }

      /** Where run() gave up. */
      Vec2 trouble;

    private:
      struct Task
      {
        Fault  fault;
        double radius;
        Cell   cell;

        /** Whether it comes later. Of each fault, large cells come first. */
        bool
        operator<(const Task &other) const
        {
          return std::tie(other.fault, radius, other.cell) <
                 std::tie(fault, other.radius, cell);
        }
      };

      bool
      spans_walls(const Cell &cell) const
      {
        return std::none_of(cell.begin(), cell.end(),
                            [&](const unsigned int v) {
                              return segments_at[v].empty();
                            });
      }

      /** Whether an edge crosses a wedge too sharp for any but skinny cells. */
      bool
      spans_wedge(const Edge edge) const
      {
        for (const unsigned int s : segments_at[edge[0]])
          for (const unsigned int t : segments_at[edge[1]])
            for (const unsigned int tip : graph.segments[s].ends)
              if (const Edge ends = graph.segments[t].ends;
                  s != t && (tip == ends[0] || tip == ends[1]) &&
                  tip != edge[0] && tip != edge[1] &&
                  angle_at(points[tip], points[edge[0]], points[edge[1]]) <
                    style.smallest_angle)
                return true;
        return false;
      }

      void
      examine(const Cell &cell)
      {
        const Shape  shape(points, cell);
        const double radius = norm(shape.to_center);
        const auto   note   = [&](const Fault fault, const bool applies) {
          if (applies)
            tasks.push({fault, radius, cell});
        };
        const auto [a, b, c] = cell;
        note(Fault::unmatched_vertex, shape.is_obtuse && spans_walls(cell));
        note(Fault::long_wall, mesh.is_wall({a, b}) || mesh.is_wall({b, c}) ||
                                 mesh.is_wall({c, a}));
        note(Fault::large,
             radius > largest_radius *
                        std::min({sizes.at(a, radius), sizes.at(b, radius),
                                  sizes.at(c, radius)}));
        note(Fault::obtuse, shape.is_obtuse);
        note(Fault::skinny, shape.smallest_angle < style.smallest_angle &&
                              !spans_wedge(shape.shortest_edge));
      }

      /** Whether a vertex was added. */
      bool
      mend(const Cell &cell, const Fault fault)
      {
        if (fault == Fault::long_wall)
          {
            for (unsigned int v = 0; v < 3; ++v)
              if (const Edge edge = {cell[v], cell[(v + 1) % 3]};
                  mesh.is_wall(edge))
                if (const std::optional<double> t = sizes.division(edge))
                  return split(edge, *t);
            return false;
          }

        const Shape shape(points, cell);
        if (fault == Fault::unmatched_vertex)
          {
            const double size = sizes.at(shape.apex);
            const auto [edge, is_blocked] =
              walk(shape, std::min(1., size / norm(shape.to_center)) *
                            shape.to_center);
            const std::optional<double> t =
              is_blocked ? foot(shape.apex, edge, thin_width * size) :
                           std::nullopt;
            return t && split(edge, *t);
          }

        const Vec2 center       = points[shape.apex] + shape.to_center;
        auto [edge, is_blocked] = walk(shape, shape.to_center);
        if (!is_blocked)
          for (const Edge wall : mesh.walls_facing(center, edge))
            if (!is_blocked && angle_at(center, points[wall[0]],
                                        points[wall[1]]) > encroaching_angle)
              {
                edge       = wall;
                is_blocked = true;
              }
        if (!is_blocked)
          return take_in(mesh.insert(center, edge), {});
        if (fault != Fault::obtuse && spans_walls(cell) &&
            (style.stretches || fault == Fault::large))
          return false;
        return split(edge,
                     shape.is_obtuse ?
                       foot(shape.apex, edge, graph.extent).value_or(0.5) :
                       0.5);
      }

      /**
       * Go from the apex of a cell along @p way, toward its longest edge.
       * Return the wall that blocks the way and true, or else an edge of the
       * cell where the way ends.
       */
      std::pair<Edge, bool>
      walk(const Shape &shape, const Vec2 way) const
      {
        const Vec2 start = points[shape.apex];
        for (Edge edge = shape.longest_edge;;)
          {
            const Vec2 a = points[edge[0]] - start;
            if (cross(points[edge[1]] - points[edge[0]], way - a) >= 0)
              return {edge, false};
            if (mesh.is_wall(edge))
              return {edge, true};
            const unsigned int next = mesh.apex({edge[1], edge[0]});
            edge[cross(way, points[next] - start) > 0 ? 1 : 0] = next;
          }
      }

      /**
       * Where along a wall the perpendicular from a vertex meets it, unless it
       * is longer than @p most_height or comes near an end.
       */
      std::optional<double>
      foot(const unsigned int vertex,
           const Edge         wall,
           const double       most_height) const
      {
        const Vec2   along    = points[wall[1]] - points[wall[0]];
        const Vec2   offset   = points[vertex] - points[wall[0]];
        const double length   = norm(along);
        const double position = dot(along, offset) / length;
        const double height   = std::abs(cross(along, offset)) / length;
        if (vertex == wall[0] || vertex == wall[1] || height > most_height ||
            std::min(position, length - position) < foot_margin * height)
          return std::nullopt;
        return position / length;
      }

      bool
      split(const Edge wall, const double t)
      {
        const std::vector<unsigned int> &first = segments_at[wall[0]];
        const std::vector<unsigned int> &other = segments_at[wall[1]];
        const unsigned int               segment =
          *std::find_first_of(first.begin(), first.end(), other.begin(),
                              other.end());
        const Vec2 start = points[wall[0]];
        return take_in(mesh.split(wall, start + t * (points[wall[1]] - start)),
                       {segment});
      }

      bool
      take_in(const unsigned int vertex, std::vector<unsigned int> segments)
      {
        if (vertex == no_index)
          return false;
        segments_at.push_back(std::move(segments));
        for (const unsigned int changed : sizes.add_vertex())
          for (const Cell &cell : mesh.cells_around(changed))
            examine(cell);
        return true;
      }

      std::vector<std::vector<unsigned int>>
      chains() const
      {
        std::vector<std::vector<unsigned int>> list(graph.segments.size());
        for (unsigned int v = 0; v < points.size(); ++v)
          for (const unsigned int s : segments_at[v])
            list[s].push_back(v);
        for (unsigned int s = 0; s < list.size(); ++s)
          {
            const Vec2 start = points[graph.segments[s].ends[0]];
            std::sort(list[s].begin(), list[s].end(),
                      [&](const unsigned int a, const unsigned int b) {
                        return norm(points[a] - start) <
                               norm(points[b] - start);
                      });
          }
        return list;
      }

      const PolygonGraph      &graph;
      Style                    style;
      PolygonDelaunay          mesh;
      const std::vector<Vec2> &points;
      PolygonSizes             sizes;

      /** The segments on which each vertex lies. */
      std::vector<std::vector<unsigned int>> segments_at;

      std::priority_queue<Task> tasks;
    };
  } // namespace

  PolygonMesh
  mesh_polygon(const PolygonGraph &graph, const ThinWalls walls)
  {
    Refinement                 refinement(graph, frugal_style);
    std::optional<PolygonMesh> frugal =
      refinement.run(most_points_per_corner * graph.points.size());
    require(frugal.has_value(), "The polygon is too fine to mesh near ",
            refinement.trouble,
            ". Simplify it there, or mesh it yourself and name the file.");

    const std::size_t n_points = frugal->points.size();
    for (const Style &style : even_styles)
      if (std::optional<PolygonMesh> even =
            Refinement(graph, style)
              .run(n_points + std::max(spare_points, n_points / 2)))
        return std::move(*even);
    if (walls == ThinWalls::even)
      if (std::optional<PolygonMesh> even =
            Refinement(graph, even_styles.back())
              .run(n_points + points_for_walls))
        return std::move(*even);
    return std::move(*frugal);
  }
} // namespace CornerMG::internal
