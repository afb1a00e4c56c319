#include <cornermg/base/communicator.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/fe/interpolation.h>

#include <deal.II/dofs/dof_accessor.h>

namespace CornerMG
{
  namespace
  {
    /** What each unknown of a cell is: its node and its vector component. */
    class CellUnknowns
    {
    public:
      CellUnknowns(const dealii::FiniteElement<2> &fe,
                   const dealii::Function<2>      &function)
        : function(function)
      {
        internal::require(function.n_components == fe.n_components(),
                          "The function has ", function.n_components,
                          " components and the element ", fe.n_components(),
                          ". Make them agree.");
        for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
          {
            const auto [component, index] = fe.system_to_component_index(i);
            nodes.push_back(
              element_of(fe.get_sub_fe(component, 1)).nodes[index]);
            components.push_back(component);
          }
      }

      double
      value(const Triangle &cell, const unsigned int i) const
      {
        const dealii::Point<2> point =
          to_point(cell.point(nodes[i].reference_point()));
        return nodes[i].is_slope ?
                 dot(edge_normal(cell, nodes[i].number),
                     to_vec2(function.gradient(point, components[i]))) :
                 function.value(point, components[i]);
      }

      std::vector<Element::Node> nodes;

    private:
      std::vector<unsigned int>  components;
      const dealii::Function<2> &function;
    };
  } // namespace

  void
  internal::interpolate(
    const dealii::DoFHandler<2> &dof_handler,
    const dealii::Function<2>   &function,
    const std::function<void(dealii::types::global_dof_index, double)> &store)
  {
    const CellUnknowns unknowns(dof_handler.get_fe(), function);
    std::vector<dealii::types::global_dof_index> dofs(unknowns.nodes.size());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            store(dofs[i], unknowns.value(to_triangle(cell), i));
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
    require(
      Communicator(triangulation.get_communicator()).max(is_found ? 1 : 0) > 0,
      "No face has the boundary id ", id,
      ". Use the ids of the mesh; those of the built-in domains start at 1.");
  }

  void
  constrain_plate_boundary(const dealii::DoFHandler<2>       &dof_handler,
                           const dealii::types::boundary_id   boundary_id,
                           const EdgeCondition                condition,
                           const dealii::Function<2>         &deflection,
                           dealii::AffineConstraints<double> &constraints)
  {
    internal::require(
      condition >= EdgeCondition::clamped,
      "The edge of a plate is clamped, simply supported or free.");
    internal::require_boundary_id(dof_handler.get_triangulation(), boundary_id);
    const CellUnknowns unknowns(dof_handler.get_fe(), deflection);
    std::vector<dealii::types::global_dof_index> dofs(unknowns.nodes.size());
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        {
          if (cell->is_artificial() || !cell->at_boundary(f) ||
              cell->face(f)->boundary_id() != boundary_id)
            continue;
          cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            if (unknowns.nodes[i].lies_on_face(f) &&
                unknowns.nodes[i].is_held_by(condition) &&
                constraints.can_store_line(dofs[i]) &&
                !constraints.is_constrained(dofs[i]))
              {
                constraints.add_line(dofs[i]);
                constraints.set_inhomogeneity(dofs[i],
                                              unknowns.value(to_triangle(cell),
                                                             i));
              }
        }
  }
} // namespace CornerMG
