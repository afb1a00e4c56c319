#include <cornermg/base/communicator.h>
#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/fe/enriching_map.h>
#include <cornermg/fe/fe_names.h>
#include <cornermg/fe/interpolation.h>

#include <deal.II/dofs/dof_accessor.h>

#include "fe/element_layout.h"

namespace CornerMG
{
  EnrichingMap::EnrichingMap(
    const dealii::DoFHandler<2>                               &dof_handler,
    const std::map<dealii::types::boundary_id, EdgeCondition> &conditions)
    : n_dofs(dof_handler.n_dofs())
    , gradients(dof_handler.get_triangulation().n_vertices())
  {
    internal::require(
      &element_of(internal::only_element_of(dof_handler)) ==
          &Element::morley() &&
        Communicator(internal::Compatibility::communicator_of(dof_handler))
            .size() == 1,
      "The enriching map needs FE_Morley on a serial triangulation.");
    for (const auto &[id, condition] : conditions)
      internal::require_boundary_id(dof_handler.get_triangulation(), id);
    std::vector<unsigned int>      valence(gradients.size());
    std::vector<std::vector<Vec2>> held_directions(gradients.size());
    for (const auto &source : dof_handler.active_cell_iterators())
      {
        Cell cell{to_triangle(source),
                  {source->vertex_index(0), source->vertex_index(1),
                   source->vertex_index(2)},
                  std::vector<dealii::types::global_dof_index>(6)};
        source->get_dof_indices(cell.dofs);
        const Basis basis = Element::morley().basis(cell.triangle);
        for (unsigned int v = 0; v < 3; ++v)
          {
            ++valence[cell.vertices[v]];
            for (unsigned int i = 0; i < 6; ++i)
              {
                Vec2 &sum = gradients[cell.vertices[v]][cell.dofs[i]];
                sum =
                  sum + basis[i].gradient(cell.triangle, reference_vertices[v]);
              }
            const auto condition =
              source->at_boundary(v) ?
                conditions.find(source->face(v)->boundary_id()) :
                conditions.end();
            if (condition == conditions.end() ||
                condition->second == EdgeCondition::free)
              continue;
            for (const unsigned int end :
                 {cell.vertices[v], cell.vertices[(v + 1) % 3]})
              {
                if (holds_value(condition->second))
                  held_directions[end].push_back(cell.triangle.face(v));
                if (holds_slope(condition->second))
                  held_directions[end].push_back(
                    cell.triangle.scaled_normal(v));
              }
          }
        cells.push_back(std::move(cell));
      }

    for (unsigned int v = 0; v < gradients.size(); ++v)
      {
        const std::vector<Vec2> &held = held_directions[v];
        if (std::any_of(held.begin(), held.end(), [&](const Vec2 d) {
              return std::abs(cross(d, held[0])) >
                     1e-6 * norm(d) * norm(held[0]);
            }))
          gradients[v].clear();
        for (auto &[dof, gradient] : gradients[v])
          {
            gradient = (1. / valence[v]) * gradient;
            if (!held.empty())
              gradient =
                gradient -
                (dot(gradient, held[0]) / dot(held[0], held[0])) * held[0];
          }
      }
  }

  template <typename Visitor>
  void
  EnrichingMap::for_each_term(const Cell &cell, const Visitor &visit) const
  {
    for (unsigned int i = 0; i < 6; ++i)
      visit(i, cell.dofs[i], 1.);
    for (unsigned int v = 0; v < 3; ++v)
      for (const auto &[dof, gradient] : gradients[cell.vertices[v]])
        {
          visit(6 + 2 * v, dof, gradient.x);
          visit(7 + 2 * v, dof, gradient.y);
        }
  }

  const EnrichingMap::Cell &
  EnrichingMap::cell_at(const Vec2 point) const
  {
    const auto depth = [&](const Cell &cell) {
      return depth_in_reference_cell(cell.triangle.reference_point(point));
    };
    const Cell &best = *std::max_element(cells.begin(), cells.end(),
                                         [&](const Cell &a, const Cell &b) {
                                           return depth(a) < depth(b);
                                         });
    internal::require(depth(best) > -1e-9, "The point ", point,
                      " lies outside the domain. Move it inside.");
    return best;
  }

  void
  EnrichingMap::require_fit(const dealii::Vector<double> &vector) const
  {
    internal::require(vector.size() == n_dofs, "The vector has ", vector.size(),
                      " entries. Give it one for each of the ", n_dofs,
                      " unknowns.");
  }

  PointValue
  EnrichingMap::evaluate(const dealii::Vector<double> &v,
                         const Vec2                    point) const
  {
    require_fit(v);
    const Cell &cell = cell_at(point);
    const auto  basis =
      hsieh_clough_tocher_basis(cell.triangle,
                                cell.triangle.reference_point(point));
    PointValue result;
    for_each_term(cell, [&](const unsigned int i, const unsigned int dof,
                            const double weight) {
      result.add(weight * v[dof], basis[i]);
    });
    return result;
  }

  void
  EnrichingMap::add_point_load(const Vec2              point,
                               const double            force,
                               dealii::Vector<double> &right_hand_side) const
  {
    require_fit(right_hand_side);
    const Cell &cell = cell_at(point);
    const auto  basis =
      hsieh_clough_tocher_basis(cell.triangle,
                                cell.triangle.reference_point(point));
    for_each_term(cell, [&](const unsigned int i, const unsigned int dof,
                            const double weight) {
      right_hand_side[dof] += force * weight * basis[i].value;
    });
  }

  void
  EnrichingMap::add_load(const std::function<PointValue(Vec2)> &density,
                         dealii::Vector<double> &right_hand_side) const
  {
    require_fit(right_hand_side);
    for (const Cell &cell : cells)
      {
        std::array<double, 12> moments{};
        for (unsigned int f = 0; f < 3; ++f)
          for (const QuadraturePoint &q : triangle_rule(4))
            {
              const Vec2 point =
                Triangle::from_vertices(reference_vertices[f],
                                        reference_vertices[(f + 1) % 3],
                                        {1. / 3, 1. / 3})
                  .point(q.point);
              const auto [value, g, h] = density(cell.triangle.point(point));
              const auto basis =
                hsieh_clough_tocher_basis(cell.triangle, point);
              for (unsigned int i = 0; i < basis.size(); ++i)
                moments[i] +=
                  q.weight * cell.triangle.area() / 3 *
                  (value * basis[i].value + dot(g, basis[i].gradient) +
                   contract(h, basis[i].hessian));
            }
        for_each_term(cell, [&](const unsigned int i, const unsigned int dof,
                                const double weight) {
          right_hand_side[dof] += weight * moments[i];
        });
      }
  }
} // namespace CornerMG
