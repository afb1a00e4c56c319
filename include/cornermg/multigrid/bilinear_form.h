#ifndef cornermg_multigrid_bilinear_form_h
#define cornermg_multigrid_bilinear_form_h

#include <cornermg/multigrid/hierarchy.h>
#include <cornermg/multigrid/level_constraints.h>

#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace CornerMG
{
  /**
   * A symmetric form of your own, by its integrands. Each callback adds to a
   * zero matrix; those left empty add nothing. The values objects have values,
   * gradients, points, weights and normals, and Hessians for FE_Morley.
   *
   * @code
   * BilinearForm form;
   * form.cell = [](const FEValues<2> &v, FullMatrix<double> &matrix) {
   *   for (const unsigned int q : v.quadrature_point_indices())
   *     for (const unsigned int i : v.dof_indices())
   *       for (const unsigned int j : v.dof_indices())
   *         matrix(i, j) += (v.shape_grad(i, q) * v.shape_grad(j, q) +
   *                          v.shape_value(i, q) * v.shape_value(j, q)) *
   * v.JxW(q);
   * };
   * const MultigridSolver<Vector<double>> solver(make_hierarchy(dof_handler,
   * form));
   * @endcode
   */
  struct BilinearForm
  {
    std::function<void(const dealii::FEValues<2> &,
                       dealii::FullMatrix<double> &)>
      cell;

    /** Called once for each interior face. */
    std::function<void(const dealii::FEInterfaceValues<2> &,
                       dealii::FullMatrix<double> &)>
      interior_face;

    std::function<void(const dealii::FEFaceValues<2> &,
                       dealii::FullMatrix<double> &)>
      boundary_face;

    /** The polynomial degree that the quadrature integrates exactly. */
    unsigned int quadrature_degree = 4;
  };

  /**
   * The matrix of a form on one level, or with no_index on the active cells,
   * without constraints. Collective.
   */
  LevelMatrix
  assemble_matrix(const dealii::DoFHandler<2> &dof_handler,
                  const BilinearForm          &form,
                  unsigned int                 level = no_index);

  /**
   * Assemble a form on every level and build transfers and smoothers.
   * Collective.
   */
  Hierarchy
  make_hierarchy(const dealii::DoFHandler<2> &dof_handler,
                 const BilinearForm          &form,
                 const LevelConstraints      &constraints = {},
                 const MultigridSettings     &settings    = {});
} // namespace CornerMG

#endif
