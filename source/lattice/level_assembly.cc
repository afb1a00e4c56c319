#include <cstdlib>

#include "lattice/level_assembly.h"
#include "multigrid/banded_factor.h"
#include "multigrid/vertex_lines.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The blocks of a cell, with the face terms if its neighbors are in the
     * same patch. */
    CellBlocks
    inner_blocks(const Space &space, const unsigned int p, const bool down)
    {
      const FineCell cell = space.fine_cell({p, down, 0, 0});
      CellBlocks     blocks{};
      blocks[0] = space.method->cell_matrix(cell);
      for (unsigned int f = 0; f < 3 && space.layout->element.is_discontinuous;
           ++f)
        space.method->add_interior_face({cell, f},
                                        {space.fine_cell({p, !down, 0, 0}), f},
                                        blocks[0], blocks[1 + f]);
      return blocks;
    }

    /** How many vertices from the ends of its rows the band of a patch reaches.
     */
    int
    band_width(const Space &space, const Patch &patch)
    {
      const std::array<double, 3> c = VertexLines::couplings(patch.triangle);
      static const double A = std::getenv("BA") ? atof(std::getenv("BA")) : 1,
                          B = std::getenv("BB") ? atof(std::getenv("BB")) : 1.5;
      const double reach = std::sqrt(c[0] / std::max(c[1] + c[2], 1e-8 * c[0]));
      return std::min(patch.n + 1,
                      space.layout->margin +
                        static_cast<int>(std::max(0., A * (reach - B))));
    }

    /** Numbers things from zero in the order in which they are first met. */
    class Numbering
    {
    public:
      explicit Numbering(const std::size_t n_keys)
        : numbers(n_keys)
      {
      }

      unsigned int
      operator()(const std::size_t key)
      {
        if (numbers[key] == 0)
          {
            keys.push_back(key);
            numbers[key] = keys.size();
          }
        return numbers[key] - 1;
      }

      std::vector<unsigned int> keys;

    private:
      Buffer<unsigned int> numbers;
    };

    class Assembler
    {
    public:
      Assembler(const Space &space, const bool whole)
        : space(space)
        , element(space.layout->element)
        , unknowns(space.partition.n_local())
        , vertices(space.mesh->n_skeleton_vertices() +
                   space.partition.n_owned() / space.layout->kinds.size())
      {
        for (unsigned int p = space.mesh->first_owned;
             p < space.mesh->end_owned; ++p)
          {
            const int width =
              whole ? space.patch(p).n + 1 : band_width(space, space.patch(p));
            space.for_each_cell_near_border(p, space.layout->margin, width,
                                            [&](const LatticeCell &cell) {
                                              add_cell(cell, width);
                                            });
            first_inner_vertex +=
              std::size_t(space.patch(p).n - 1) * (space.patch(p).n - 2) / 2;
          }
        for (const LatticeCell &cell : space.ghost_cells)
          add_cell(cell, 0);
      }

      void
      assemble(LevelAssembly &result)
      {
        const Layout &layout = *space.layout;
        RowAssembler  rows(unknowns.keys.size(), element.usual_row_length());
        VertexLines   lines(element, vertices.keys.size());
        result.stencils.resize(
          (space.mesh->end_owned - space.mesh->first_owned) *
          layout.terms.size());
        unsigned int              current = no_index;
        std::array<CellBlocks, 2> inner{};
        std::array<double, 3>     couplings{};
        for (const BandCell &band : cells)
          {
            const LatticeCell &cell = band.cell;
            if (cell.patch != std::exchange(current, cell.patch))
              {
                inner[0] = inner_blocks(space, current, false);
                // A point reflection changes nothing but the signs of slopes.
                inner[1] = element.has_slopes() ?
                             inner_blocks(space, current, true) :
                             inner[0];
                couplings =
                  VertexLines::couplings(space.patch(current).triangle);
                if (space.mesh->owns(current))
                  for (const auto &[term, down, block, i, j] :
                       layout.contributions)
                    result.stencils[(current - space.mesh->first_owned) *
                                      layout.terms.size() +
                                    term] += inner[down][block][i][j];
              }
            add_rows(band, inner[cell.down ? 1 : 0], rows);
            lines.add_cell(couplings, band.vertices, band.rows.data());
          }
        result.rows   = rows.finish();
        result.blocks = lines.blocks();
        for (const unsigned int slot : space.border)
          result.border_rows.push_back(unknowns(slot));
        result.positions = std::move(unknowns.keys);
      }

    private:
      struct BandCell
      {
        LatticeCell                 cell;
        std::array<unsigned int, 3> vertices;
        CellIndices                 columns;

        /** Like the columns, but no_index for unknowns that get no row. */
        CellIndices rows;
      };

      CellIndices
      columns_of(const LatticeCell &cell, unsigned int *const held = nullptr)
      {
        CellIndices indices = space.masters(cell, held);
        for (unsigned int d = 0; d < element.n_dofs(); ++d)
          indices[d] = unknowns(indices[d]);
        return indices;
      }

      /** The number of a vertex in the band; for any other, a number beyond all
       * those. */
      unsigned int
      band_vertex(const Patch &patch, const int i, const int j, const int width)
      {
        constexpr unsigned int outside = 1U << 31U;
        if (const unsigned int vertex =
              space.mesh->skeleton_vertex_at(patch, i, j);
            vertex != no_index)
          return space.touches_own_patch(vertex) ? vertices(vertex) :
                                                   outside + vertex;
        const std::size_t key = space.mesh->n_skeleton_vertices() +
                                first_inner_vertex +
                                std::size_t(j - 1) * (patch.n - 1) -
                                std::size_t(j) * (j - 1) / 2 + i - 1;
        const bool in_band =
          width > 0 &&
          (j < space.layout->margin || i < width || patch.n - i - j < width);
        return in_band ? vertices(key) : outside + key % outside;
      }

      void
      add_cell(const LatticeCell &cell, const int width)
      {
        unsigned int held = 0;
        BandCell     band{cell, {}, columns_of(cell, &held), {}};
        band.rows.fill(no_index);
        for (unsigned int v = 0; v < 3; ++v)
          {
            const auto [di, dj] = cell_vertices[cell.down ? 1 : 0][v];
            band.vertices[v] = band_vertex(space.patch(cell.patch), cell.i + di,
                                           cell.j + dj, width);
            for (unsigned int d = 0; d < element.n_dofs() &&
                                     band.vertices[v] < vertices.keys.size();
                 ++d)
              if (element.nodes[d].touches_vertex(v) && (held >> d & 1U) == 0)
                band.rows[d] = band.columns[d];
            if (element.is_discontinuous &&
                space.boundary_edge(cell, v) == no_index)
              columns_of(space.neighbor(cell, v).first);
          }
        cells.push_back(band);
      }

      void
      add_rows(const BandCell   &band,
               const CellBlocks &inner,
               RowAssembler     &rows)
      {
        const LatticeCell &cell = band.cell;
        const auto         add  = [&](const CellIndices &columns,
                             const LocalMatrix &matrix) {
          for (unsigned int i = 0; i < element.n_dofs(); ++i)
            for (unsigned int j = 0;
                 j < element.n_dofs() && band.rows[i] != no_index; ++j)
              rows.add(band.rows[i], columns[j], matrix[i][j]);
        };
        const bool has_own_faces =
          space.method->has_weak_conditions() && !cell.down &&
          (cell.i == 0 || cell.j == 0 ||
           cell.i + cell.j + 1 == space.patch(cell.patch).n);
        if (!has_own_faces)
          {
            add(band.columns, inner[0]);
            for (unsigned int f = 0; f < 3 && element.is_discontinuous; ++f)
              add(columns_of(space.neighbor(cell, f).first), inner[1 + f]);
            return;
          }

        const FineCell fine = space.fine_cell(cell);
        LocalMatrix    own  = space.method->cell_matrix(fine);
        for (unsigned int f = 0; f < 3; ++f)
          if (const unsigned int edge = space.boundary_edge(cell, f);
              edge != no_index)
            space.method->add_boundary_face({fine, f}, edge, own);
          else if (element.is_discontinuous)
            {
              const auto [other, other_face] = space.neighbor(cell, f);
              LocalMatrix coupling{};
              space.method->add_interior_face(
                {fine, f}, {space.fine_cell(other), other_face}, own, coupling);
              add(columns_of(other), coupling);
            }
        add(band.columns, own);
      }

      const Space          &space;
      const Element        &element;
      Numbering             unknowns;
      Numbering             vertices;
      std::size_t           first_inner_vertex = 0;
      std::vector<BandCell> cells;
    };
  } // namespace

  LevelAssembly::LevelAssembly(const Space &space, const bool whole)
  {
    Assembler(space, whole).assemble(*this);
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
