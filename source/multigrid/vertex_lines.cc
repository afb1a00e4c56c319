#include <numeric>

#include "multigrid/strongest_chains.h"
#include "multigrid/vertex_lines.h"

namespace CornerMG::internal
{
  namespace
  {
    VertexLines::Members
    members_of(const Element &element, const unsigned int n_components)
    {
      VertexLines::Members members;
      for (unsigned int v = 0; v < 3; ++v)
        for (unsigned int i = 0; i < element.n_dofs(); ++i)
          if (element.nodes[i].touches_vertex(v))
            members[v].push_back({i, n_components == 1 &&
                                       !element.is_discontinuous &&
                                       !element.nodes[i].on_edge});
      return members;
    }
  } // namespace

  VertexLines::VertexLines(const Element     &element,
                           const unsigned int n_vertices,
                           const unsigned int n_components)
    : VertexLines(members_of(element, n_components), n_vertices)
  {
  }

  VertexLines::VertexLines(Members members, const unsigned int n_vertices)
    : members(std::move(members))
    , n_vertices(n_vertices)
    , edges(n_vertices)
    , edge_couplings(n_vertices)
    , vertex_rows(n_vertices, no_index)
  {
  }

  std::array<double, 3>
  VertexLines::couplings(const Triangle &cell)
  {
    const std::array<Vec2, 3> faces  = {cell.face(0), cell.face(1),
                                        cell.face(2)};
    const double              factor = 1 / (4 * cell.area());
    std::array<double, 3>     result{};
    for (unsigned int f = 0; f < 3; ++f)
      result[f] =
        preference_for(faces[f]) -
        factor * dot(faces[f == 2 ? 0 : f + 1], faces[f == 0 ? 2 : f - 1]);
    return result;
  }

  inline void
  VertexLines::add_edge(const unsigned int from,
                        const unsigned int to,
                        const double       coupling)
  {
    // A search that stops early could not be predicted.
    Edges       &own     = edges[from];
    unsigned int matches = 1U << own.count;
#pragma GCC unroll 6
    for (unsigned int k = 0; k < Edges::capacity; ++k)
      matches |= (own.ends[k] == to ? 1U : 0U) << k;
    const unsigned int k = __builtin_ctz(matches);
    if (k == Edges::capacity)
      further_edges[from][to] += coupling;
    else
      {
        own.count   = std::max(own.count, k + 1);
        own.ends[k] = to;
        edge_couplings[from][k] += coupling;
      }
  }

  template <typename Visitor>
  void
  VertexLines::for_each_edge(const unsigned int vertex,
                             const Visitor     &visit) const
  {
    const Edges &own = edges[vertex];
    for (unsigned int k = 0; k < own.count; ++k)
      visit(own.ends[k], edge_couplings[vertex][k]);
    if (const auto found = further_edges.find(vertex);
        found != further_edges.end())
      for (const auto &[end, coupling] : found->second)
        visit(end, coupling);
  }

  void
  VertexLines::add_cell(const std::array<double, 3>       &couplings,
                        const std::array<unsigned int, 3> &vertices,
                        const unsigned int *const          rows)
  {
    for (unsigned int v = 0; v < 3; ++v)
      {
        if (vertices[v] >= n_vertices)
          continue;
        add_edge(vertices[v], vertices[(v + 1) % 3], couplings[v]);
        add_edge(vertices[v], vertices[(v + 2) % 3], couplings[(v + 2) % 3]);
        for (const auto [i, is_shared] : members[v])
          {
            if (rows[i] == no_index)
              continue;
            if (!is_shared)
              stars.push_back({vertices[v], rows[i]});
            else
              vertex_rows[vertices[v]] = rows[i];
            n_rows = std::max(n_rows, rows[i] + 1);
          }
      }
  }

  IndexLists
  VertexLines::blocks()
  {
    std::vector<unsigned int> star_start(n_vertices + 2);
    for (const auto &[v, row] : stars)
      ++star_start[v + 2];
    std::partial_sum(star_start.begin(), star_start.end(), star_start.begin());
    std::vector<unsigned int> star_rows(stars.size());
    for (const auto &[v, row] : stars)
      star_rows[star_start[v + 1]++] = row;

    const IndexLists lines =
      strongest_chains(n_vertices,
                       [&](const unsigned int v, const auto &visit) {
                         for_each_edge(v, visit);
                       });
    IndexLists result;
    result.indices.reserve(n_rows);
    std::vector<unsigned int> line_of_row(n_rows, no_index);
    for (unsigned int line = 0; line < lines.size(); ++line)
      {
        const auto first = lines.indices.begin() + lines.start[line];
        const auto end   = lines.indices.begin() + lines.start[line + 1];

        const auto take = [&](const unsigned int row) {
          if (row != no_index && std::exchange(line_of_row[row], line) != line)
            result.indices.push_back(row);
        };
        for (auto v = first; v != end; ++v)
          {
            take(vertex_rows[*v]);
            for (unsigned int k = star_start[*v]; k < star_start[*v + 1]; ++k)
              take(star_rows[k]);
          }
        if (result.indices.size() > result.start.back())
          result.close();
      }
    return result;
  }
} // namespace CornerMG::internal
