#ifndef cornermg_fe_interpolation_h
#define cornermg_fe_interpolation_h

#include <cornermg/base/exceptions.h>
#include <cornermg/corners/exponents.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace CornerMG
{
  namespace internal
  {
    /** Pass each unknown of the owned cells, with its value, to @p store. */
    void
    interpolate(const dealii::DoFHandler<2>       &dof_handler,
                const dealii::Function<2>         &function,
                const std::function<void(dealii::types::global_dof_index,
                                         double)> &store);
    /**
     * Refuse an id that no face of the coarse mesh and no active face has.
     * Collective.
     */
    void
    require_boundary_id(const dealii::Triangulation<2> &triangulation,
                        dealii::types::boundary_id      id);
  } // namespace internal

  /**
   * Interpolate @p function, in place of `VectorTools::interpolate()`. It
   * serves FE_Morley, which takes its slopes from `function.gradient()`, the
   * other elements of this library, and systems of them.
   */
  template <typename VectorType>
  void
  interpolate(const dealii::DoFHandler<2> &dof_handler,
              const dealii::Function<2>   &function,
              VectorType                  &vector)
  {
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    internal::require(vector.size() == dof_handler.n_dofs(), "The vector has ",
                      vector.size(), " entries. Give it one for each of the ",
                      dof_handler.n_dofs(), " unknowns.");
    internal::interpolate(dof_handler, function,
                          [&](const dealii::types::global_dof_index i,
                              const double                          value) {
                            if (owned.is_element(i))
                              vector(i) = value;
                          });
    vector.compress(dealii::VectorOperation::insert);
  }

  /**
   * Boundary values for FE_Morley, in place of
   * `VectorTools::interpolate_boundary_values()`. A simply supported boundary
   * takes the values of @p deflection, a clamped one also its normal slopes.
   */
  void
  constrain_plate_boundary(const dealii::DoFHandler<2>       &dof_handler,
                           dealii::types::boundary_id         boundary_id,
                           EdgeCondition                      condition,
                           const dealii::Function<2>         &deflection,
                           dealii::AffineConstraints<double> &constraints);
} // namespace CornerMG

#endif
