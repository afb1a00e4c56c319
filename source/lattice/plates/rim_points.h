#ifndef cornermg_lattice_plates_rim_points_h
#define cornermg_lattice_plates_rim_points_h

#include "lattice/packs/packing.h"
#include "lattice/plates/rim.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /** Takes values between a Rim and the vectors of a level. */
  class RimPoints
  {
  public:
    RimPoints(const Rim &rim, const Space &space, const Packing &packing)
      : size(rim.size())
      , communicator(space.mesh->communicator)
    {
      for (const Pack &pack : packing.packs)
        for (int lane = 0; lane < pack.n_patches; ++lane)
          for_each_on_ring(pack.n, [&](const int t, const Slot slot) {
            const Patch       &patch = packing.patch(pack, lane);
            const unsigned int f     = t / pack.n;
            const unsigned int number =
              rim.number_of(space.mesh->skeleton_vertex(patch, f, t % pack.n));
            if (number == no_index)
              return;
            points.push_back({number, pack.first + slot, lane});
            const unsigned int edge = space.mesh->boundary_edge(patch, f);
            if (edge == no_index ||
                !space.method->problem().topology.edges[edge].at_boundary())
              return;
            const auto [i, j] = patch.cell_on_face(f, t % pack.n);
            const CellIndices slots =
              space.masters({pack.patches[lane], false, i, j});
            edges.push_back({points.back(), slots[f], slots[3 + f],
                             dot(edge_normal(patch.triangle, f),
                                 patch.triangle.scaled_normal(f)) > 0 ?
                               1. :
                               -1.});
          });
    }

    /** The sums of one component of a load of the Packing. */
    std::vector<double>
    sums(const Backend::Vector &load,
         const int              n_components = 1,
         const int              c            = 0) const
    {
      std::vector<double> result(size);
      for (const Point &point : points)
        result[point.number] += load[point.address(n_components, c)];
      communicator.sum(result);
      return result;
    }

    /** Those of a load on φ. */
    std::vector<Vec2>
    forces(const Backend::Vector &load) const
    {
      const std::vector<double> x = sums(load, 2, 0), y = sums(load, 2, 1);
      std::vector<Vec2>         result(size);
      for (std::size_t k = 0; k < size; ++k)
        result[k] = {x[k], y[k]};
      return result;
    }

    /** The deflections and the outward slopes of a solution of the Space. */
    std::array<std::vector<double>, 2>
    trace(const Backend::Vector &solution) const
    {
      std::vector<double> values(size), slopes(size);
      for (const auto &[start, value, slope, sign] : edges)
        {
          values[start.number] = solution[value];
          slopes[start.number] = sign * solution[slope];
        }
      communicator.sum(values);
      communicator.sum(slopes);
      return {values, slopes};
    }

    void
    set(const std::vector<double> &values, Backend::Vector &solution) const
    {
      for (const Point &point : points)
        solution[point.address(1, 0)] = values[point.number];
    }

    void
    set(const std::vector<Vec2> &values, Backend::Vector &solution) const
    {
      for (const Point &point : points)
        {
          solution[point.address(2, 0)] = values[point.number].x;
          solution[point.address(2, 1)] = values[point.number].y;
        }
    }

    void
    add(const std::vector<Vec2> &forces, Backend::Vector &load) const
    {
      for (const Edge &edge : edges)
        {
          load[edge.start.address(2, 0)] += forces[edge.start.number].x;
          load[edge.start.address(2, 1)] += forces[edge.start.number].y;
        }
    }

  private:
    struct Point
    {
      std::size_t
      address(const int n_components, const int c) const
      {
        return (entry * n_components + c) * n_lanes + lane;
      }

      unsigned int number;
      std::size_t  entry;
      int          lane;
    };

    struct Edge
    {
      Point        start;
      unsigned int value, slope;
      double       sign;
    };

    std::size_t        size;
    Communicator       communicator;
    std::vector<Point> points;
    std::vector<Edge>  edges;
  };

} // namespace CornerMG::internal

#endif
