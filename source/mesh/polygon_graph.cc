#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include <map>
#include <numeric>
#include <utility>

#include "polygon_graph.h"

namespace CornerMG::internal
{
  namespace
  {
    using Path = std::vector<Vec2>;
    using Face = PolygonGraph::Face;
    using Kind = PolygonGraph::Loop::Kind;

    /** Fourth powers of lengths within these limits are still doubles. */
    constexpr double largest_coordinate = 1e50;
    constexpr double smallest_extent    = 1e-50;

    /** Distances that depend on the size and the place of the polygon. */
    struct Tolerances
    {
      Tolerances(const double extent, const double distance_from_origin)
        : coincidence(1e-11 * extent + 1e-15 * distance_from_origin)
        , resolution(100 * coincidence)
        , is_far_away(distance_from_origin > 1e4 * extent)
      {
      }

      /**
       * Nearer points are one point, written with twelve digits or computed in
       * two ways.
       */
      double coincidence;

      /** Nearer points leave too few digits for the cells between them. */
      double resolution;

      bool is_far_away;

      std::string
      limit() const
      {
        return concatenate("Double precision resolves only ",
                           format_number("%.2g", resolution), " here.",
                           is_far_away ?
                             " It resolves more if you move the polygon to "
                             "the origin." :
                             "");
      }
    };

    /**
     * Call @p visit for the pairs of faces whose bounding boxes come within
     * @p margin of each other.
     */
    template <typename Visitor>
    void
    for_near_faces(const PolygonGraph &graph,
                   const double        margin,
                   const Visitor      &visit)
    {
      struct Box
      {
        std::pair<double, double> x;
        std::pair<double, double> y;
        unsigned int              face;
      };
      std::vector<Box> boxes;
      for (unsigned int f = 0; f < graph.faces.size(); ++f)
        {
          const Vec2 a = graph.points[graph.faces[f].from];
          const Vec2 b = graph.points[graph.faces[f].to];
          boxes.push_back({std::minmax(a.x, b.x), std::minmax(a.y, b.y), f});
        }
      std::stable_sort(boxes.begin(), boxes.end(),
                       [](const Box &a, const Box &b) { return a.x < b.x; });
      for (auto a = boxes.begin(); a != boxes.end(); ++a)
        for (auto b = a + 1;
             b != boxes.end() && b->x.first <= a->x.second + margin; ++b)
          if (b->y.first <= a->y.second + margin &&
              a->y.first <= b->y.second + margin)
            visit(std::min(a->face, b->face), std::max(a->face, b->face));
    }

    double
    distance_to(const PolygonGraph &graph,
                const Face         &face,
                const unsigned int  point)
    {
      const Vec2 start = graph.points[face.from];
      const Vec2 p     = graph.points[point] - start;
      return norm(p - closest_on_segment(p, {}, graph.points[face.to] - start));
    }

    void
    measure(PolygonGraph &graph, const std::vector<Path> &paths)
    {
      require(!paths.empty(), "The polygon has no vertices. Give at least "
                              "three, as in 0,0; 1,0; 0,1.");
      require(paths[0].size() >= 3, "Loop 1 of the polygon has ",
              paths[0].size(), " vertices. Give at least three.");
      Vec2 lower = paths[0][0];
      Vec2 upper = lower;
      for (const Path &path : paths)
        for (const Vec2 p : path)
          {
            require(norm(p) < largest_coordinate, "The polygon has the vertex ",
                    p, ". Coordinates must be finite and below ",
                    largest_coordinate, ".");
            lower = {std::min(lower.x, p.x), std::min(lower.y, p.y)};
            upper = {std::max(upper.x, p.x), std::max(upper.y, p.y)};
          }
      graph.center = 0.5 * (lower + upper);
      graph.extent = std::hypot(upper.x - lower.x, upper.y - lower.y);
      require(graph.extent > smallest_extent, "The polygon is only ",
              graph.extent, " across. It must be more than ", smallest_extent,
              "; choose a smaller unit of length.");
    }

    /** One point and one face for each side. */
    void
    list_sides(PolygonGraph                    &graph,
               const std::vector<Path>         &paths,
               const std::vector<unsigned int> &sides,
               const Tolerances                &tolerances)
    {
      for (unsigned int loop = 0; loop < paths.size(); ++loop)
        {
          const Path  &path = paths[loop];
          unsigned int n    = path.size();
          if (n > 1 &&
              norm(path.front() - path.back()) <= tolerances.coincidence)
            --n;
          require(n >= 2, "Loop ", loop + 1, " of the polygon has ", n,
                  " vertices. Give at least three, or two for a crack.");
          const unsigned int first = graph.points.size();
          for (unsigned int i = 0; i < n; ++i)
            {
              const double       length = norm(path[(i + 1) % n] - path[i]);
              const unsigned int side =
                sides.empty() ? first + i : sides[first + i];
              require(length > 0, "The polygon has the vertex ", path[i],
                      " twice in a row. Remove one.");
              require(length > tolerances.resolution, "Side ", side + 1,
                      " of the polygon, at ", path[i], ", is only ", length,
                      " long. ", tolerances.limit(),
                      " Remove one of its ends; a slot then becomes a slit.");
              graph.points.push_back(path[i]);
              graph.faces.push_back(
                {first + i, first + (i + 1) % n, side, loop, first + i});
            }
        }
    }

    /** Let the first of the points that coincide stand for them all. */
    void
    merge_points(PolygonGraph &graph, const double tolerance)
    {
      std::vector<unsigned int> first(graph.points.size());
      std::iota(first.begin(), first.end(), 0);
      for_near_faces(graph, tolerance,
                     [&](const unsigned int a, const unsigned int b) {
                       if (norm(graph.points[a] - graph.points[b]) <= tolerance)
                         first[b] = std::min(first[b], a);
                     });
      std::vector<Vec2>         kept;
      std::vector<unsigned int> number(first.size());
      for (unsigned int p = 0; p < first.size(); ++p)
        {
          number[p] = first[p] == p ? kept.size() : number[first[p]];
          if (first[p] == p)
            kept.push_back(graph.points[p]);
        }
      graph.points = std::move(kept);
      for (Face &face : graph.faces)
        {
          face.from = number[face.from];
          face.to   = number[face.to];
        }
    }

    /** Divide each face at the points that lie on it. */
    void
    divide_faces(PolygonGraph &graph, const double tolerance)
    {
      std::vector<std::map<double, unsigned int>> stops(graph.faces.size());
      const auto note = [&](const unsigned int f, const Face &other) {
        const Face &face = graph.faces[f];
        for (const unsigned int p : {other.from, other.to})
          if (p != face.from && p != face.to &&
              distance_to(graph, face, p) <= tolerance)
            stops[f][norm(graph.points[p] - graph.points[face.from])] = p;
      };
      for_near_faces(graph, tolerance,
                     [&](const unsigned int a, const unsigned int b) {
                       note(a, graph.faces[b]);
                       note(b, graph.faces[a]);
                     });
      std::vector<Face> pieces;
      for (unsigned int f = 0; f < graph.faces.size(); ++f)
        {
          Face rest = graph.faces[f];
          for (const auto &stop : stops[f])
            {
              pieces.push_back(
                {rest.from, stop.second, rest.side, rest.loop, rest.step});
              rest.from = stop.second;
            }
          pieces.push_back(rest);
        }
      graph.faces = std::move(pieces);
    }

    [[noreturn]] void
    refuse_contact(const Face &a, const Face &b, const Vec2 place)
    {
      fail("Sides ", a.side + 1, " and ", b.side + 1,
           " of the polygon cross or touch at ", place, ". ",
           a.loop == b.loop ?
             "List the vertices in their order along the boundary. A slit "
             "must return through the points by which it came." :
             "Keep holes apart from each other and from the outline. A crack "
             "may meet another side only at one of its own vertices.");
    }

    void
    require_apart(const PolygonGraph &graph, const Tolerances &tolerances)
    {
      const auto check = [&](const unsigned int i, const unsigned int j) {
        const Face &a          = graph.faces[i];
        const Face &b          = graph.faces[j];
        bool        share_ends = false;
        for (const auto &[face, other] : {std::pair(a, b), std::pair(b, a)})
          for (const unsigned int p : {other.from, other.to})
            if (p == face.from || p == face.to)
              share_ends = true;
            else if (const double gap = distance_to(graph, face, p);
                     gap <= tolerances.resolution)
              fail("Sides ", a.side + 1, " and ", b.side + 1,
                   " of the polygon are only ", format_number("%.2g", gap),
                   " apart at ", graph.points[p], ". ", tolerances.limit(),
                   " Move them apart, or make them a slit with the same "
                   "vertices on both faces.");

        const auto heights = [&](const Face &face, const Face &other) {
          const Vec2 start = graph.points[face.from];
          const Vec2 along = graph.points[face.to] - start;
          return std::pair(cross(along, graph.points[other.from] - start),
                           cross(along, graph.points[other.to] - start));
        };
        const auto [first, last]             = heights(a, b);
        const auto [other_first, other_last] = heights(b, a);
        if (share_ends || first * last >= 0 || other_first * other_last >= 0)
          return;
        // Round-off alone decides the signs for faces on one line, but those
        // are far from the point where they seem to cross.
        const Vec2 start = graph.points[b.from];
        const Vec2 place =
          start + first / (first - last) * (graph.points[b.to] - start);
        if (norm(place - closest_on_segment(place, graph.points[a.from],
                                            graph.points[a.to])) <
            tolerances.resolution)
          refuse_contact(a, b, place);
      };
      for_near_faces(graph, tolerances.resolution, check);
    }

    /** Fill in the segments; tell for each face whether it is one of a slit. */
    std::vector<bool>
    pair_faces(PolygonGraph &graph)
    {
      std::map<std::pair<unsigned int, unsigned int>, unsigned int> face_along;
      for (unsigned int f = 0; f < graph.faces.size(); ++f)
        {
          const Face &face = graph.faces[f];
          const auto [entry, is_new] =
            face_along.emplace(std::pair(face.from, face.to), f);
          if (!is_new)
            refuse_contact(graph.faces[entry->second], face,
                           graph.points[face.from]);
        }

      std::vector<bool>         is_slit(graph.faces.size());
      std::vector<unsigned int> leaving(graph.points.size(), no_index);
      for (unsigned int f = 0; f < graph.faces.size(); ++f)
        {
          const Face &face = graph.faces[f];
          const auto  back = face_along.find({face.to, face.from});
          is_slit[f]       = back != face_along.end();
          // Without its slits, the boundary passes through each point once.
          const unsigned int other =
            is_slit[f] ? back->second : std::exchange(leaving[face.from], f);
          if (other != no_index &&
              (!is_slit[f] || graph.faces[other].loop != face.loop))
            refuse_contact(graph.faces[std::min(f, other)],
                           graph.faces[std::max(f, other)],
                           graph.points[face.from]);
          if (!is_slit[f] || f < other)
            graph.segments.push_back({{face.from, face.to}, is_slit[f]});
        }
      return is_slit;
    }

    /**
     * Tell holes from cracks, and turn the faces so that the domain is on their
     * left.
     */
    void
    classify_loops(PolygonGraph &graph, const std::vector<bool> &is_slit)
    {
      const unsigned int        n_loops = graph.faces.back().loop + 1;
      std::vector<double>       areas(n_loops);
      std::vector<unsigned int> origins(n_loops, no_index);
      for (unsigned int f = 0; f < graph.faces.size(); ++f)
        if (const Face &face = graph.faces[f]; !is_slit[f])
          {
            origins[face.loop] = std::min(origins[face.loop], f);
            const Vec2 origin =
              graph.points[graph.faces[origins[face.loop]].from];
            areas[face.loop] += cross(graph.points[face.from] - origin,
                                      graph.points[face.to] - origin);
          }
      require(origins[0] != no_index,
              "The outline of the polygon encloses nothing: its sides all "
              "cross or touch. List the outline first, and cracks after a |.");

      unsigned int n_holes  = 0;
      unsigned int n_cracks = 0;
      graph.loops.resize(n_loops);
      for (unsigned int loop = 1; loop < n_loops; ++loop)
        graph.loops[loop] = origins[loop] == no_index ?
                              PolygonGraph::Loop{Kind::crack, ++n_cracks} :
                              PolygonGraph::Loop{Kind::hole, ++n_holes};
      for (Face &face : graph.faces)
        if (face.loop == 0 ? areas[0] < 0 : areas[face.loop] > 0)
          std::swap(face.from, face.to);
    }
  } // namespace

  std::string
  PolygonGraph::Loop::name() const
  {
    return kind == Kind::outline ?
             "outer" :
             concatenate(kind == Kind::hole ? "hole " : "crack ", number);
  }

  PolygonGraph::PolygonGraph(const std::vector<Path>         &paths,
                             const std::vector<unsigned int> &sides)
  {
    measure(*this, paths);
    const Tolerances tolerances(extent, norm(center));
    list_sides(*this, paths, sides, tolerances);
    merge_points(*this, tolerances.coincidence);
    divide_faces(*this, tolerances.coincidence);
    require_apart(*this, tolerances);
    classify_loops(*this, pair_faces(*this));
  }
} // namespace CornerMG::internal
