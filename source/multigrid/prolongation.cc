#include <cornermg/multigrid/level_cells.h>

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Where a child lies in its parent, rounded onto the faces that it touches.
     */
    std::array<Vec2, 3>
    place_in_parent(const Triangle         &parent,
                    const LevelCells       &level,
                    const LevelCells::Cell &child)
    {
      const double noise =
        1e-12 + 1e-15 * norm(parent.origin) *
                  (norm(parent.edge_1) + norm(parent.edge_2)) / parent.area();
      const auto snap = [&](const double t) {
        return std::abs(t) < noise       ? 0 :
               std::abs(t - 0.5) < noise ? 0.5 :
               std::abs(t - 1) < noise   ? 1 :
                                           t;
      };
      std::array<Vec2, 3> place;
      for (unsigned int v = 0; v < 3; ++v)
        {
          const Vec2 p =
            parent.reference_point(level.points[child.vertices[v]]);
          place[v] = {snap(p.x), std::abs(1 - p.x - p.y) < noise ?
                                   1 - snap(p.x) :
                                   snap(p.y)};
        }
      return place;
    }
  } // namespace

  LevelMatrix
  make_prolongation(const LevelCells &coarse, const LevelCells &fine)
  {
    const Element   &from      = *coarse.element;
    const Element   &to        = *fine.element;
    const Partition &partition = fine.partition;
    const bool       is_exact  = from.is_nested || coarse.level == fine.level;
    MatrixBuilder    builder(partition.communicator(), partition.n_owned(),
                             from.n_dofs() * (is_exact ? 1 : 2));

    // The owner of a parent has all its children as cells or ghosts.
    std::vector<double> counts(partition.n_local());
    for (const LevelCells::Cell &child : fine.cells)
      {
        const LevelCells::Cell *const parent =
          coarse.find(coarse.level == fine.level ? child.index : child.parent);
        if (parent == nullptr || !parent->is_owned)
          continue;
        const unsigned int *const rows      = fine.dofs(child);
        const auto                is_needed = [&](const unsigned int row) {
          return !is_exact || counts[partition.to_local(row)] == 0;
        };
        if (std::none_of(rows, rows + to.n_dofs(), is_needed))
          continue;

        const Triangle    triangle = coarse.triangle(*parent);
        const LocalMatrix local =
          to.interpolation(from, triangle,
                           place_in_parent(triangle, fine, child));
        for (unsigned int i = 0; i < to.n_dofs(); ++i)
          if (is_needed(rows[i]))
            {
              ++counts[partition.to_local(rows[i])];
              for (unsigned int j = 0; j < from.n_dofs(); ++j)
                builder.add(rows[i], coarse.dofs(*parent)[j], local[i][j]);
            }
      }
    partition.compress(counts.data());

    SparseRows<double> rows = builder.finish();
    for (unsigned int row = 0; row < rows.n_rows(); ++row)
      {
        require(
          counts[row] > 0,
          "A cell and its first child belong to different ranks. Partition the "
          "levels with GridTools::partition_multigrid_levels().");
        for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
          rows.values[k] /= counts[row];
      }
    return {std::move(rows), coarse.partition.n_owned(),
            partition.communicator()};
  }
} // namespace CornerMG::internal
