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
   * A symmetric form of your own, by its integrands:
   * @f[
   *   a(u, v) = \sum_T a_T(u, v) + \sum_{e \text{ inside}} a_e(u, v)
   *             + \sum_{e \subset \partial\Omega} b_e(u, v).
   * @f]
   * Each callback is the body of the usual assembly loop, and adds to a zero
   * matrix. Those left empty add nothing. The values objects have values,
   * gradients, points, weights and normals, and Hessians for FE_Morley.
   *
   * @code
   * BilinearForm form;
   * form.cell = [](const FEValues<2> &v, FullMatrix<double> &a) {
   *   for (const unsigned int q : v.quadrature_point_indices())
   *     for (const unsigned int i : v.dof_indices())
   *       for (const unsigned int j : v.dof_indices())
   *         a(i, j) += v.shape_grad(i, q) * v.shape_grad(j, q) * v.JxW(q);
   * };
   * const LevelConstraints dirichlet(EdgeCondition::dirichlet);
   * const MultigridSolver<Vector<double>> solver(
   *   make_hierarchy(dof_handler, form, dirichlet));
   * @endcode
   */
  struct BilinearForm
  {
    /** Called for each cell. */
    std::function<void(const dealii::FEValues<2> &,
                       dealii::FullMatrix<double> &)>
      cell;

    /** Called once for each interior face. */
    std::function<void(const dealii::FEInterfaceValues<2> &,
                       dealii::FullMatrix<double> &)>
      interior_face;

    /** Called for each face on the boundary. */
    std::function<void(const dealii::FEFaceValues<2> &,
                       dealii::FullMatrix<double> &)>
      boundary_face;

    /** The polynomial degree that the quadrature integrates exactly. */
    unsigned int quadrature_degree = 4;

    /** The mapping for curved cells; if null, the linear one. */
    const dealii::Mapping<2> *mapping = nullptr;
  };

  /**
   * The matrix of a form, without constraints. Collective.
   *
   * @param dof_handler Has an element that MGTransferGraded takes, on a
   * globally refined mesh.
   * @param form The integrands.
   * @param level A level, or no_index for the active cells.
   */
  LevelMatrix
  assemble_matrix(const dealii::DoFHandler<2> &dof_handler,
                  const BilinearForm          &form,
                  unsigned int                 level = no_index);

  /**
   * Assemble a form on every level, and build the transfers and smoothers.
   * Collective.
   *
   * @param dof_handler As for assemble_matrix(), with unknowns on the levels.
   * @param form The integrands.
   * @param constraints The unknowns that are held at zero.
   * @param settings The smoother, and the level that is solved exactly.
   */
  Hierarchy
  make_hierarchy(const dealii::DoFHandler<2> &dof_handler,
                 const BilinearForm          &form,
                 const LevelConstraints      &constraints = {},
                 const MultigridSettings     &settings    = {});
} // namespace CornerMG

#endif
