#include <cornermg/base/row_assembler.h>

#include "lattice/rows/band_assembly.h"
#include "lattice/rows/stencils.h"
#include "multigrid/vertex_lines.h"

namespace CornerMG::internal
{
  namespace
  {
    using Extent = BandAssembly::Extent;


    /**
     * Over how many points a disturbance spreads along a row, up to a constant.
     */
    double
    reach_of(const Patch &patch)
    {
      // The distance between rows over the step along them.
      const Vec2 row = patch.metric(patch.triangle.edge_1);
      return 2 * patch.triangle.area() / dot(row, row);
    }

    /**
     * How many vertices from the ends of its rows the band of a patch reaches.
     */
    int
    band_width(const Space &space, const Patch &patch, const Extent extent)
    {
      if (extent == Extent::everything)
        return patch.n + 1;
      return std::max(space.layout->margin,
                      static_cast<int>(
                        std::min(reach_of(patch), patch.n + 1.)));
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
      Assembler(const Space &space, const Extent extent)
        : space(space)
        , element(space.layout->element)
        , unknowns(space.partition.n_local())
        , vertices(space.mesh->n_skeleton_vertices() +
                   space.partition.n_owned() / space.layout->kinds.size())
      {
        const PatchMesh &mesh = *space.mesh;
        for (unsigned int p = mesh.first_owned; p < mesh.end_owned; ++p)
          {
            const int width = band_width(space, space.patch(p), extent);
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
      assemble(BandAssembly &result)
      {
        const unsigned int n_components = space.layout->n_components;
        RowAssembler       rows(unknowns.keys.size(),
                                n_components * element.usual_row_length());
        VertexLines        lines(element, vertices.keys.size(), n_components);
        unsigned int       current = no_index;
        std::array<CellBlocks, 2> inner{};
        std::array<double, 3>     couplings{};
        for (std::size_t k = 0; k < cells.size(); k += n_components)
          {
            const BandCell    &band = cells[k];
            const LatticeCell &cell = band.cell;
            if (cell.patch != std::exchange(current, cell.patch))
              {
                inner     = inner_blocks(space, current);
                couplings = VertexLines::couplings(
                  space.patch(current).metric(space.patch(current).triangle));
                known_faces.clear();
                known_cell.reset();
              }
            if (n_components == 1)
              add_rows(band, inner[cell.down ? 1 : 0], rows);
            else
              add_coupled_rows(&band, inner[0], rows);
            for (unsigned int c = 0; c < n_components; ++c)
              lines.add_cell(couplings, band.vertices,
                             cells[k + c].rows.data());
          }
        result.rows   = rows.finish();
        result.blocks = lines.blocks();
        for (const unsigned int slot : space.border)
          result.border_rows.push_back(unknowns(slot));
        result.positions = std::move(unknowns.keys);
      }

    private:
      /** A cell has one of these for each component, in a row. */
      struct BandCell
      {
        LatticeCell                 cell;
        std::array<unsigned int, 3> vertices;
        CellIndices                 columns;

        /** Like the columns, but no_index for unknowns that get no row. */
        CellIndices rows;
      };

      CellIndices
      columns_of(const LatticeCell  &cell,
                 unsigned int *const held      = nullptr,
                 const unsigned int  component = 0)
      {
        CellIndices indices = space.masters(cell, held, component);
        for (unsigned int d = 0; d < element.n_dofs(); ++d)
          indices[d] = unknowns(indices[d]);
        return indices;
      }

      /**
       * The number of a vertex in the band; for any other, a number beyond all
       * those.
       */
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
        const bool is_near =
          width > 0 &&
          (j < space.layout->margin || i < width || patch.n - i - j < width);
        return is_near ? vertices(key) : outside + key % outside;
      }

      void
      add_cell(const LatticeCell &cell, const int width)
      {
        BandCell band{cell, {}, {}, {}};
        for (unsigned int v = 0; v < 3; ++v)
          {
            const auto [di, dj] = cell_vertices[cell.down ? 1 : 0][v];
            band.vertices[v] = band_vertex(space.patch(cell.patch), cell.i + di,
                                           cell.j + dj, width);
          }
        if (*std::min_element(band.vertices.begin(), band.vertices.end()) >=
            vertices.keys.size())
          return;

        for (unsigned int c = 0; c < space.layout->n_components; ++c)
          add_component(band, c);
      }

      void
      add_component(BandCell band, const unsigned int component)
      {
        const LatticeCell &cell = band.cell;
        unsigned int       held = 0;
        band.columns            = columns_of(cell, &held, component);
        band.rows.fill(no_index);
        for (unsigned int v = 0; v < 3; ++v)
          {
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
      add_coupled_rows(const BandCell *const components,
                       CellBlocks            blocks,
                       RowAssembler         &rows) const
      {
        const LatticeCell &cell = components->cell;
        for (unsigned int f = 0; f < 3; ++f)
          if (const unsigned int edge = space.boundary_edge(cell, f);
              edge != no_index && space.method->has_edge_terms(edge))
            add_by_component(
              element,
              [&](const CellMatrix matrix) {
                space.method->add_edge_terms(space.element_cell(cell), f, edge,
                                             matrix);
              },
              blocks);
        for (unsigned int block = 0; block < 4; ++block)
          for (unsigned int i = 0; i < element.n_dofs(); ++i)
            for (unsigned int j = 0; j < element.n_dofs() &&
                                     components[block / 2].rows[i] != no_index;
                 ++j)
              rows.add(components[block / 2].rows[i],
                       components[block % 2].columns[j], blocks[block][i][j]);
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
          has_face_terms && !cell.down &&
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
        if (!known_cell)
          known_cell = space.method->cell_matrix(fine);
        LocalMatrix own = *known_cell;
        for (unsigned int f = 0; f < 3; ++f)
          if (const unsigned int edge = space.boundary_edge(cell, f);
              edge != no_index)
            space.method->add_boundary_face({fine, f}, edge, own);
          else if (element.is_discontinuous)
            {
              const auto [other, other_face] = space.neighbor(cell, f);
              const auto [known, is_new] =
                known_faces.try_emplace({f, other.patch, other_face});
              auto &[inside, coupling] = known->second;
              if (is_new)
                space.method->add_interior_face({fine, f},
                                                {space.fine_cell(other),
                                                 other_face},
                                                inside, coupling);
              for (unsigned int i = 0; i < element.n_dofs(); ++i)
                for (unsigned int j = 0; j < element.n_dofs(); ++j)
                  own[i][j] += inside[i][j];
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

      bool has_face_terms =
        space.method->has_weak_conditions() ||
        space.method->problem().has_condition(EdgeCondition::robin);

      /**
       * The upward cells of the present patch all have one matrix, and so have
       * its faces of one number toward one face of one patch.
       */
      std::optional<LocalMatrix> known_cell;
      std::map<std::array<unsigned int, 3>, std::array<LocalMatrix, 2>>
        known_faces;
    };
  } // namespace

  BandAssembly::BandAssembly(const Space &space, const Extent extent)
  {
    Assembler(space, extent).assemble(*this);
  }

} // namespace CornerMG::internal
