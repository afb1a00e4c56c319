#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/cell_map.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/topology.h>

#include <map>

#include "polygon_chords.h"
#include "polygon_delaunay.h"
#include "polygon_refinement.h"

namespace CornerMG::internal
{
  namespace
  {
    using Edge = std::array<unsigned int, 2>;
    using Kind = PolygonGraph::Loop::Kind;

    /** Refuse a face that does not have the domain on its left. */
    void
    require_nesting(const PolygonGraph &graph)
    {
      const PolygonDelaunay     mesh(graph);
      const PolygonGraph::Face *stray = nullptr;
      for (const PolygonGraph::Face &face : graph.faces)
        if (mesh.apex({face.from, face.to}) == no_index &&
            (stray == nullptr || (stray->loop == 0 && face.loop > 0)))
          stray = &face;
      if (stray == nullptr)
        return;

      const auto [kind, number] = graph.loops[stray->loop];
      const Vec2 place =
        0.5 * (graph.points[stray->from] + graph.points[stray->to]);
      require(kind != Kind::crack, "Crack ", number,
              " lies outside the domain at ", place, ". Move it inside.");
      for (const PolygonGraph::Face &face : graph.faces)
        require(face.from != stray->to || face.to != stray->from, "Sides ",
                std::min(face.side, stray->side) + 1, " and ",
                std::max(face.side, stray->side) + 1,
                " of the polygon cross or touch: they double back outside the "
                "domain, at ",
                place, ". A slit must lead into the domain.");
      require(kind != Kind::hole, "Hole ", number,
              " lies outside the outline or inside another hole. List the "
              "outline first.");
      fail("Side ", stray->side + 1,
           " of the polygon runs the wrong way round. Where a slit leads to a "
           "hole, go around the hole against the direction of the outline.");
    }

    /** For each face of the graph, the faces of the cells along it. */
    std::vector<std::vector<CellPart>>
    cell_faces(const PolygonGraph &graph, const PolygonMesh &mesh)
    {
      std::map<Edge, CellPart> left_of;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        for (unsigned int f = 0; f < 3; ++f)
          left_of[{mesh.cells[cell][f], mesh.cells[cell][(f + 1) % 3]}] = {cell,
                                                                           f};
      std::map<Edge, std::vector<unsigned int>> chains;
      for (const std::vector<unsigned int> &chain : mesh.chains)
        {
          chains[{chain.front(), chain.back()}] = chain;
          chains[{chain.back(), chain.front()}] = {chain.rbegin(),
                                                   chain.rend()};
        }
      std::vector<std::vector<CellPart>> list;
      for (const PolygonGraph::Face &face : graph.faces)
        {
          const std::vector<unsigned int> &chain =
            chains.at({face.from, face.to});
          list.emplace_back();
          for (std::size_t i = 1; i < chain.size(); ++i)
            list.back().push_back(left_of.at({chain[i - 1], chain[i]}));
        }
      return list;
    }

    /** The cells keep their numbers, and those of their faces. */
    CoarseMesh
    open_slits(const PolygonGraph &graph, const PolygonMesh &closed)
    {
      CoarseMesh mesh;
      mesh.vertices  = closed.points;
      mesh.triangles = closed.cells;
      Part slits{{"slits", ""}, {}};
      for (unsigned int s = 0; s < graph.segments.size(); ++s)
        if (const auto &chain = closed.chains[s]; graph.segments[s].is_slit)
          for (std::size_t i = 1; i < chain.size(); ++i)
            slits.edges.push_back({chain[i - 1], chain[i]});
      if (!slits.edges.empty())
        {
          mesh.parts = {slits};
          cut_cracks(mesh, {slits.name});
          mesh.parts.clear();
        }
      return mesh;
    }

    void
    add_parts(const PolygonGraph &graph,
              const PolygonMesh  &closed,
              CoarseMesh         &mesh)
    {
      // The loops come from the last to the first, and then the sides.
      const std::size_t n_loops = graph.loops.size();
      for (std::size_t loop = n_loops; loop-- > 0;)
        mesh.parts.push_back({{graph.loops[loop].name(), ""}, {}});
      for (unsigned int side = 0; side <= graph.faces.back().side; ++side)
        mesh.parts.push_back({{"", std::to_string(side + 1)}, {}});
      const std::vector<std::vector<CellPart>> faces =
        cell_faces(graph, closed);
      for (unsigned int f = 0; f < faces.size(); ++f)
        for (const auto [cell, v] : faces[f])
          for (const std::size_t part : {n_loops - 1 - graph.faces[f].loop,
                                         n_loops + graph.faces[f].side})
            mesh.parts[part].edges.push_back(
              {mesh.triangles[cell][v], mesh.triangles[cell][(v + 1) % 3]});
    }

    /**
     * Move the points on chords to their curves, and return the curved edges,
     * each with the number of its chord.
     */
    std::vector<std::pair<CurvedEdge, unsigned int>>
    bend(const PolygonChords &outline,
         const PolygonGraph  &graph,
         PolygonMesh         &mesh)
    {
      std::map<Edge, unsigned int> steps;
      for (const PolygonGraph::Face &face : graph.faces)
        steps[{face.from, face.to}] = steps[{face.to, face.from}] = face.step;
      std::vector<std::pair<CurvedEdge, unsigned int>> edges;
      for (const std::vector<unsigned int> &chain : mesh.chains)
        {
          const unsigned int step = steps.at({chain.front(), chain.back()});
          const std::optional<CurvedEdge> &shape = outline.chords[step].shape;
          if (!shape)
            continue;
          const Vec2          chord = shape->ends[1] - shape->ends[0];
          std::vector<double> stops;
          for (const unsigned int point : chain)
            {
              stops.push_back(
                std::clamp(dot(mesh.points[point] - shape->ends[0], chord) /
                             dot(chord, chord),
                           0., 1.));
              if (point >= graph.points.size())
                mesh.points[point] = shape->point(stops.back());
            }
          for (std::size_t i = 1; i < chain.size(); ++i)
            {
              edges.emplace_back(shape->piece(stops[i - 1], stops[i]), step);
              edges.back().first.ends = {mesh.points[chain[i - 1]],
                                         mesh.points[chain[i]]};
            }
        }
      return edges;
    }

    /** The chords at the vertices of the cells that bending has spoiled. */
    std::vector<unsigned int>
    find_long_chords(
      const CoarseMesh                                       &mesh,
      const std::vector<std::pair<CurvedEdge, unsigned int>> &edges)
    {
      std::multimap<std::pair<double, double>, unsigned int> chords_at;
      for (const auto &[edge, step] : edges)
        for (const Vec2 end : edge.ends)
          chords_at.emplace(std::pair(end.x, end.y), step);
      const std::map<unsigned int, CellMap> curved = find_curved_cells(mesh);
      std::vector<unsigned int>             numbers;
      for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
        if (const CellMap map =
              curved.count(cell) > 0 ? curved.at(cell) : CellMap(mesh, cell);
            !map.is_valid())
          for (const Vec2 vertex : map.vertices)
            for (auto [entry, end] =
                   chords_at.equal_range({vertex.x, vertex.y});
                 entry != end; ++entry)
              numbers.push_back(entry->second);
      return numbers;
    }

    CoarseMesh
    straight_polygon(const std::vector<std::vector<Vec2>> &loops,
                     const ThinWalls                       walls)
    {
      const PolygonGraph graph(loops);
      require_nesting(graph);
      PolygonMesh closed = mesh_polygon(graph, walls);
      smooth(closed);
      CoarseMesh mesh = open_slits(graph, closed);
      add_parts(graph, closed, mesh);
      return mesh;
    }
  } // namespace

  CoarseMesh
  make_polygon(const std::vector<std::vector<Domains::Side>> &loops,
               const ThinWalls                                walls)
  {
    // What halving the chords has not mended by then, splitting cells must.
    constexpr unsigned int most_rounds = 6;
    require(
      !loops.empty() && !loops[0].empty(),
      "The polygon has no vertices. Give at least three, as in 0,0; 1,0; 0,1.");
    PolygonChords outline(loops);
    if (std::none_of(outline.chords.begin(), outline.chords.end(),
                     [](const PolygonChords::Chord &chord) {
                       return chord.shape.has_value();
                     }))
      return straight_polygon(outline.paths(), walls);
    for (unsigned int round = 0;; ++round)
      {
        std::vector<unsigned int> sides;
        sides.reserve(outline.chords.size());
        for (const PolygonChords::Chord &chord : outline.chords)
          sides.push_back(chord.side);
        const PolygonGraph graph(outline.paths(), sides);
        require_nesting(graph);
        PolygonMesh closed = mesh_polygon(graph, walls);
        const auto  edges  = bend(outline, graph, closed);
        smooth(closed);
        CoarseMesh mesh = open_slits(graph, closed);
        add_parts(graph, closed, mesh);
        for (const auto &entry : edges)
          mesh.curved_edges.push_back(entry.first);
        const std::vector<unsigned int> too_long =
          find_long_chords(mesh, edges);
        if (too_long.empty() || round == most_rounds)
          {
            repair_curved_cells(mesh);
            return mesh;
          }
        outline.halve(too_long);
      }
  }
} // namespace CornerMG::internal

namespace CornerMG::Domains
{
  CoarseMesh
  polygon(const std::vector<std::vector<Vec2>> &loops)
  {
    return internal::straight_polygon(loops, internal::ThinWalls::stretched);
  }

  CoarseMesh
  curved_polygon(const std::vector<std::vector<Side>> &loops)
  {
    return internal::make_polygon(loops, internal::ThinWalls::stretched);
  }
} // namespace CornerMG::Domains
