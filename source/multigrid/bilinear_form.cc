#include <cornermg/base/deal_ii.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/multigrid/bilinear_form.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>

#include "fe/element_layout.h"

namespace CornerMG
{
  using namespace dealii;
  using internal::LevelCells;

  namespace
  {
    Quadrature<2>
    cell_quadrature(const unsigned int degree)
    {
      std::vector<Point<2>> points;
      std::vector<double>   weights;
      for (const QuadraturePoint &q : triangle_rule(degree))
        {
          points.push_back(to_point(q.point));
          weights.push_back(q.weight / 2);
        }
      return {points, weights};
    }

    LevelMatrix
    assemble(const DoFHandler<2> &dof_handler,
             const BilinearForm  &form,
             const LevelCells    &level)
    {
      const FiniteElement<2> &fe = dof_handler.get_fe();
      const Mapping<2>       &mapping =
        form.mapping != nullptr ?
                *form.mapping :
                get_default_linear_mapping(dof_handler.get_triangulation());
      const UpdateFlags flags =
        update_values | update_gradients | update_quadrature_points |
        update_JxW_values |
        (internal::ElementLayout(fe).has_slopes ? update_hessians :
                                                  update_default);
      const QGauss<1>      face_quadrature(form.quadrature_degree / 2 + 1);
      FEValues<2>          cell_values(mapping, fe,
                              level.has_triangles ?
                                         cell_quadrature(form.quadrature_degree) :
                                         Quadrature<2>(face_quadrature),
                                       flags);
      FEFaceValues<2>      face_values(mapping, fe, face_quadrature,
                                       flags | update_normal_vectors);
      FEInterfaceValues<2> interface_values(mapping, fe, face_quadrature,
                                            flags | update_normal_vectors);

      const unsigned int      n = fe.n_dofs_per_cell();
      internal::MatrixBuilder builder(level.partition.communicator(),
                                      level.partition.n_owned(), 4 * n);
      FullMatrix<double>      local;
      const auto add = [&](const auto &integrand, const auto &values,
                           const auto &dofs) {
        local.reinit(dofs.size(), dofs.size());
        integrand(values, local);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          for (unsigned int j = 0; j < dofs.size(); ++j)
            builder.add(dofs[i], dofs[j], local(i, j));
      };

      // The interface numbers its unknowns by the iterators' indices, level or
      // active.
      const auto assemble_cell = [&](const auto             &source,
                                     const LevelCells::Cell &cell) {
        const std::vector<unsigned int> dofs(level.dofs(cell),
                                             level.dofs(cell) + n);
        if (form.cell)
          {
            cell_values.reinit(source);
            add(form.cell, cell_values, dofs);
          }
        for (const unsigned int f : source->face_indices())
          if (source->at_boundary(f))
            {
              if (form.boundary_face)
                {
                  face_values.reinit(source, f);
                  add(form.boundary_face, face_values, dofs);
                }
            }
          else if (form.interior_face &&
                   source->id() < source->neighbor(f)->id())
            {
              interface_values.reinit(source, f, numbers::invalid_unsigned_int,
                                      source->neighbor(f),
                                      source->neighbor_of_neighbor(f),
                                      numbers::invalid_unsigned_int);
              add(form.interior_face, interface_values,
                  interface_values.get_interface_dof_indices());
            }
      };
      const Triangulation<2> *const triangulation =
        &dof_handler.get_triangulation();
      for (const LevelCells::Cell &cell : level.cells)
        {
          const auto [depth, index] =
            std::pair<int, int>(level.level, cell.index);
          if (cell.is_owned && level.is_active)
            assemble_cell(DoFHandler<2>::cell_iterator(triangulation, depth,
                                                       index, &dof_handler),
                          cell);
          else if (cell.is_owned)
            assemble_cell(DoFHandler<2>::level_cell_iterator(triangulation,
                                                             depth, index,
                                                             &dof_handler),
                          cell);
        }
      return {builder.finish(), level.partition.n_owned(),
              level.partition.communicator()};
    }
  } // namespace

  LevelMatrix
  assemble_matrix(const DoFHandler<2> &dof_handler,
                  const BilinearForm  &form,
                  const unsigned int   level)
  {
    return assemble(dof_handler, form, LevelCells(dof_handler, level));
  }

  Hierarchy
  make_hierarchy(const DoFHandler<2>     &dof_handler,
                 const BilinearForm      &form,
                 const LevelConstraints  &constraints,
                 const MultigridSettings &settings)
  {
    internal::require(!settings.continuous_coarse_levels,
                      "Continuous coarse levels need a Discretization; a "
                      "BilinearForm has one element on all levels.");
    const unsigned int finest =
      dof_handler.get_triangulation().n_global_levels() - 1;
    Hierarchy  hierarchy;
    LevelCells coarse;
    for (unsigned int level = 0; level <= finest; ++level)
      {
        LevelCells cells(dof_handler, level == finest ? no_index : level);
        const std::vector<bool> held = constraints.mark(dof_handler, cells);
        hierarchy.add_level(
          settings.solves_exactly(level, cells.n_global_cells) ? nullptr :
                                                                 &coarse,
          cells,
          assemble(dof_handler, form, cells).constrained(held, held, true),
          held, settings);
        coarse = std::move(cells);
      }
    return hierarchy;
  }
} // namespace CornerMG
