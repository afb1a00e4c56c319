#include <cornermg/base/row_assembler.h>

#include <map>

#include "lattice/rows/transfer.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The matrices to the eight cells that cover an upward and a downward
     * parent.
     */
    using ChildMatrices = std::array<LocalMatrix, 8>;

    unsigned int
    child_number(const LatticeCell &cell, const int ratio)
    {
      return (cell.down ? 4 : 0) + 2 * (cell.j % ratio) + cell.i % ratio;
    }

    LatticeCell
    parent_of(const LatticeCell &cell, const int ratio)
    {
      const int parities = cell.i % ratio + cell.j % ratio;
      return {cell.patch,
              ratio == 1 ? cell.down : parities >= (cell.down ? 1 : 2),
              cell.i / ratio, cell.j / ratio};
    }

    /** @p upward is an upward parent cell. */
    ChildMatrices
    child_matrices(const Element  &from,
                   const Element  &to,
                   const Triangle &upward,
                   const int       ratio)
    {
      ChildMatrices matrices{};
      for (const bool down : {false, true})
        for (int j = 0; j < ratio; ++j)
          for (int i = 0; i < ratio; ++i)
            {
              const bool parent_down = parent_of({0, down, i, j}, ratio).down;
              std::array<Vec2, 3> place;
              for (unsigned int v = 0; v < 3; ++v)
                {
                  const auto [di, dj] = cell_vertices[down ? 1 : 0][v];
                  place[v] = (1. / ratio) * Vec2{1. * (i + di), 1. * (j + dj)};
                  if (parent_down)
                    place[v] = Vec2{1, 1} - place[v];
                }
              const double sign = parent_down ? -1 : 1;
              matrices[child_number({0, down, i, j}, ratio)] = to.interpolation(
                from, {{}, sign * upward.edge_1, sign * upward.edge_2}, place);
            }
      return matrices;
    }

    /** A triangle on which only what vanishes on all triangles does. */
    constexpr Triangle generic_triangle = {{}, {1, 0.137}, {0.291, 0.853}};

    /**
     * The terms of one stencil, from the cells around an unknown in the middle
     * of a patch.
     */
    std::map<Offset, std::vector<TransferShape::Contribution>>
    find_terms(const Layout        &coarse,
               const Layout        &fine,
               const int            ratio,
               const ChildMatrices &matrices,
               const Offset        &at)
    {
      std::map<Offset, std::vector<TransferShape::Contribution>> stencil;
      double                                                     n_cells = 0;
      const unsigned int c = at.kind / fine.first_kind(1);
      for (const bool down : {false, true})
        for (unsigned int row = 0; row < fine.element.n_dofs(); ++row)
          {
            const Offset &dof = fine.cell_dofs[down ? 1 : 0][row];
            if (dof.kind + fine.first_kind(c) != at.kind)
              continue;
            ++n_cells;
            const LatticeCell cell{0, down, at.di - dof.di, at.dj - dof.dj};
            const LatticeCell parent = parent_of(cell, ratio);
            for (unsigned int column = 0; column < coarse.element.n_dofs();
                 ++column)
              if (const Offset &source =
                    coarse.cell_dofs[parent.down ? 1 : 0][column];
                  matrices[child_number(cell, ratio)][row][column] != 0)
                stencil[{source.kind + coarse.first_kind(c),
                         parent.i + source.di - at.di / ratio,
                         parent.j + source.dj - at.dj / ratio}]
                  .push_back({0, child_number(cell, ratio), row, column, 0});
          }
      for (auto &entry : stencil)
        for (TransferShape::Contribution &contribution : entry.second)
          contribution.share = 1 / n_cells;
      return stencil;
    }
  } // namespace

  TransferShape::TransferShape(const Layout &coarse,
                               const Layout &fine,
                               const int     ratio)
    : coarse(coarse)
    , ratio(ratio)
    , targets(2 * fine.kinds.size())
  {
    const ChildMatrices matrices =
      child_matrices(coarse.element, fine.element, generic_triangle, ratio);
    for (int number = 0; number < static_cast<int>(4 * fine.kinds.size());
         ++number)
      {
        const int i_parity = number % 2;
        const int j_parity = number / 2 % 2;
        if (i_parity < ratio && j_parity < ratio)
          for (auto &[offset, sources] :
               find_terms(coarse, fine, ratio, matrices,
                          {number / 4, 2 + i_parity, 2 + j_parity}))
            {
              for (Contribution &source : sources)
                source.term = terms.size();
              contributions.insert(contributions.end(), sources.begin(),
                                   sources.end());
              std::vector<Target> &list = targets[number / 2];
              auto                 target =
                std::find_if(list.begin(), list.end(),
                             [&o = offset](const Target &t) {
                               return t.kind == o.kind && t.dj == o.dj;
                             });
              if (target == list.end())
                target = list.insert(target, {offset.kind, offset.dj, {}});
              target->sources.push_back(
                {static_cast<unsigned int>(terms.size()), i_parity, offset.di});
              terms.push_back(offset);
            }
        term_start.push_back(terms.size());
      }
  }

  template <typename Number>
  Transfer<Number>::Transfer(const Space &coarse, const Space &fine)
    : shape(*coarse.layout, *fine.layout, coarse.mesh == fine.mesh ? 1 : 2)
    , weight_stride(fine.layout->element.has_slopes() ? shape.terms.size() : 0)
  {
    const auto add_weights = [&](const Triangle &triangle) {
      const ChildMatrices matrices =
        child_matrices(coarse.layout->element, fine.layout->element, triangle,
                       shape.ratio);
      std::vector<double> sums(shape.terms.size());
      for (const auto &[term, child, row, column, share] : shape.contributions)
        sums[term] += share * matrices[child][row][column];
      weights.insert(weights.end(), sums.begin(), sums.end());
    };
    if (weight_stride == 0)
      add_weights(generic_triangle);
    else
      for (unsigned int p = fine.mesh->first_owned; p < fine.mesh->end_owned;
           ++p)
        add_weights(fine.patch(p).triangle);
  }

  SparseRows<double>
  border_prolongation(const Space &coarse, const Space &fine)
  {
    const Element       &from  = coarse.layout->element;
    const Element       &to    = fine.layout->element;
    const PatchMesh     &mesh  = *fine.mesh;
    const int            ratio = coarse.mesh == fine.mesh ? 1 : 2;
    Buffer<unsigned int> row_of_slot(fine.partition.n_local());
    for (unsigned int row = 0; row < fine.border.size(); ++row)
      row_of_slot[fine.border[row]] = row + 1;
    RowAssembler              assembler(fine.border.size(),
                                        from.n_dofs() * (from.is_nested ? 1 : 2));
    std::vector<unsigned int> counts(fine.border.size());

    ChildMatrices matrices = child_matrices(from, to, generic_triangle, ratio);

    unsigned int current       = no_index;
    const auto   add_component = [&](const LatticeCell &cell,
                                   const unsigned int c) {
      const Patch &patch = fine.patch(cell.patch);
      if (to.has_slopes() && cell.patch != std::exchange(current, cell.patch))
        matrices = child_matrices(from, to, patch.triangle, ratio);
      // For nested spaces every cell gives the same, so the first is enough.
      CellIndices wanted    = fine.masters(cell, nullptr, c);
      bool        is_needed = false;
      for (unsigned int i = 0; i < to.n_dofs(); ++i)
        {
          wanted[i] = row_of_slot[wanted[i]] - 1;
          if (wanted[i] != no_index && from.is_nested && counts[wanted[i]] > 0)
            wanted[i] = no_index;
          is_needed |= wanted[i] != no_index;
        }
      if (!is_needed)
        return;

      LatticeCell parent = parent_of(cell, ratio);
      if (ratio == 2)
        parent.patch = patch.parent;
      const bool        was_cut = ratio == 2 && patch.n == 1;
      const LocalMatrix local =
        was_cut ? to.interpolation(from, coarse.patch(patch.parent).triangle,
                                     patch.place_in_parent) :
                    matrices[child_number(cell, ratio)];
      const CellIndices columns = coarse.masters(parent, nullptr, c);
      for (unsigned int i = 0; i < to.n_dofs(); ++i)
        if (wanted[i] != no_index)
          {
            ++counts[wanted[i]];
            for (unsigned int j = 0; j < from.n_dofs(); ++j)
              assembler.add(wanted[i], columns[j], local[i][j]);
          }
    };
    const auto add_cell = [&](const LatticeCell &cell) {
      for (unsigned int c = 0; c < fine.layout->n_components; ++c)
        add_component(cell, c);
    };
    // Every border unknown belongs to an upward cell, but a mean needs all
    // cells.
    for (unsigned int p = mesh.first_owned; p < mesh.end_owned; ++p)
      fine.for_each_cell_near_border(p, 1, 1, [&](const LatticeCell &cell) {
        if (!cell.down || !from.is_nested)
          add_cell(cell);
      });
    if (!from.is_nested)
      std::for_each(fine.ghost_cells.begin(), fine.ghost_cells.end(), add_cell);

    SparseRows<double> rows = assembler.finish();
    for (unsigned int row = 0; row < rows.n_rows(); ++row)
      for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
        rows.values[k] /= counts[row];
    return rows;
  }

  template struct Transfer<float>;
  template struct Transfer<double>;
} // namespace CornerMG::internal
