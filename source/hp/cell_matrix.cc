#include "hp/cell_matrix.h"

namespace CornerMG::internal::Hp
{
  DenseMatrix
  cell_matrix(const Space &space, const unsigned int k)
  {
    const HierarchicalCell cell = space.cell(k);
    DenseMatrix            matrix(cell.layout.size(), cell.layout.size());
    const CellMatrix       view(matrix[0], matrix.stride());
    space.method.add_cell_terms(cell, view);
    for_each_face(space, k,
                  [&](const unsigned int face, const unsigned int edge) {
                    space.method.add_edge_terms(cell, face, edge, view);
                  });
    return matrix;
  }

  std::optional<MatrixCache::key_type>
  key_of(const Space &space, const unsigned int k, const bool ignores_scale)
  {
    const Problem         &problem = space.method.problem();
    const HierarchicalCell cell    = space.cell(k);
    const Formula &reaction = problem.material(cell.coarse_cell).reaction;
    bool           is_own   = cell.is_curved() ||
                  !problem.has_constant_law(cell.coarse_cell) ||
                  !reaction.is_constant();
    for_each_face(space, k,
                  [&](unsigned int /*face*/, const unsigned int edge) {
                    is_own = is_own || space.method.has_edge_terms(edge);
                  });
    if (is_own)
      return {};
    // A half turn changes no matrix, and neither does a scale one of second
    // order alone.
    const auto [origin, a, b] = cell.frame({}).axes;
    double scale = std::pair(a.x, a.y) < std::pair(0., 0.) ? -1 : 1;
    if (ignores_scale && n_derivatives(problem.strain) == 1 &&
        reaction.is_zero())
      scale = std::ldexp(scale, -std::ilogb(std::abs(a.x) + std::abs(a.y)));
    return {{1. * cell.own_degree,
             1. * problem.material_number(cell.coarse_cell), scale * a.x,
             scale * a.y, scale * b.x, scale * b.y}};
  }
} // namespace CornerMG::internal::Hp
