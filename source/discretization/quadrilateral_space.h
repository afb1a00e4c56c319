#ifndef cornermg_discretization_quadrilateral_space_h
#define cornermg_discretization_quadrilateral_space_h

#include <cornermg/discretization/solution.h>
#include <cornermg/multigrid/level_matrix.h>
#include <cornermg/multigrid/level_vector.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>

namespace CornerMG::internal
{
  /**
   * A finite element space on quadrilaterals with its constraints. A cell's
   * material id is the first of its coarse cell's two triangles, and a face's
   * boundary id is its coarse edge.
   */
  struct QuadrilateralSpace
  {
    using Cell = dealii::DoFHandler<2>::active_cell_iterator;

    QuadrilateralSpace(const Problem                  &problem,
                       const dealii::Triangulation<2> &triangulation,
                       const dealii::FiniteElement<2> &fe);

    /** The matrix of -div(a grad u) on the cell of @p values. */
    dealii::FullMatrix<double>
    cell_matrix(const dealii::FEValues<2> &values) const;

    /** Call `visit(free unknown, weight)` for the terms of an unknown. */
    template <typename Visitor>
    void
    resolve(const dealii::types::global_dof_index dof,
            const Visitor                        &visit) const
    {
      if (!constraints.is_constrained(dof))
        return visit(dof, 1.);
      for (const auto &[other, weight] :
           *constraints.get_constraint_entries(dof))
        visit(other, weight);
    }

    /**
     * Visit this rank's cells that contain a point, with its reference
     * coordinates.
     */
    void
    for_each_cell_at(
      Vec2                                                               point,
      const std::function<void(const Cell &, const dealii::Point<2> &)> &visit)
      const;

    /** A zero vector with ghosts. */
    DistributedVector
    make_vector() const;

    const Problem                    &problem;
    Communicator                      communicator;
    dealii::DoFHandler<2>             dof_handler;
    dealii::IndexSet                  relevant;
    dealii::AffineConstraints<double> constraints;
  };

  /**
   * The matrix and the load of a problem; a positive @p penalty adds the terms
   * of SIP.
   */
  std::pair<LevelMatrix, DistributedVector>
  assemble_system(const QuadrilateralSpace &space,
                  double                    penalty,
                  unsigned int              load_degree);


} // namespace CornerMG::internal

#endif
