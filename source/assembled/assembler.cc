#include "assembled/assembler.h"
#include "assembled/equal_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    class Assembler
    {
    public:
      explicit Assembler(const AssembledSpace &space)
        : space(space)
        , method(space.method)
        , n(space.n_dofs_per_cell)
        , builder(space.partition.communicator(),
                  space.partition.n_owned(),
                  usual_row_length())
        , entries(std::size_t(3) * n * n)
      {
        if (space.is_simple && EqualCells::serves(method))
          equal_cells.emplace();
      }

      LevelMatrix
      assemble()
      {
        auto face = space.edge_faces.begin();
        for (unsigned int k = 0; k < space.n_cells(); ++k)
          {
            std::array<unsigned int, 4> edges = {no_index, no_index, no_index,
                                                 no_index};
            for (; face != space.edge_faces.end() && face->cell == k; ++face)
              edges[face->number] = face->coarse_edge;
            if (space.is_owned(k))
              space.with_cell(k, [&](const Cell &cell) {
                add_cell(k, cell, edges);
              });
          }
        for (const unsigned int dof : space.hanging_dofs)
          if (space.partition.owns(dof))
            builder.add(dof, dof, 1);
        return {builder.finish(), space.partition.n_owned(),
                space.partition.communicator()};
      }

    private:
      unsigned int
      usual_row_length() const
      {
        const unsigned int n_neighbors = space.has_triangles ? 3 : 4;
        return space.is_simple ? method.element().usual_row_length() :
               method.element().is_discontinuous ? (1 + n_neighbors) * n :
                                                   3 * n;
      }

      /** One of three local matrices, set to zero. */
      CellMatrix
      zero_matrix(const std::size_t number)
      {
        std::fill_n(&entries[number * n * n], n * n, 0.);
        return {&entries[number * n * n], n};
      }

      void
      add(const unsigned int row_cell,
          const unsigned int column_cell,
          const CellMatrix   matrix)
      {
        const unsigned int *const rows    = space.dofs(row_cell);
        const unsigned int *const columns = space.dofs(column_cell);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            if (space.hanging_dofs.empty())
              builder.add(rows[i], columns[j], matrix(i, j));
            else
              space.resolve(rows[i], [&](const unsigned int row,
                                         const double       a) {
                space.resolve(columns[j],
                              [&](const unsigned int column, const double b) {
                                builder.add(row, column, a * b * matrix(i, j));
                              });
              });
      }

      void
      add_cell(const unsigned int                 k,
               const Cell                        &cell,
               const std::array<unsigned int, 4> &edges)
      {
        const CellMatrix own = zero_matrix(0);
        if (equal_cells)
          {
            const LocalMatrix &known =
              equal_cells->matrix(method, *cell.simple());
            for (unsigned int i = 0; i < n; ++i)
              for (unsigned int j = 0; j < n; ++j)
                own(i, j) = known[i][j];
          }
        else
          method.add_cell_terms(cell, own);
        for (unsigned int f = 0; f < cell.n_faces; ++f)
          if (edges[f] != no_index)
            method.add_edge_terms(cell, f, edges[f], own);
          else if (method.element().is_discontinuous)
            space.is_simple ? add_simple_face(k, f, own) :
                              add_mapped_face(k, f, own);
        add(k, k, own);
      }

      /** Each of the two cells adds its own rows. */
      void
      add_simple_face(const unsigned int k,
                      const unsigned int f,
                      const CellMatrix   own)
      {
        const LevelCells       &level    = space.triangles;
        const LevelCells::Cell &cell     = level.cells[k];
        const unsigned int      other    = level.places[cell.neighbors[f]];
        const auto             &vertices = level.cells[other].vertices;
        const auto              other_face =
          static_cast<unsigned int>(std::find(vertices.begin(), vertices.end(),
                                              cell.vertices[(f + 1) % 3]) -
                                    vertices.begin());
        LocalMatrix inner{}, coupling{};
        method.add_interior_face({space.fine_cell(k), f},
                                 {space.fine_cell(other), other_face}, inner,
                                 coupling);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            own(i, j) += inner[i][j];
        add(k, other, coupling);
      }

      /**
       * The finer cell, or else the one with the lower id, adds the rows of
       * both.
       */
      void
      add_mapped_face(const unsigned int k,
                      const unsigned int f,
                      const CellMatrix   own)
      {
        const MappedCell::Iterator cell     = space.iterator(k);
        const MappedCell::Iterator neighbor = cell->neighbor(f);
        const bool                 is_finer = cell->neighbor_is_coarser(f);
        if (!is_finer &&
            (neighbor->has_children() || neighbor->id() < cell->id()))
          return;
        const unsigned int other = space.number_of(neighbor);
        const MappedCell  &here  = space.mapped_cell(k);
        const MappedCell  &there = space.mapped_cell(other, 1);
        const auto [face, subface] =
          is_finer ? cell->neighbor_of_coarser_neighbor(f) :
                     std::pair(cell->neighbor_of_neighbor(f), no_index);
        here.tabulate_face(f, method.degree() + 1, shapes[0]);
        if (is_finer)
          there.tabulate_subface(face, subface, method.degree() + 1, shapes[1]);
        else
          there.tabulate_face(face, method.degree() + 1, shapes[1]);

        const FaceSide   near{shapes[0], here.unknowns(), here.face(f)};
        const FaceSide   far{shapes[1], there.unknowns(), there.face(face)};
        const CellMatrix coupling = zero_matrix(1);
        method.add_face_terms(near, far, own, coupling);
        add(k, other, coupling);
        const CellMatrix beyond = zero_matrix(2);
        method.add_face_terms(far, near, beyond, zero_matrix(1));
        add(other, k, coupling);
        add(other, other, beyond);
      }

      const AssembledSpace     &space;
      const Discretization     &method;
      unsigned int              n;
      MatrixBuilder             builder;
      std::vector<double>       entries;
      std::array<Shapes, 2>     shapes;
      std::optional<EqualCells> equal_cells;
    };
  } // namespace

  LevelMatrix
  assemble(const AssembledSpace &space)
  {
    return Assembler(space).assemble();
  }

  std::vector<double>
  richardson_weights(const AssembledSpace &space)
  {
    if (!space.is_simple)
      return {};
    const LevelCells             &level = space.triangles;
    std::vector<NodeSurroundings> nodes(level.partition.n_owned());
    level.for_each_owned_dof([&](const LevelCells::Cell &cell,
                                 const unsigned int      i,
                                 const unsigned int      local) {
      NodeSurroundings &node = nodes[local];
      node = {level.level, level.element->nodes[i].on_edge, false,
              node.n_cells + 1,
              (node.mean_area * node.n_cells + level.triangle(cell).area()) /
                (node.n_cells + 1)};
    });
    for (const auto &[k, f, edge] : space.edge_faces)
      for (unsigned int i = 0;
           i < space.n_dofs_per_cell && !level.element->is_discontinuous; ++i)
        if (level.element->nodes[i].lies_on_face(f) &&
            holds_value(space.method.problem().condition(edge)) &&
            level.partition.owns(space.dofs(k)[i]))
          nodes[level.partition.to_local(space.dofs(k)[i])]
            .at_dirichlet_boundary = true;
    std::vector<double> weights(nodes.size());
    std::transform(nodes.begin(), nodes.end(), weights.begin(),
                   [&](const NodeSurroundings &node) {
                     return space.method.richardson_weight(node);
                   });
    return weights;
  }
} // namespace CornerMG::internal
