#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/obtuse_cells.h>
#include <cornermg/mesh/topology.h>

#include <map>
#include <set>

#include "mesh/edge_splits.h"

namespace CornerMG
{
  namespace
  {
    using Ends = std::pair<unsigned int, unsigned int>;

    /** The largest angle of a triangle, and the face opposite it. */
    std::pair<double, unsigned int>
    largest_angle(const Triangle &cell)
    {
      unsigned int face = 0;
      for (unsigned int f = 1; f < 3; ++f)
        if (norm(cell.face(f)) > norm(cell.face(face)))
          face = f;
      return {angle_between(cell.face((face + 2) % 3),
                            -1. * cell.face((face + 1) % 3)),
              face};
    }

    /**
     * Flips and splits of edges that share no cell, so that one Topology serves
     * them all.
     */
    class Sweep
    {
    public:
      explicit Sweep(CoarseMesh &mesh)
        : mesh(mesh)
        , topology(mesh)
        , regions_of(mesh.triangles.size())
        , is_changed(mesh.triangles.size())
      {
        for (unsigned int r = 0; r < mesh.regions.size(); ++r)
          for (const unsigned int cell : mesh.regions[r].cells)
            regions_of[cell].push_back(r);
        for (const Part &part : mesh.parts)
          for (const auto &[a, b] : part.edges)
            tagged.insert(std::minmax(a, b));
      }

      /**
       * Flip the long sides of the flat cells and of those that have replaced
       * any, where Delaunay's criterion asks for it. Returns whether there was
       * one.
       */
      bool
      flip_edges(const double limit, std::vector<bool> &is_new)
      {
        is_new.resize(is_changed.size(), true);
        for (unsigned int cell = 0; cell < is_changed.size(); ++cell)
          {
            const auto [angle, face] = largest_angle(mesh.triangle(cell));
            const CellPart other     = topology.neighbor({cell, face});
            if ((angle > limit || is_new[cell]) && other.cell != no_index &&
                is_free({cell, face}) && flip({cell, face}, other))
              is_new[cell] = is_new[other.cell] = true;
          }
        return std::count(is_changed.begin(), is_changed.end(), true) > 0;
      }

      /**
       * Split the long sides of the flat cells. Returns whether there was one.
       */
      bool
      split_edges(const double limit)
      {
        for (unsigned int cell = 0; cell < is_changed.size(); ++cell)
          {
            const auto [angle, face] = largest_angle(mesh.triangle(cell));
            const auto [a, b, apex]  = from_face({cell, face});
            if (angle > limit && is_free({cell, face}))
              split({cell, face},
                    closest_on_segment(mesh.vertices[apex], mesh.vertices[a],
                                       mesh.vertices[b]));
          }
        return finish_splits();
      }

      /**
       * Split the longer edge of each uneven cell at the given vertices.
       * Returns whether there was one.
       */
      bool
      split_uneven_edges(const std::vector<unsigned int> &vertices)
      {
        // The new cell is a little longer than wide, which keeps the rest of
        // the old one from being flat.
        constexpr double largest_ratio = 3;
        constexpr double new_ratio     = 1.5;
        for (const unsigned int vertex : vertices)
          for (const auto &[cell, v] :
               topology.fan(topology.vertex_cells.at(vertex)).cells)
            {
              const Vec2 ahead  = mesh.triangle(cell).face(v);
              const Vec2 behind = -1. * mesh.triangle(cell).face((v + 2) % 3);
              const auto [shorter, longer] =
                std::minmax({norm(ahead), norm(behind)});
              const bool     is_ahead = norm(ahead) > norm(behind);
              const CellPart own{cell, is_ahead ? v : (v + 2) % 3};
              if (longer > largest_ratio * shorter && is_free(own))
                split(own,
                      mesh.vertices[vertex] + (new_ratio * shorter / longer) *
                                                (is_ahead ? ahead : behind));
            }
        return finish_splits();
      }

    private:
      /** Whether the cells at a face are still as the topology knows them. */
      bool
      is_free(const CellPart face) const
      {
        const unsigned int other = topology.neighbor(face).cell;
        return !is_changed[face.cell] &&
               (other == no_index || !is_changed[other]);
      }

      bool
      finish_splits()
      {
        for (Part &part : mesh.parts)
          for (std::size_t i = part.edges.size(); i-- > 0;)
            if (const auto [a, b] = part.edges[i];
                new_vertices.count(std::minmax(a, b)) > 0)
              {
                part.edges[i][1] = new_vertices.at(std::minmax(a, b));
                part.edges.push_back({part.edges[i][1], b});
              }
        return !new_vertices.empty();
      }


      /** The vertices of a cell from the start of a face on. */
      std::array<unsigned int, 3>
      from_face(const CellPart face) const
      {
        std::array<unsigned int, 3> vertices = mesh.triangles[face.cell];
        std::rotate(vertices.begin(), vertices.begin() + face.number,
                    vertices.end());
        return vertices;
      }

      /** The angle of a cell opposite a face. */
      double
      angle_facing(const CellPart face) const
      {
        const auto [a, b, apex] = from_face(face);
        return angle_between(mesh.vertices[a] - mesh.vertices[apex],
                             mesh.vertices[b] - mesh.vertices[apex]);
      }

      bool
      flip(const CellPart own, const CellPart other)
      {
        const auto [a, b, apex] = from_face(own);
        const unsigned int far  = from_face(other)[2];
        if (tagged.count(std::minmax(a, b)) > 0 ||
            regions_of[own.cell] != regions_of[other.cell] ||
            angle_facing(own) + angle_facing(other) < pi + 1e-9 ||
            internal::find_curve(mesh, mesh.vertices[a], mesh.vertices[b]))
          return false;
        mesh.triangles[own.cell]   = {a, far, apex};
        mesh.triangles[other.cell] = {far, b, apex};
        is_changed[own.cell] = is_changed[other.cell] = true;
        return true;
      }

      void
      split(const CellPart own, const Vec2 point)
      {
        const auto [from, to, apex] = from_face(own);
        const unsigned int foot     = mesh.vertices.size();
        mesh.vertices.push_back(internal::split_curve(mesh, mesh.vertices[from],
                                                      mesh.vertices[to],
                                                      point));
        new_vertices[std::minmax(from, to)] = foot;
        for (const CellPart face : {own, topology.neighbor(own)})
          {
            if (face.cell == no_index)
              continue;
            const auto [a, b, c] = from_face(face);
            for (const unsigned int r : regions_of[face.cell])
              mesh.regions[r].cells.push_back(mesh.triangles.size());
            mesh.triangles[face.cell] = {a, foot, c};
            mesh.triangles.push_back({foot, b, c});
            is_changed[face.cell] = true;
          }
      }

      CoarseMesh                            &mesh;
      const Topology                         topology;
      std::vector<std::vector<unsigned int>> regions_of;
      std::vector<bool>                      is_changed;
      std::set<Ends>                         tagged;
      std::map<Ends, unsigned int>           new_vertices;
    };
  } // namespace

  unsigned int
  count_obtuse_cells(const CoarseMesh &mesh, const double limit)
  {
    unsigned int count = 0;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      count += largest_angle(mesh.triangle(cell)).first > limit ? 1 : 0;
    return count;
  }

  unsigned int
  remove_obtuse_cells(CoarseMesh &mesh, const double limit)
  {
    internal::require(limit > 2 * pi / 3 - 1e-9, "The largest angle is to be ",
                      limit, ". Give one of at least 120 degrees, in radians.");
    if (mesh.has_quadrilaterals)
      return 0;
    // A split can pass through a whole stack of thin cells. Past these bounds
    // it is better to keep some flat ones.
    constexpr unsigned int most_sweeps = 1000;
    const std::size_t      most_cells  = 20 * mesh.triangles.size() + 100;
    const unsigned int     count       = count_obtuse_cells(mesh, limit);
    std::vector<bool>      is_new(mesh.triangles.size());
    for (unsigned int k = 0;
         count > 0 && k < most_sweeps && mesh.triangles.size() < most_cells;
         ++k)
      if (Sweep sweep(mesh);
          !sweep.flip_edges(limit, is_new) && !sweep.split_edges(limit))
        break;
    return count;
  }

  bool
  even_out_cells_at(CoarseMesh &mesh, const std::vector<unsigned int> &vertices)
  {
    // Each round mends at least every other cell around a vertex.
    constexpr unsigned int most_rounds = 20;
    unsigned int           round       = 0;
    for (; !mesh.has_quadrilaterals && round < most_rounds &&
           Sweep(mesh).split_uneven_edges(vertices);
         ++round)
      remove_obtuse_cells(mesh);
    return round > 0;
  }
} // namespace CornerMG
