#include <cornermg/base/exceptions.h>

#include <map>
#include <set>

#include "lattice/layout.h"

namespace CornerMG::internal
{
  namespace
  {
    void
    place_unknowns(Layout &layout)
    {
      const Element &element      = layout.element;
      const bool     has_vertices = !element.nodes[0].on_edge;
      if (element.is_discontinuous)
        {
          layout.kinds.assign(3, {1, 1, 1, 2, 4});
          layout.kinds.resize(6, {2, 0, 0, 2, 4});
        }
      else if (layout.margin > 1)
        {
          layout.kinds.push_back({0, 2, 2, 2, 3});
          for (unsigned int f = 0; f < 3 && element.nodes.back().on_edge; ++f)
            layout.kinds.push_back({1, 1, 1, 2, f});
        }
      else
        {
          if (has_vertices)
            layout.kinds.push_back({0, 1, 1, 1, 3});
          if (element.nodes.back().on_edge)
            layout.kinds.insert(layout.kinds.end(), {{1, 0, 1, 1, 0},
                                                     {1, 0, 0, 2, 1},
                                                     {1, 1, 0, 1, 2}});
        }

      const std::vector<Layout::Kind> of_one = layout.kinds;
      for (unsigned int c = 1; c < layout.n_components; ++c)
        layout.kinds.insert(layout.kinds.end(), of_one.begin(), of_one.end());

      for (int down = 0; down < 2; ++down)
        for (unsigned int i = 0; i < element.n_dofs(); ++i)
          {
            const int number = static_cast<int>(element.nodes[i].number);
            Offset   &dof    = layout.cell_dofs[down][i];
            if (element.is_discontinuous)
              dof = {3 * down + number, 0, 0};
            else if (!element.nodes[i].on_edge)
              dof = {0, cell_vertices[down][number][0],
                     cell_vertices[down][number][1]};
            else
              dof = {(has_vertices ? 1 : 0) + number,
                     down * cell_neighbors[1][number][0],
                     down * cell_neighbors[1][number][1]};
          }
    }

    void
    shape_stencils(Layout &layout)
    {
      const Element &element = layout.element;
      for (int kind = 0; kind < static_cast<int>(layout.kinds.size()); ++kind)
        {
          std::map<Offset, std::vector<Layout::Contribution>> stencil;
          const unsigned int c = kind / layout.first_kind(1);
          for (unsigned int down = 0; down < 2; ++down)
            for (unsigned int i = 0; i < element.n_dofs(); ++i)
              for (unsigned int block = 0;
                   layout.cell_dofs[down][i].kind + layout.first_kind(c) ==
                     kind &&
                   block < (element.is_discontinuous ? 4U : 1U);
                   ++block)
                for (unsigned int j = 0; j < element.n_dofs(); ++j)
                  {
                    if (block > 0 &&
                        !element.nodes[i].lies_on_face(block - 1) &&
                        !element.nodes[j].lies_on_face(block - 1))
                      continue;
                    const Offset &row = layout.cell_dofs[down][i];
                    const Offset &column =
                      layout.cell_dofs[block == 0 ? down : 1 - down][j];
                    const std::array<int, 2> shift =
                      block == 0 ? std::array{0, 0} :
                                   cell_neighbors[down][block - 1];
                    for (unsigned int d = 0; d < layout.n_components; ++d)
                      stencil[{column.kind + layout.first_kind(d),
                               column.di + shift[0] - row.di,
                               column.dj + shift[1] - row.dj}]
                        .push_back({0, down, block + 2 * c + d, i, j});
                  }
          for (auto &[offset, sources] : stencil)
            {
              for (Layout::Contribution &source : sources)
                source.term = layout.terms.size();
              layout.contributions.insert(layout.contributions.end(),
                                          sources.begin(), sources.end());
              layout.terms.push_back(offset);
            }
          layout.term_start.push_back(layout.terms.size());
        }
    }

    void
    shape_lines(Layout &layout)
    {
      // The edge between two vertices of a line goes with the left one. Members
      // are ordered along the line, which keeps the band narrow.
      std::map<std::pair<int, int>, std::pair<int, double>> star;
      for (unsigned int down = 0; down < 2; ++down)
        for (unsigned int v = 0; v < 3; ++v)
          for (unsigned int i = 0; i < layout.element.n_dofs(); ++i)
            if (const Element::Node &node = layout.element.nodes[i];
                node.touches_vertex(v))
              {
                const Offset &dof = layout.cell_dofs[down][i];
                const Vec2    place =
                  (down == 1 ? -1. : 1.) *
                  ((layout.element.is_discontinuous ? Vec2{1. / 3, 1. / 3} :
                                                      node.reference_point()) -
                   reference_vertices[v]);
                const std::pair<int, double> entry(dof.di -
                                                     cell_vertices[down][v][0],
                                                   place.x + place.y / 2);
                auto                        &known =
                  star
                    .emplace(std::pair(dof.kind,
                                       dof.dj - cell_vertices[down][v][1]),
                             entry)
                    .first->second;
                known = std::max(known, entry);
              }
      std::set<std::pair<double, Offset>> ordered;
      for (const auto &[row, entry] : star)
        for (unsigned int c = 0; c < layout.n_components; ++c)
          ordered.insert(
            {entry.second,
             {row.first + layout.first_kind(c), entry.first, row.second}});
      for (const auto &entry : ordered)
        layout.members.push_back(entry.second);

      const int n = static_cast<int>(layout.members.size());
      for (int m = 0; m < n; ++m)
        for (unsigned int t = layout.term_start[layout.members[m].kind];
             t < layout.term_start[layout.members[m].kind + 1]; ++t)
          for (int other = 0; other < n; ++other)
            {
              const Offset &from = layout.members[m];
              const Offset &to   = layout.members[other];
              const int     distance =
                m - other - n * (from.di + layout.terms[t].di - to.di);
              if (layout.terms[t].kind != to.kind ||
                  from.dj + layout.terms[t].dj != to.dj || distance < 0)
                continue;
              layout.band.push_back({static_cast<unsigned int>(m),
                                     static_cast<unsigned int>(distance), t});
              layout.bandwidth = std::max(layout.bandwidth, distance);
            }
    }
  } // namespace

  Layout::Layout(const Element     &element,
                 const unsigned int n_components,
                 const bool         has_wide_border)
    : element(element)
    , n_components(n_components)
    , margin(element.is_discontinuous || has_wide_border ? 2 : 1)
  {
    require(&element != &Element::midpoint(),
            "The lattice needs SIP's unknowns at the vertices. Use the "
            "assembled back end for the midpoint basis.");
    place_unknowns(*this);
    shape_stencils(*this);
    shape_lines(*this);
  }
} // namespace CornerMG::internal
