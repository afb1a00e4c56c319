#include <cornermg/base/communicator.h>
#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/interpolation.h>

#include <deal.II/dofs/dof_accessor.h>

#include <optional>

#include "fe/element_layout.h"
#include "fe/function_values.h"
#include "fe/hierarchical_basis.h"

namespace CornerMG
{
  namespace
  {
    using CellIterator = dealii::DoFHandler<2>::active_cell_iterator;
    using Unknown      = internal::ElementLayout::Unknown;

    dealii::Point<2>
    place_of(const CellIterator             &cell,
             const Vec2                      p,
             const dealii::Mapping<2> *const mapping = nullptr)
    {
      if (mapping != nullptr)
        return mapping->transform_unit_to_real_cell(cell, to_point(p));
      const auto point = to_point(to_triangle(cell).point(p));
      if (cell->n_vertices() == 3)
        return point;
      return point + p.x * p.y *
                       ((cell->vertex(3) - cell->vertex(2)) -
                        (cell->vertex(1) - cell->vertex(0)));
    }

    /** Applies the unknowns of one cell to a function. */
    class CellValues
    {
    public:
      CellValues(const dealii::Function<2>      &function,
                 const CellIterator             &cell,
                 const dealii::Mapping<2> *const mapping)
        : function(function)
        , cell(cell)
        , mapping(mapping)
      {
      }

      double
      operator()(const Unknown &unknown)
      {
        const auto at = [&](const Vec2 point) {
          return internal::value_at(function, unknown.component,
                                    place_of(cell, point, mapping));
        };
        if (unknown.is_slope())
          return internal::slope_across(function, unknown.component,
                                        to_triangle(cell),
                                        unknown.slope_face());
        if (!unknown.is_hierarchical)
          return at(unknown.point);

        const auto &[points, weights] =
          internal::Hierarchical::Moments::of_degree(unknown.base->degree);
        std::vector<std::optional<double>> &values = known[unknown.component];
        values.resize(points.size());
        double sum = 0;
        for (std::size_t q = 0; q < points.size(); ++q)
          if (const double weight = weights[unknown.index][q]; weight != 0)
            sum += weight *
                   (values[q] ? *values[q] : values[q].emplace(at(points[q])));
        return unknown.sign_on(to_triangle(cell)) * sum;
      }

    private:
      const dealii::Function<2> &function;
      const CellIterator        &cell;
      const dealii::Mapping<2>  *mapping;

      /** For each component, the values at the points of the moments. */
      std::map<unsigned int, std::vector<std::optional<double>>> known;
    };

    void
    require_components(const dealii::Function<2>      &function,
                       const dealii::FiniteElement<2> &fe)
    {
      internal::require(function.n_components == fe.n_components(),
                        "The function has ", function.n_components,
                        " components and the element ", fe.n_components(),
                        ". Make them agree.");
    }

    void
    constrain(const dealii::DoFHandler<2>       &dof_handler,
              const dealii::types::boundary_id   boundary_id,
              const EdgeCondition                condition,
              const dealii::Function<2>         &function,
              dealii::AffineConstraints<double> &constraints,
              const dealii::ComponentMask       &mask,
              const dealii::Mapping<2> *const    mapping)
    {
      const internal::ElementLayout layout(
        internal::only_element_of(dof_handler));
      internal::require_boundary_id(dof_handler.get_triangulation(),
                                    boundary_id);
      internal::require_mask(mask, layout.fe);
      require_components(function, layout.fe);
      std::vector<dealii::types::global_dof_index> dofs(layout.unknowns.size());
      for (const auto &cell : dof_handler.active_cell_iterators())
        for (const unsigned int f : cell->face_indices())
          {
            if (cell->is_artificial() || !cell->at_boundary(f) ||
                cell->face(f)->boundary_id() != boundary_id)
              continue;
            cell->get_dof_indices(dofs);
            CellValues value_of(function, cell, mapping);
            for (unsigned int i = 0; i < dofs.size(); ++i)
              if (const Unknown &unknown = layout.unknowns[i];
                  unknown.faces[f] && mask[unknown.component] &&
                  unknown.is_held_by(condition) &&
                  constraints.can_store_line(dofs[i]) &&
                  !constraints.is_constrained(dofs[i]))
                {
                  constraints.add_line(dofs[i]);
                  constraints.set_inhomogeneity(dofs[i], value_of(unknown));
                }
          }
    }
  } // namespace

  void
  interpolate_boundary_values(const dealii::DoFHandler<2>       &dof_handler,
                              const dealii::types::boundary_id   boundary_id,
                              const dealii::Function<2>         &function,
                              dealii::AffineConstraints<double> &constraints,
                              const dealii::ComponentMask       &mask,
                              const dealii::Mapping<2> *const    mapping)
  {
    constrain(dof_handler, boundary_id, EdgeCondition::dirichlet, function,
              constraints, mask, mapping);
  }

  void
  internal::interpolate(
    const dealii::DoFHandler<2> &dof_handler,
    const dealii::Function<2>   &function,
    const std::function<void(dealii::types::global_dof_index, double)> &store,
    const dealii::Mapping<2> *const                                     mapping)
  {
    const ElementLayout layout(only_element_of(dof_handler));
    require_components(function, layout.fe);
    std::vector<dealii::types::global_dof_index> dofs(layout.unknowns.size());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cell->get_dof_indices(dofs);
          CellValues value_of(function, cell, mapping);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            store(dofs[i], value_of(layout.unknowns[i]));
        }
  }

  void
  internal::require_boundary_id(const dealii::Triangulation<2>  &triangulation,
                                const dealii::types::boundary_id id)
  {
    // The coarse cells come first, so the search is short.
    bool is_found = false;
    for (auto cell = triangulation.begin();
         !is_found && cell != triangulation.end(); ++cell)
      for (const auto &face : cell->face_iterators())
        is_found =
          is_found || (face->at_boundary() && face->boundary_id() == id);
    const Communicator ranks(Compatibility::communicator_of(triangulation));
    require(
      ranks.max(is_found ? 1 : 0) > 0, "No face has the boundary id ", id,
      ". Use the ids of the mesh; those of the built-in domains start at 1.");
  }

  void
  internal::require_mask(const dealii::ComponentMask    &mask,
                         const dealii::FiniteElement<2> &fe)
  {
    require(mask.represents_n_components(fe.n_components()), "The mask has ",
            mask.size(), " components and the element ", fe.n_components(),
            ". Make them agree.");
  }

  void
  internal::require_size(const std::size_t            size,
                         const dealii::DoFHandler<2> &dof_handler)
  {
    require(size == dof_handler.n_dofs(), "The vector has ", size,
            " entries. Give it one for each of the ", dof_handler.n_dofs(),
            " unknowns.");
  }

  void
  constrain_plate_boundary(const dealii::DoFHandler<2>       &dof_handler,
                           const dealii::types::boundary_id   boundary_id,
                           const EdgeCondition                condition,
                           const dealii::Function<2>         &deflection,
                           dealii::AffineConstraints<double> &constraints,
                           const dealii::ComponentMask       &mask)
  {
    internal::require(
      is_of_fourth_order(condition),
      "The edge of a plate is clamped, simply supported, guided or free.");
    constrain(dof_handler, boundary_id, condition, deflection, constraints,
              mask, nullptr);
  }

  std::map<dealii::types::global_dof_index, dealii::Point<2>>
  map_dofs_to_nodes(const dealii::DoFHandler<2> &dof_handler,
                    const dealii::ComponentMask &mask)
  {
    const internal::ElementLayout layout(
      internal::only_element_of(dof_handler));
    internal::require_mask(mask, layout.fe);
    std::map<dealii::types::global_dof_index, dealii::Point<2>> nodes;
    std::vector<dealii::types::global_dof_index> dofs(layout.unknowns.size());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
        {
          cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            if (mask[layout.unknowns[i].component])
              nodes[dofs[i]] = place_of(cell, layout.unknowns[i].point);
        }
    return nodes;
  }
} // namespace CornerMG
