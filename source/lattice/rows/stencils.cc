#include "lattice/rows/stencils.h"
#include "multigrid/banded_factor.h"

namespace CornerMG::internal
{
  void
  add_by_component(const Element                         &element,
                   const std::function<void(CellMatrix)> &add,
                   CellBlocks                            &blocks)
  {
    constexpr std::size_t           most = std::size_t(2) * max_dofs_per_cell;
    std::array<double, most * most> entries{};
    const CellMatrix                matrix(entries.data(), most);
    add(matrix);
    for (unsigned int i = 0, n = element.n_dofs(); i < 2 * n; ++i)
      for (unsigned int j = 0; j < 2 * n; ++j)
        blocks[2 * (i / n) + j / n][i % n][j % n] += matrix(i, j);
  }

  std::array<CellBlocks, 2>
  inner_blocks(const Space &space, const unsigned int patch)
  {
    const Element            &element = space.layout->element;
    const FineCell            up      = space.fine_cell({patch, false, 0, 0});
    const FineCell            down    = space.fine_cell({patch, true, 0, 0});
    std::array<CellBlocks, 2> blocks;
    if (space.layout->n_components > 1)
      {
        add_by_component(
          element,
          [&](const CellMatrix matrix) {
            space.method->add_cell_terms(ElementCell(element, up, 2), matrix);
          },
          blocks[0] = {});
        blocks[1] = blocks[0];
        return blocks;
      }
    blocks[0][0] = space.method->cell_matrix(up);
    for (unsigned int f = 0; f < 3 && element.is_discontinuous; ++f)
      {
        space.method->add_interior_face({up, f}, {down, f}, blocks[0][0],
                                        blocks[0][1 + f] = {});
        blocks[1][1 + f] = blocks[0][1 + f];
      }
    // A point reflection changes nothing but the signs of slopes.
    blocks[1][0] =
      element.has_slopes() ? space.method->cell_matrix(down) : blocks[0][0];
    return blocks;
  }

  std::vector<double>
  assemble_stencils(const Space &space)
  {
    const std::size_t   n_terms = space.layout->terms.size();
    std::vector<double> stencils(
      (space.mesh->end_owned - space.mesh->first_owned) * n_terms);
    for (unsigned int p = space.mesh->first_owned; p < space.mesh->end_owned;
         ++p)
      {
        const std::array<CellBlocks, 2> blocks = inner_blocks(space, p);
        double *const                   stencil =
          &stencils[(p - space.mesh->first_owned) * n_terms];
        for (const auto &[term, down, block, i, j] :
             space.layout->contributions)
          stencil[term] += blocks[down][block][i][j];
      }
    return stencils;
  }

  std::vector<double>
  factor_line(const Layout       &layout,
              const double *const stencil,
              const int           length,
              const double        tolerance)
  {
    const std::size_t n_members = layout.members.size();
    const std::size_t width     = layout.bandwidth;
    BandedFactor      factor;
    const auto        add_vertex = [&]() {
      for (std::size_t m = 0; m < n_members; ++m)
        {
          const std::size_t row = factor.inverse_pivots.size();
          factor.add(std::min(width, row), 0);
          for (const auto &[member, distance, term] : layout.band)
            if (member == m && distance <= row)
              factor.add(distance, stencil[term]);
          factor.close_row();
        }
    };
    const auto repeats = [&]() {
      const auto last = factor.inverse_pivots.rbegin();
      return factor.inverse_pivots.size() > n_members + width &&
             std::equal(last, last + static_cast<int>(n_members),
                        last + static_cast<int>(n_members),
                        [&](const double a, const double b) {
                          return std::abs(a - b) <= tolerance * a;
                        });
    };
    int n_vertices = 0;
    for (; n_vertices < length && !repeats(); ++n_vertices)
      add_vertex();
    const std::size_t n_rows = n_vertices * n_members;
    while (factor.inverse_pivots.size() < n_rows + width)
      add_vertex();

    std::vector<double> table;
    table.reserve(n_rows * (2 * width + 1));
    for (std::size_t row = 0; row < n_rows; ++row)
      {
        for (std::size_t d = 1; d <= width; ++d)
          table.push_back(d <= row ? factor.lower[factor.start[row + 1] - d] :
                                     0);
        table.push_back(factor.inverse_pivots[row]);
        for (std::size_t d = 1; d <= width; ++d)
          table.push_back(factor.lower[factor.start[row + d + 1] - d]);
      }
    return table;
  }
} // namespace CornerMG::internal
