#ifndef cornermg_multigrid_strongest_chains_h
#define cornermg_multigrid_strongest_chains_h

#include <cornermg/base/geometry.h>
#include <cornermg/base/sparse_rows.h>

namespace CornerMG::internal
{
  /**
   * What to add to a coupling of the order of one along an edge. The slight
   * preference for one direction settles ties the same way everywhere.
   */
  inline double
  preference_for(const Vec2 edge)
  {
    const double along = edge.x + edge.y * (1. / 3);
    return 1e-6 * along * along / dot(edge, edge);
  }

  /**
   * The lines of a graph. `for_each_edge(v, visit)` calls `visit(w, coupling)`
   * for the neighbors of v. Those from @p n_vertices on join no line.
   */
  template <typename Edges>
  IndexLists
  strongest_chains(const unsigned int n_vertices, const Edges &for_each_edge)
  {
    std::vector<std::array<unsigned int, 2>> strongest(n_vertices,
                                                       {no_index, no_index});
    for (unsigned int v = 0; v < n_vertices; ++v)
      {
        std::array<double, 2> best{};
        for_each_edge(v, [&](const unsigned int w, const double coupling) {
          if (!(coupling > best[1]))
            return;
          best[1]         = coupling;
          strongest[v][1] = w;
          if (best[1] > best[0])
            {
              std::swap(best[0], best[1]);
              std::swap(strongest[v][0], strongest[v][1]);
            }
        });
      }

    // A chain follows mutual choices and ends before it would touch itself,
    // which keeps its block banded.
    IndexLists                lines;
    std::vector<unsigned int> line_of(n_vertices, no_index);
    lines.indices.reserve(n_vertices);
    const auto touches = [&](const unsigned int w, const unsigned int last) {
      bool is_near = false;
      for_each_edge(w, [&](const unsigned int u, double /*coupling*/) {
        is_near |= u != last && u < n_vertices && line_of[u] == lines.size();
      });
      return is_near;
    };
    const auto next = [&](const unsigned int v) {
      for (const unsigned int w : strongest[v])
        if (w < n_vertices && line_of[w] == no_index &&
            (strongest[w][0] == v || strongest[w][1] == v) && !touches(w, v))
          return w;
      return no_index;
    };
    const auto extend = [&](unsigned int v) {
      for (; v != no_index; v = next(v))
        {
          line_of[v] = lines.size();
          lines.indices.push_back(v);
        }
    };
    for (unsigned int seed = 0; seed < n_vertices; ++seed)
      if (line_of[seed] == no_index)
        {
          extend(seed);
          std::reverse(lines.indices.begin() + lines.start.back(),
                       lines.indices.end());
          extend(next(seed));
          lines.close();
        }
    return lines;
  }

} // namespace CornerMG::internal

#endif
