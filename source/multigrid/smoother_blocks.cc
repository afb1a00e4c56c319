#include <cornermg/base/memory.h>

#include <numeric>
#include <optional>

#include "fe/element_layout.h"
#include "multigrid/smoother_blocks.h"
#include "multigrid/strongest_chains.h"
#include "multigrid/vertex_lines.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * An unknown belongs to each vertex whose hat function is not zero at it.
     */
    VertexLines::Members
    members_of(const LevelCells &level)
    {
      const ElementLayout  layout(level.dof_handler->get_fe());
      VertexLines::Members members;
      for (unsigned int i = 0; i < layout.unknowns.size(); ++i)
        {
          const Vec2                  p    = layout.unknowns[i].point;
          const std::array<double, 3> hats = {1 - p.x - p.y, p.x, p.y};
          for (unsigned int v = 0; v < 3; ++v)
            if (hats[v] > 1e-9)
              members[v].push_back({i, false});
        }
      return members;
    }
  } // namespace

  void
  require_level_matrix(const std::size_t n_rows,
                       const std::size_t n_columns,
                       const LevelCells &level)
  {
    const std::size_t n = level.partition.n_global();
    require(n_rows == n && n_columns == n, "The matrix of level ", level.level,
            " has ", n_rows, " rows and ", n_columns, " columns for ", n,
            " unknowns. Assemble it with the level's own numbering.");
  }

  bool
  has_lines(const SmootherType type, const LevelCells &level)
  {
    return type == SmootherType::line && level.has_triangles;
  }

  IndexLists
  line_blocks(const LevelCells &level)
  {
    // A vertex has all its cells here if it touches an owned one. The ranks
    // that share a vertex all relax it, each with its own line.
    const unsigned int        n_points = level.points.size();
    std::vector<unsigned int> numbers(n_points, no_index);
    unsigned int              n_vertices = 0;
    for (const LevelCells::Cell &cell : level.cells)
      for (const unsigned int v : cell.vertices)
        if (cell.is_owned && numbers[v] == no_index)
          numbers[v] = n_vertices++;
    for (unsigned int v = 0; v < n_points; ++v)
      if (numbers[v] == no_index)
        numbers[v] = n_vertices + v;

    VertexLines lines = level.element != nullptr ?
                          VertexLines(*level.element, n_vertices) :
                          VertexLines(members_of(level), n_vertices);
    for (const LevelCells::Cell &cell : level.cells)
      lines.add_cell(VertexLines::couplings(
                       level.metrics.empty() ?
                         level.triangle(cell) :
                         level.metrics[cell.coarse_cell](level.triangle(cell))),
                     {numbers[cell.vertices[0]], numbers[cell.vertices[1]],
                      numbers[cell.vertices[2]]},
                     level.dofs(cell));
    return lines.blocks();
  }

  IndexLists
  line_blocks(const LevelCells &level, const SparseRows<double> &matrix)
  {
    if (level.element != &Element::continuous(1) ||
        level.partition.communicator().size() > 1)
      return line_blocks(level);
    Buffer<Vec2> points(matrix.n_rows());
    for (const LevelCells::Cell &cell : level.cells)
      for (unsigned int v = 0; v < 3; ++v)
        points[level.dofs(cell)[v]] = level.points[cell.vertices[v]];
    return strongest_chains(matrix.n_rows(), [&](const unsigned int row,
                                                 const auto        &visit) {
      // The couplings to held vertices have left their sum in the row.
      double to_held = 0;
      for (unsigned int k = matrix.start[row]; k < matrix.start[row + 1]; ++k)
        {
          to_held += matrix.values[k];
          if (const unsigned int column = matrix.columns[k]; column != row)
            visit(column, -matrix.values[k] *
                            (1 + preference_for(points[column] - points[row])));
        }
      visit(matrix.n_rows(), to_held);
    });
  }

  std::vector<unsigned int>
  order_by_rows(const LevelCells &level)
  {
    std::optional<ElementLayout> layout;
    if (level.element == nullptr)
      layout.emplace(level.dof_handler->get_fe());
    std::vector<std::pair<double, double>> keys(level.partition.n_owned());
    level.for_each_owned_dof([&](const LevelCells::Cell &cell,
                                 const unsigned int      i,
                                 const unsigned int      local) {
      const Vec2 point = level.triangle(cell).point(
        level.element != nullptr ? level.element->nodes[i].reference_point() :
                                   layout->unknowns[i].point);
      keys[local] = {point.y, point.x};
    });
    std::vector<unsigned int> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    const auto sort = [&]() {
      std::stable_sort(order.begin(), order.end(),
                       [&](const unsigned int a, const unsigned int b) {
                         return keys[a] < keys[b];
                       });
    };

    // Heights that differ by round-off belong to one row.
    sort();
    for (std::size_t i = 1; i < order.size(); ++i)
      if (const double below = keys[order[i - 1]].first;
          keys[order[i]].first - below <= 1e-14 * std::abs(below))
        keys[order[i]].first = below;
    sort();
    return order;
  }
} // namespace CornerMG::internal
