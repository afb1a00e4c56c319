#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <set>

#include "polygon_delaunay.h"

namespace CornerMG::internal
{
  namespace
  {
    struct VertexData
    {
      unsigned int number = no_index;
    };

    struct FaceData
    {
      bool is_inside = false;
    };

    using Kernel        = CGAL::Exact_predicates_inexact_constructions_kernel;
    using Triangulation = CGAL::Constrained_Delaunay_triangulation_2<
      Kernel,
      CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<VertexData, Kernel>,
        CGAL::Constrained_triangulation_face_base_2<
          Kernel,
          CGAL::Triangulation_face_base_with_info_2<FaceData, Kernel>>>>;
    using Vertex = Triangulation::Vertex_handle;
    using Face   = Triangulation::Face_handle;

    Kernel::Point_2
    to_cgal(const Vec2 point)
    {
      return {point.x, point.y};
    }

    unsigned int
    number(const Face face, const int vertex)
    {
      return face->vertex(vertex)->info().number;
    }

    PolygonDelaunay::Cell
    to_cell(const Face face)
    {
      PolygonDelaunay::Cell cell = {number(face, 0), number(face, 1),
                                    number(face, 2)};
      std::rotate(cell.begin(), std::min_element(cell.begin(), cell.end()),
                  cell.end());
      return cell;
    }

    template <typename Item>
    std::vector<Item>
    sorted(std::vector<Item> items)
    {
      std::sort(items.begin(), items.end());
      return items;
    }
  } // namespace

  struct PolygonDelaunay::Data
  {
    Triangulation       triangulation;
    std::vector<Vertex> vertices;
    std::vector<Vec2>   points;

    /** The face to the left of an edge, if any, and its vertex across. */
    Triangulation::Edge
    left_of(const Edge edge) const
    {
      // The search goes around one end, and the newer has fewer neighbors.
      const bool          is_reversed = edge[0] < edge[1];
      Triangulation::Edge found{Face(), 0};
      if (!triangulation.is_edge(vertices[edge[is_reversed ? 1 : 0]],
                                 vertices[edge[is_reversed ? 0 : 1]],
                                 found.first, found.second))
        return {Face(), 0};
      return number(found.first, Triangulation::ccw(found.second)) == edge[0] ?
               found :
               triangulation.mirror_edge(found);
    }

    unsigned int
    add(const Vertex vertex, const Vec2 point)
    {
      vertex->info().number = vertices.size();
      vertices.push_back(vertex);
      points.push_back(point);
      return vertex->info().number;
    }

    /**
     * No vertex unless the point lies off all walls and vertices, in the domain
     * or out of it as asked.
     */
    Vertex
    insert(const Vec2 point, const Face hint, const bool is_inside)
    {
      Triangulation::Locate_type type  = Triangulation::FACE;
      int                        index = 0;
      const Face home = triangulation.locate(to_cgal(point), type, index, hint);
      if (home->info().is_inside != is_inside ||
          type == Triangulation::VERTEX ||
          (type == Triangulation::EDGE && home->is_constrained(index)))
        return {};
      const Vertex vertex =
        triangulation.insert(to_cgal(point), type, home, index);
      const auto first = triangulation.incident_faces(vertex);
      auto       face  = first;
      do
        face->info().is_inside = is_inside;
      while (++face != first);
      return vertex;
    }

    /** Whether a point, rounded off an edge, misses the face to its left. */
    bool
    would_fold(const Edge edge, const Vec2 point) const
    {
      const auto [face, across]  = left_of(edge);
      const Kernel::Point_2 &far = face->vertex(across)->point();
      return !CGAL::left_turn(far, to_cgal(points[edge[0]]), to_cgal(point)) ||
             !CGAL::left_turn(far, to_cgal(point), to_cgal(points[edge[1]]));
    }

    /**
     * Three rounded points of a straight side can form a flat face outside the
     * domain. Break it up with a vertex out there, as near to the wall as a
     * narrow slot demands.
     */
    void
    make_room(const Edge wall, const Vec2 point)
    {
      const Vec2 along = points[wall[1]] - points[wall[0]];
      for (Vec2 offset = 0.25 * Vec2{-along.y, along.x};
           would_fold(wall, point) &&
           norm(offset) > 1e-15 * (norm(point) + norm(along));
           offset = 0.25 * offset)
        insert(point + offset, left_of(wall).first, false);
    }

    /** Each wall but a slit leads into the domain or out of it. */
    void
    mark_domain(const PolygonGraph &graph)
    {
      std::set<std::pair<unsigned int, unsigned int>> borders;
      for (const auto &[ends, is_slit] : graph.segments)
        if (!is_slit)
          borders.insert(std::minmax(ends[0], ends[1]));
      std::vector<Face> open = {triangulation.infinite_face()};
      std::set<Face>    seen = {open[0]};
      while (!open.empty())
        {
          const Face face = open.back();
          open.pop_back();
          for (int i = 0; i < 3; ++i)
            if (const Face next = face->neighbor(i); seen.insert(next).second)
              {
                const bool crosses =
                  borders.count(std::minmax(number(face, (i + 1) % 3),
                                            number(face, (i + 2) % 3))) > 0;
                next->info().is_inside = face->info().is_inside != crosses;
                open.push_back(next);
              }
        }
    }
  };

  PolygonDelaunay::PolygonDelaunay(const PolygonGraph &graph)
    : data(std::make_unique<Data>())
  {
    std::vector<std::pair<Kernel::Point_2, VertexData>> numbered;
    for (unsigned int v = 0; v < graph.points.size(); ++v)
      numbered.emplace_back(to_cgal(graph.points[v]), VertexData{v});
    // A frame keeps the walls off the convex hull, which a rounded point on
    // them would dent.
    for (const double x : {-graph.extent, graph.extent})
      for (const double y : {-graph.extent, graph.extent})
        numbered.emplace_back(to_cgal(graph.center + Vec2{x, y}), VertexData());
    data->triangulation.insert(numbered.begin(), numbered.end());

    data->points = graph.points;
    data->vertices.resize(graph.points.size());
    for (const Vertex vertex : data->triangulation.finite_vertex_handles())
      if (vertex->info().number != no_index)
        data->vertices[vertex->info().number] = vertex;
    for (const PolygonGraph::Segment &segment : graph.segments)
      data->triangulation.insert_constraint(data->vertices[segment.ends[0]],
                                            data->vertices[segment.ends[1]]);
    data->mark_domain(graph);
  }

  PolygonDelaunay::~PolygonDelaunay() = default;

  const std::vector<Vec2> &
  PolygonDelaunay::points() const
  {
    return data->points;
  }

  unsigned int
  PolygonDelaunay::apex(const Edge edge) const
  {
    const auto [face, across] = data->left_of(edge);
    return face != Face() && face->info().is_inside ? number(face, across) :
                                                      no_index;
  }

  bool
  PolygonDelaunay::is_wall(const Edge edge) const
  {
    const auto [face, across] = data->left_of(edge);
    return face != Face() && face->is_constrained(across);
  }

  std::vector<PolygonDelaunay::Cell>
  PolygonDelaunay::cells() const
  {
    std::vector<Cell> list;
    for (const Face face : data->triangulation.finite_face_handles())
      if (face->info().is_inside)
        list.push_back(to_cell(face));
    return sorted(std::move(list));
  }

  std::vector<PolygonDelaunay::Cell>
  PolygonDelaunay::cells_around(const unsigned int vertex) const
  {
    std::vector<Cell> list;
    const auto        first =
      data->triangulation.incident_faces(data->vertices[vertex]);
    auto face = first;
    do
      if (face->info().is_inside)
        list.push_back(to_cell(face));
    while (++face != first);
    return sorted(std::move(list));
  }

  std::vector<PolygonDelaunay::Edge>
  PolygonDelaunay::walls_facing(const Vec2 point, const Edge edge) const
  {
    std::vector<Triangulation::Edge> rim;
    data->triangulation.get_boundary_of_conflicts(to_cgal(point),
                                                  std::back_inserter(rim),
                                                  data->left_of(edge).first);
    std::vector<Edge> walls;
    for (const auto &[outer_face, across] : rim)
      if (outer_face->is_constrained(across))
        {
          const unsigned int a = number(outer_face, (across + 1) % 3);
          const unsigned int b = number(outer_face, (across + 2) % 3);
          walls.push_back({std::min(a, b), std::max(a, b)});
        }
    return sorted(std::move(walls));
  }

  unsigned int
  PolygonDelaunay::insert(const Vec2 point, const Edge edge)
  {
    const Vertex vertex = data->insert(point, data->left_of(edge).first, true);
    return vertex == Vertex() ? no_index : data->add(vertex, point);
  }

  unsigned int
  PolygonDelaunay::split(const Edge wall, const Vec2 point)
  {
    std::array<bool, 2> is_inside{};
    for (unsigned int side = 0; side < 2; ++side)
      {
        const Edge edge = {wall[side], wall[1 - side]};
        is_inside[side] = apex(edge) != no_index;
        if (!is_inside[side])
          data->make_room(edge, point);
        if (data->would_fold(edge, point))
          return no_index;
      }

    const auto [home, across] = data->left_of(wall);
    const Vertex vertex =
      data->triangulation.insert(to_cgal(point), Triangulation::EDGE, home,
                                 across);
    const unsigned int added = data->add(vertex, point);
    for (unsigned int side = 0; side < 2; ++side)
      for (auto face = data->triangulation.incident_faces(
             vertex, data->left_of({added, wall[1 - side]}).first);
           ; ++face)
        {
          face->info().is_inside = is_inside[side];
          if (face->has_vertex(data->vertices[wall[side]]))
            break;
        }
    return added;
  }
} // namespace CornerMG::internal
