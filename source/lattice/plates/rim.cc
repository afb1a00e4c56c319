#include "base/inverted.h"
#include "lattice/plates/rim.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The least-squares solution of equations in three unknowns. */
    class Fit
    {
    public:
      void
      add(const StrainVector &row, const double value)
      {
        for (unsigned int i = 0; i < 3; ++i)
          {
            load[i] += row[i] * value;
            for (unsigned int j = 0; j < 3; ++j)
              matrix[i][j] += row[i] * row[j];
          }
      }

      StrainVector
      solution() const
      {
        return stress_of(inverted(matrix), load);
      }

    private:
      Law          matrix{};
      StrainVector load{};
    };
  } // namespace

  Rim::Rim(const CoarseRim &coarse, const PatchMesh &mesh)
    : ways(coarse.sides.size() << mesh.level)
    , coarse(coarse)
    , edges_per_side(std::size_t(1) << mesh.level)
    , numbers(mesh.n_skeleton_vertices(), no_index)
  {
    std::vector<unsigned int> side_of(mesh.problem().topology.edges.size(),
                                      no_index);
    for (unsigned int k = 0; k < coarse.sides.size(); ++k)
      side_of[coarse.sides[k].edge] = k;
    for (const Patch &patch : mesh.patches)
      for (unsigned int f = 0; f < 3; ++f)
        if (const unsigned int edge = mesh.boundary_edge(patch, f);
            edge != no_index && side_of[edge] != no_index)
          for (int t = 0; t < patch.n; ++t)
            {
              const std::size_t k =
                side_of[edge] * edges_per_side +
                mesh.skeleton_edge(patch, f, t) % edges_per_side;
              ways[k] = (1. / patch.n) * patch.triangle.face(f);
              numbers[mesh.skeleton_vertex(patch, f, t)] = k;
            }
  }

  bool
  Rim::holds_vertex(const std::size_t k) const
  {
    const CoarseRim::Side &side = coarse.sides[k / edges_per_side];
    return k % edges_per_side == 0 ? side.holds_vertex : side.holds_value;
  }

  std::vector<Vec2>
  Rim::balance(const std::vector<double> &loads) const
  {
    // First inside each side, with φ zero at its ends.
    const std::size_t   n = coarse.sides.size();
    std::vector<Vec2>   values(size());
    std::vector<double> coarse_loads(n), shares(size());
    for (std::size_t s = 0; s < n; ++s)
      {
        const std::size_t first = s * edges_per_side,
                          end   = first + edges_per_side;
        const Vec2 way          = coarse.sides[s].way;
        double     stretch = 0, growth = 0, share = 0;
        for (std::size_t k = first; k < end; ++k)
          {
            if (k > first && !holds_vertex(k))
              stretch -= loads[k];
            values[k] = growth * way;
            shares[k] = share;
            growth += stretch * norm(ways[k]) / norm(way);
            share += norm(ways[k]) / norm(way);
          }
        for (std::size_t k = first; k < end; ++k)
          values[k] = values[k] - growth * shares[k] * way;
        coarse_loads[s] += loads[first] - growth;
        coarse_loads[(s + 1) % n] -= stretch - growth;
      }
    const std::vector<Vec2> ends = coarse.balance(coarse_loads);
    for (std::size_t k = 0; k < size(); ++k)
      values[k] = values[k] + (1 - shares[k]) * ends[k / edges_per_side] +
                  shares[k] * ends[(k / edges_per_side + 1) % n];
    return values;
  }

  std::vector<Vec2>
  Rim::work_of(const std::vector<double> &values,
               const std::vector<double> &slopes) const
  {
    std::vector<Vec2> work(size());
    for (std::size_t k = 0; k < size(); ++k)
      {
        const std::size_t next = (k + 1) % size();
        const Vec2        gradient =
          (1 / dot(ways[k], ways[k])) *
          ((values[next] - values[k]) * ways[k] + slopes[k] * outward(ways[k]));
        work[k]    = work[k] - gradient;
        work[next] = work[next] + gradient;
      }
    return work;
  }

  std::vector<double>
  Rim::deflection(const std::vector<Vec2> &reactions) const
  {
    // The reactions give it but for a rigid motion, which the supports fix.
    std::size_t start = 0;
    while (!holds_vertex(start))
      ++start;
    double length = 0;
    for (const Vec2 way : ways)
      length += norm(way);
    std::vector<double> values(size() + 1), arcs(size() + 1);
    std::vector<Vec2>   places(size() + 1);
    Vec2                gradient{};
    Fit                 fit;
    for (std::size_t step = 0; step < size(); ++step)
      {
        const std::size_t k = (start + step) % size();
        gradient            = gradient + reactions[k];
        if (holds_vertex(k))
          fit.add({1, places[step].x, places[step].y}, values[step]);
        if (const Vec2 normal = (1 / norm(ways[k])) * outward(ways[k]);
            coarse.sides[k / edges_per_side].holds_slope)
          fit.add({0, normal.x, normal.y}, length * dot(normal, gradient));
        values[step + 1] = values[step] + dot(gradient, ways[k]);
        places[step + 1] = places[step] + (1 / length) * ways[k];
        arcs[step + 1]   = arcs[step] + norm(ways[k]);
      }
    const StrainVector motion = fit.solution();
    for (std::size_t step = 0; step <= size(); ++step)
      values[step] -= contract(motion, {1, places[step].x, places[step].y});

    // What the solver's error leaves at the supports is spread between them, as
    // a step would bend the smallest cells.
    std::vector<double> result(size());
    for (std::size_t first = 0, last = 1; last <= size(); ++last)
      if (holds_vertex((start + last) % size()))
        {
          for (std::size_t step = first + 1; step < last; ++step)
            result[(start + step) % size()] = values[step] - values[first] -
                                              (values[last] - values[first]) *
                                                (arcs[step] - arcs[first]) /
                                                (arcs[last] - arcs[first]);
          first = last;
        }
    return result;
  }
} // namespace CornerMG::internal
