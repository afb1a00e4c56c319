#include "discretization/level_assembly.h"

namespace CornerMG::internal
{
  LevelMatrix
  assemble_level(const Discretization &discretization, const LevelCells &level)
  {
    const Element     &element   = discretization.element();
    const Partition   &partition = level.partition;
    const unsigned int n         = element.n_dofs();
    MatrixBuilder      builder(partition.communicator(), partition.n_owned(),
                               element.usual_row_length());
    for (const LevelCells::Cell &cell : level.cells)
      {
        if (!cell.is_owned)
          continue;
        const auto add = [&](const LevelCells::Cell &other,
                             const LocalMatrix      &matrix) {
          const unsigned int *const rows    = level.dofs(cell);
          const unsigned int *const columns = level.dofs(other);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              builder.add(rows[i], columns[j], matrix[i][j]);
        };
        const FineCell fine{level.triangle(cell), cell.coarse_cell,
                            level.level};
        LocalMatrix    own = discretization.cell_matrix(fine);
        for (unsigned int f = 0; f < 3; ++f)
          if (cell.neighbors[f] == no_index)
            discretization.add_boundary_face(
              {fine, f}, coarse_edge_of(discretization.problem(), cell, f),
              own);
          else if (element.is_discontinuous)
            {
              const LevelCells::Cell &other = *level.find(cell.neighbors[f]);
              const auto              other_face = static_cast<unsigned int>(
                std::find(other.vertices.begin(), other.vertices.end(),
                                       cell.vertices[(f + 1) % 3]) -
                other.vertices.begin());
              LocalMatrix coupling{};
              discretization.add_interior_face(
                {fine, f},
                {{level.triangle(other), other.coarse_cell, level.level},
                 other_face},
                own, coupling);
              add(other, coupling);
            }
        add(cell, own);
      }
    return {builder.finish(), partition.n_owned(), partition.communicator()};
  }

  std::vector<bool>
  held_unknowns(const Discretization &discretization, const LevelCells &level)
  {
    const Problem    &problem = discretization.problem();
    std::vector<bool> held    = level.mark_boundary(
      [&](const LevelCells::Cell &cell, const unsigned int face,
          const Element::Node &node) {
        return discretization.holds(coarse_edge_of(problem, cell, face), node);
      });
    if (!problem.point_supports.empty())
      level.for_each_owned_dof([&](const LevelCells::Cell &cell,
                                   const unsigned int      i,
                                   const unsigned int      local) {
        // Children keep the numbers of their vertices, too.
        const unsigned int vertex =
          i < 3 ? problem.mesh.triangles[cell.coarse_cell][i] : no_index;
        if (std::count(problem.point_supports.begin(),
                       problem.point_supports.end(), vertex) > 0 &&
            norm(level.points[cell.vertices[i]] -
                 problem.mesh.vertices[vertex]) == 0)
          held[local] = true;
      });
    return held;
  }

  std::vector<double>
  richardson_weights(const Discretization &discretization,
                     const LevelCells     &level)
  {
    const Problem          &problem   = discretization.problem();
    const std::vector<bool> dirichlet = level.mark_boundary(
      [&](const LevelCells::Cell &cell, const unsigned int face,
          const Element::Node & /*node*/) {
        return problem.condition(coarse_edge_of(problem, cell, face)) ==
               EdgeCondition::dirichlet;
      });
    std::vector<NodeSurroundings> nodes(level.partition.n_owned());
    level.for_each_owned_dof([&](const LevelCells::Cell &cell,
                                 const unsigned int      i,
                                 const unsigned int      local) {
      NodeSurroundings &node = nodes[local];
      node = {level.level, level.element->nodes[i].on_edge, dirichlet[local],
              node.n_cells + 1,
              (node.mean_area * node.n_cells + level.triangle(cell).area()) /
                (node.n_cells + 1)};
    });
    std::vector<double> weights(nodes.size());
    std::transform(nodes.begin(), nodes.end(), weights.begin(),
                   [&](const NodeSurroundings &node) {
                     return discretization.richardson_weight(node);
                   });
    return weights;
  }
} // namespace CornerMG::internal
