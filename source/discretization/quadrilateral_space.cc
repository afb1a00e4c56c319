#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/mapping_q1.h>

#include "discretization/quadrilateral_space.h"
#include "discretization/stretched_cells.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    using Indices = std::vector<types::global_dof_index>;

    Indices
    indices_of(const QuadrilateralSpace::Cell &cell)
    {
      Indices dofs(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      return dofs;
    }

    class SystemAssembler
    {
    public:
      SystemAssembler(const QuadrilateralSpace &space,
                      const double              penalty,
                      const unsigned int        load_degree)
        : space(space)
        , problem(space.problem)
        , fe(space.dof_handler.get_fe())
        , penalty(penalty)
        , builder(space.communicator,
                  space.dof_handler.n_locally_owned_dofs(),
                  penalty > 0 ? 20 : (2 * fe.degree + 1) * (2 * fe.degree + 1))
        , load(space.make_vector())
        , removed_sums(space.make_vector())
        , values(fe,
                 QGauss<2>(std::max(fe.degree + 1, load_degree / 2 + 1)),
                 flags)
        , face_values(fe,
                      QGauss<1>(fe.degree + 2),
                      flags | update_normal_vectors)
        , interface(fe, QGauss<1>(fe.degree + 1), flags | update_normal_vectors)
      {
      }

      std::pair<LevelMatrix, DistributedVector>
      assemble()
      {
        for (const auto &cell : space.dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
            add_cell(cell);
        for (const PointLoad &source : problem.point_loads)
          add_point_load(source);
        load.compress(VectorOperation::add);
        if (problem.is_floating())
          remove_mean_load();
        for (const types::global_dof_index dof :
             space.dof_handler.locally_owned_dofs())
          if (space.constraints.is_constrained(dof))
            builder.add(dof, dof, 1);
        LevelMatrix matrix(builder.finish(),
                           space.dof_handler.n_locally_owned_dofs(),
                           space.communicator);
        removed_sums.compress(VectorOperation::add);
        matrix.multiply_by_differences({removed_sums.begin(),
                                        removed_sums.end()},
                                       has_stretched_cells(problem.mesh));
        return {matrix, load};
      }

    private:
      void
      add(const Indices            &dofs,
          const FullMatrix<double> &matrix,
          const Vector<double>     &vector)
      {
        for (unsigned int i = 0; i < dofs.size(); ++i)
          space.resolve(dofs[i], [&](const unsigned int row,
                                     const double       weight) {
            load(row) += weight * vector[i];
            for (unsigned int j = 0; j < matrix.n(); ++j)
              {
                load(row) -= weight * matrix(i, j) *
                             space.constraints.get_inhomogeneity(dofs[j]);
                double held_share = 1;
                space.resolve(dofs[j], [&](const unsigned int column,
                                           const double       other) {
                  builder.add(row, column, weight * other * matrix(i, j));
                  held_share -= other;
                });
                // The weights of a hanging node sum to one but for round-off.
                if (std::abs(held_share) > 1e-10)
                  removed_sums(row) += weight * matrix(i, j) * held_share;
              }
          });
      }

      Vector<double>
      cell_load(const Formula &density) const
      {
        Vector<double> vector(values.dofs_per_cell);
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const double f =
              density(to_vec2(values.quadrature_point(q))) * values.JxW(q);
            for (const unsigned int i : values.dof_indices())
              vector[i] += f * values.shape_value(i, q);
          }
        return vector;
      }

      void
      add_cell(const QuadrilateralSpace::Cell &cell)
      {
        values.reinit(cell);
        FullMatrix<double> matrix = space.cell_matrix(values);
        Vector<double>     vector = cell_load(problem.right_hand_side);
        for (const unsigned int f : cell->face_indices())
          if (cell->at_boundary(f))
            add_boundary_face(cell, f, matrix, vector);
          else if (penalty > 0)
            add_interior_face(cell, f);
        add(indices_of(cell), matrix, vector);
      }

      double
      coefficient(const Triangulation<2>::cell_iterator &cell,
                  const Point<2>                        &point) const
      {
        return problem.coefficient(cell->material_id(),
                                   to_vec2(point +
                                           1e-6 * (cell->center() - point)));
      }

      void
      add_boundary_face(const QuadrilateralSpace::Cell &cell,
                        const unsigned int              f,
                        FullMatrix<double>             &matrix,
                        Vector<double>                 &vector)
      {
        const unsigned int edge = cell->face(f)->boundary_id();
        const bool is_flux = problem.condition(edge) == EdgeCondition::neumann;
        if (!is_flux && penalty == 0)
          return;
        face_values.reinit(cell, f);
        for (const unsigned int q : face_values.quadrature_point_indices())
          {
            const double data =
              problem.boundary_value(edge,
                                     to_vec2(face_values.quadrature_point(q)));
            const double weight =
              face_values.JxW(q) *
              (is_flux ? 1 :
                         coefficient(cell, face_values.quadrature_point(q)));
            const auto v = [&](const unsigned int i) {
              return face_values.shape_value(i, q);
            };
            const auto slope = [&](const unsigned int i) {
              return face_values.shape_grad(i, q) *
                     face_values.normal_vector(q);
            };
            for (const unsigned int i : face_values.dof_indices())
              {
                const double test =
                  is_flux ?
                    v(i) :
                    penalty / cell->face(f)->measure() * v(i) - slope(i);
                vector[i] += weight * data * test;
                for (unsigned int j = 0; j < matrix.n() && !is_flux; ++j)
                  matrix(i, j) += weight * (test * v(j) - v(i) * slope(j));
              }
          }
      }

      /**
       * A face belongs to its finer cell, or else to the one with the lower id.
       */
      void
      add_interior_face(const QuadrilateralSpace::Cell &cell,
                        const unsigned int              f)
      {
        const auto neighbor = cell->neighbor(f);
        const bool is_finer = cell->neighbor_is_coarser(f);
        if (!is_finer &&
            (neighbor->has_children() || neighbor->id() < cell->id()))
          return;
        const auto [face, subface] = is_finer ?
                                       cell->neighbor_of_coarser_neighbor(f) :
                                       std::pair(cell->neighbor_of_neighbor(f),
                                                 numbers::invalid_unsigned_int);
        interface.reinit(cell, f, numbers::invalid_unsigned_int, neighbor, face,
                         subface);
        FullMatrix<double> matrix(interface.n_current_interface_dofs());
        for (const unsigned int q : interface.quadrature_point_indices())
          {
            const double a =
              coefficient(cell, interface.get_quadrature_points()[q]);
            const double b =
              coefficient(neighbor, interface.get_quadrature_points()[q]);
            const auto jump = [&](const unsigned int i) {
              return interface.jump_in_shape_values(i, q);
            };
            const auto flux = [&](const unsigned int i) {
              return interface.average_of_shape_gradients(i, q) *
                     interface.get_normal_vectors()[q];
            };
            for (const unsigned int i : interface.dof_indices())
              for (const unsigned int j : interface.dof_indices())
                matrix(i, j) +=
                  interface.JxW(q) * 2 * a * b / (a + b) *
                  (penalty / cell->face(f)->measure() * jump(i) * jump(j) -
                   jump(i) * flux(j) - flux(i) * jump(j));
          }
        add(interface.get_interface_dof_indices(), matrix,
            Vector<double>(matrix.m()));
      }

      void
      add_point_load(const PointLoad &source)
      {
        double n_cells = 0;
        space.for_each_cell_at(source.point,
                               [&](const auto & /*cell*/,
                                   const auto & /*reference*/) { ++n_cells; });
        n_cells = space.communicator.sum(n_cells);
        space.for_each_cell_at(
          source.point,
          [&](const QuadrilateralSpace::Cell &cell, const Point<2> &reference) {
            Vector<double> vector(fe.n_dofs_per_cell());
            for (unsigned int i = 0; i < vector.size(); ++i)
              vector[i] = source.force / n_cells * fe.shape_value(i, reference);
            add(indices_of(cell), FullMatrix<double>(), vector);
          });
      }

      void
      remove_mean_load()
      {
        const Formula mean = load.mean_value() * load.size() /
                             std::pow(problem.mesh.length_scale(), 2);
        for (const auto &cell : space.dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
            {
              values.reinit(cell);
              add(indices_of(cell), FullMatrix<double>(), cell_load(-mean));
            }
        load.compress(VectorOperation::add);
      }

      const UpdateFlags flags = update_values | update_gradients |
                                update_quadrature_points | update_JxW_values;
      const QuadrilateralSpace &space;
      const Problem            &problem;
      const FiniteElement<2>   &fe;
      double                    penalty;
      MatrixBuilder             builder;
      DistributedVector         load;

      /** For each row, the sum of its entries for prescribed unknowns. */
      DistributedVector removed_sums;

      FEValues<2>          values;
      FEFaceValues<2>      face_values;
      FEInterfaceValues<2> interface;
    };
  } // namespace

  QuadrilateralSpace::QuadrilateralSpace(const Problem          &problem,
                                         const Triangulation<2> &triangulation,
                                         const FiniteElement<2> &fe)
    : problem(problem)
    , communicator(Compatibility::communicator_of(triangulation))
    , dof_handler(triangulation)
  {
    dof_handler.distribute_dofs(fe);
    relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
    Compatibility::reinit_constraints(constraints,
                                      dof_handler.locally_owned_dofs(),
                                      relevant);
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);

    // Where two parts meet, the mean of their values counts.
    std::map<types::global_dof_index, std::pair<double, double>> sums;
    Indices dofs(fe.n_dofs_per_face());
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (!cell->is_artificial() && face->at_boundary() &&
            problem.condition(face->boundary_id()) == EdgeCondition::dirichlet)
          {
            face->get_dof_indices(dofs);
            for (unsigned int i = 0; i < dofs.size(); ++i)
              {
                sums[dofs[i]].first +=
                  problem.boundary_value(face->boundary_id(),
                                         to_vec2(i < 2 ? face->vertex(i) :
                                                         face->center()));
                sums[dofs[i]].second += 1;
              }
          }
    for (const auto &[dof, sum] : sums)
      {
        constraints.add_line(dof);
        constraints.set_inhomogeneity(dof, sum.first / sum.second);
      }
    constraints.close();
  }

  FullMatrix<double>
  QuadrilateralSpace::cell_matrix(const FEValues<2> &values) const
  {
    FullMatrix<double> matrix(values.dofs_per_cell);
    for (const unsigned int q : values.quadrature_point_indices())
      {
        const double weight =
          problem.coefficient(values.get_cell()->material_id(),
                              to_vec2(values.quadrature_point(q))) *
          values.JxW(q);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) +=
              weight * (values.shape_grad(i, q) * values.shape_grad(j, q));
      }
    return matrix;
  }

  void
  QuadrilateralSpace::for_each_cell_at(
    const Vec2                                                 point,
    const std::function<void(const Cell &, const Point<2> &)> &visit) const
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned() ||
            cell->center().distance(to_point(point)) > cell->diameter())
          continue;
        const double tolerance =
          1e-8 * (1 << std::min(cell->level(), 12)) +
          1e-14 * norm(point) / cell->minimum_vertex_distance();
        const auto depth = [&](const unsigned int far) {
          return depth_in_reference_cell(
            Triangle::from_vertices(to_vec2(cell->vertex(0)),
                                    to_vec2(cell->vertex(far)),
                                    to_vec2(cell->vertex(3)))
              .reference_point(point));
        };
        if (std::max(depth(1), depth(2)) > -tolerance)
          visit(cell, StaticMappingQ1<2>::mapping.transform_real_to_unit_cell(
                        cell, to_point(point)));
      }
  }

  DistributedVector
  QuadrilateralSpace::make_vector() const
  {
    return {dof_handler.locally_owned_dofs(), relevant, communicator.get()};
  }

  std::pair<LevelMatrix, DistributedVector>
  assemble_system(const QuadrilateralSpace &space,
                  const double              penalty,
                  const unsigned int        load_degree)
  {
    return SystemAssembler(space, penalty, load_degree).assemble();
  }
} // namespace CornerMG::internal
