#ifndef cornermg_fe_interpolation_h
#define cornermg_fe_interpolation_h

#include <cornermg/base/exceptions.h>
#include <cornermg/corners/exponents.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/component_mask.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>

#include <map>

namespace CornerMG
{
  namespace internal
  {
    /** Pass each unknown of the owned cells, with its value, to @p store. */
    void
    interpolate(
      const dealii::DoFHandler<2> &dof_handler,
      const dealii::Function<2>   &function,
      const std::function<void(dealii::types::global_dof_index, double)> &store,
      const dealii::Mapping<2> *mapping = nullptr);

    /**
     * Refuse an id that no face of the coarse mesh and no active face has.
     * Collective.
     */
    void
    require_boundary_id(const dealii::Triangulation<2> &triangulation,
                        dealii::types::boundary_id      id);

    /** Refuse a mask that is made for another number of components. */
    void
    require_mask(const dealii::ComponentMask    &mask,
                 const dealii::FiniteElement<2> &fe);

    /** Refuse a vector that does not have one entry for each unknown. */
    void
    require_size(std::size_t size, const dealii::DoFHandler<2> &dof_handler);
  } // namespace internal

  /**
   * Interpolate a function, in place of `VectorTools::interpolate()`, which
   * cannot serve FE_Morley. An unknown at the point @f$x@f$ becomes @f$u(x)@f$,
   * and Morley's unknown on an edge @f$e@f$ with the midpoint @f$m@f$ becomes
   * @f$|e| \, \partial_n u(m)@f$. Cells count as straight. To interpolate from
   * another finite element function, use SolutionTransferGraded.
   *
   * @code
   * Vector<double> u(dof_handler.n_dofs());
   * CornerMG::interpolate(dof_handler, Functions::SquareFunction<2>(), u);
   * @endcode
   *
   * @param dof_handler Has an element with support points, FE_Morley,
   * FE_SimplexHierarchical, or an `FESystem` of these.
   * @param function Has as many components as the element. Slopes come from its
   * `gradient()`. If its class does not implement that, they come from
   * differences of its values, which are exact up to degree four.
   * @param vector Gets the owned unknowns. It must have its size already.
   * @param mapping Places the points of curved cells; null takes them as
   * straight.
   */
  template <typename VectorType>
  void
  interpolate(const dealii::DoFHandler<2>    &dof_handler,
              const dealii::Function<2>      &function,
              VectorType                     &vector,
              const dealii::Mapping<2> *const mapping = nullptr)
  {
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    internal::require_size(vector.size(), dof_handler);
    internal::interpolate(
      dof_handler, function,
      [&](const dealii::types::global_dof_index i, const double value) {
        if (owned.is_element(i))
          vector(i) = value;
      },
      mapping);
    vector.compress(dealii::VectorOperation::insert);
  }

  /**
   * Boundary values for FE_SimplexHierarchical, in place of
   * `VectorTools::interpolate_boundary_values()`; it serves elements with
   * support points too. The result has the function's values at the vertices,
   * and along each edge the best approximation of its derivative. Collective.
   *
   * @code
   * CornerMG::interpolate_boundary_values(dof_handler, 0, g, constraints);
   * constraints.close();
   * @endcode
   *
   * @param dof_handler As for interpolate().
   * @param boundary_id The part of the boundary. Some face must have this id.
   * @param function The values, for all components of the element.
   * @param constraints Gets a line for each of these unknowns that has none
   * yet.
   * @param mask The components to constrain; by default all.
   * @param mapping As for interpolate().
   */
  void
  interpolate_boundary_values(const dealii::DoFHandler<2>       &dof_handler,
                              dealii::types::boundary_id         boundary_id,
                              const dealii::Function<2>         &function,
                              dealii::AffineConstraints<double> &constraints,
                              const dealii::ComponentMask       &mask = {},
                              const dealii::Mapping<2> *mapping = nullptr);

  /**
   * Boundary values for FE_Morley, in place of
   * `VectorTools::interpolate_boundary_values()`. A simply supported edge has
   * @f$u = g@f$ at its vertices. A clamped one also has
   * @f$\partial_n u = \partial_n g@f$ at its midpoints. A free one has nothing
   * prescribed. Collective.
   *
   * @code
   * AffineConstraints<double> constraints;
   * constrain_plate_boundary(dof_handler, 0, EdgeCondition::clamped,
   *                          Functions::ZeroFunction<2>(), constraints);
   * constraints.close();
   * @endcode
   *
   * @param dof_handler Has FE_Morley, alone or in an `FESystem`.
   * @param boundary_id The part of the boundary. Some face must have this id.
   * @param condition `clamped`, `simply_supported` or `free`.
   * @param deflection The function @f$g@f$, as for interpolate().
   * @param constraints Gets a line for each of these unknowns that has none
   * yet.
   * @param mask The components to constrain; by default all. One that is not a
   * Morley function gets its values prescribed, unless the edge is free.
   */
  void
  constrain_plate_boundary(const dealii::DoFHandler<2>       &dof_handler,
                           dealii::types::boundary_id         boundary_id,
                           EdgeCondition                      condition,
                           const dealii::Function<2>         &deflection,
                           dealii::AffineConstraints<double> &constraints,
                           const dealii::ComponentMask       &mask = {});

  /**
   * The place of each unknown on the owned and ghost cells, in place of
   * `DoFTools::map_dofs_to_support_points()`, which cannot serve FE_Morley. A
   * slope has the midpoint of its edge. Cells count as straight.
   *
   * @param dof_handler As for interpolate().
   * @param mask The components to list; by default all.
   */
  std::map<dealii::types::global_dof_index, dealii::Point<2>>
  map_dofs_to_nodes(const dealii::DoFHandler<2> &dof_handler,
                    const dealii::ComponentMask &mask = {});
} // namespace CornerMG

#endif
