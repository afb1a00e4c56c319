#include <cornermg/forms/discretization.h>

#include "base/dense_matrix.h"

namespace CornerMG
{
  namespace
  {
    /** Tables that each thread uses over and over, to spare the allocations. */
    thread_local std::array<Shapes, 2> scratch;

    /**
     * Add the sum over the points q of `test(q, i) · weigh(q)(test(q, j))`,
     * where `test` gives arrays of @p n_terms numbers. Large tables are
     * multiplied as matrices.
     */
    template <unsigned int n_terms, typename Test, typename Weigh>
    void
    add_products(const Shapes    &shapes,
                 const Test      &test,
                 const Weigh     &weigh,
                 const CellMatrix matrix)
    {
      constexpr unsigned int largest_small_table = 9;
      const unsigned int     n                   = shapes.n_shapes;
      if (n <= largest_small_table)
        {
          for (unsigned int q = 0; q < shapes.points.size(); ++q)
            {
              const auto weighted = weigh(q);
              for (unsigned int i = 0; i < n; ++i)
                {
                  const StrainVector left = weighted(test(q, i));
                  for (unsigned int j = 0; j <= i; ++j)
                    matrix(j, i) = matrix(i, j) +=
                      shapes.points[q].weight * contract(left, test(q, j));
                }
            }
          return;
        }

      thread_local internal::DenseMatrix left, right, sum;
      left.reinit(n_terms * shapes.points.size(), n);
      right.reinit(left.n_rows(), n);
      sum.reinit(n, n);
      const std::size_t stride = left.stride();
      for (unsigned int q = 0; q < shapes.points.size(); ++q)
        {
          const auto    weighted = weigh(q);
          double *const a        = left[std::size_t(n_terms) * q];
          double *const b        = right[std::size_t(n_terms) * q];
          for (unsigned int i = 0; i < n; ++i)
            {
              const StrainVector plain   = test(q, i);
              const StrainVector product = weighted(plain);
              for (unsigned int k = 0; k < n_terms; ++k)
                {
                  a[k * stride + i] = shapes.points[q].weight * product[k];
                  b[k * stride + i] = plain[k];
                }
            }
        }
      sum.add_transposed_product(left, right);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j <= i; ++j)
          matrix(j, i) = matrix(i, j) += sum[i][j];
    }

    /** Add ∫ `factor(q)` u · v. */
    template <typename Factor>
    void
    add_mass(const Cell      &cell,
             const Shapes    &shapes,
             const Factor    &factor,
             const CellMatrix matrix)
    {
      const std::vector<Unknown> &unknowns = cell.unknowns();
      add_products<max_components>(
        shapes,
        [&](const unsigned int q, const unsigned int i) {
          StrainVector value{};
          value[unknowns[i].component] = shapes(q, i).value;
          return value;
        },
        [&](const unsigned int q) {
          return [c = factor(q)](const StrainVector &u) {
            return StrainVector{c * u[0], c * u[1], 0};
          };
        },
        matrix);
    }

    /** Add ∫ B v · D B u. */
    template <Strain strain>
    void
    add_stiffness(const Problem   &problem,
                  const Cell      &cell,
                  const Shapes    &shapes,
                  const CellMatrix matrix)
    {
      const Unknown *const unknowns =
        n_components(strain) > 1 ? cell.unknowns().data() : nullptr;
      add_products<n_entries(strain)>(
        shapes,
        [&](const unsigned int q, const unsigned int i) {
          return strain_of(strain, shapes(q, i),
                           unknowns == nullptr ? 0 : unknowns[i].component);
        },
        [&](const unsigned int q) {
          return [law = problem.law(cell.coarse_cell, shapes.points[q].place)](
                   const StrainVector &u) { return stress_of(law, u); };
        },
        matrix);
    }

    /**
     * An element without unknowns at the vertices meets its neighbors only at
     * the midpoints of its faces. Robin's condition is taken there too, which
     * keeps the order, and keeps the term out of the rows of the other faces.
     */
    bool
    takes_midpoint_rule(const Element &element, const EdgeCondition condition)
    {
      return condition == EdgeCondition::robin && element.nodes[0].on_edge &&
             !element.is_discontinuous;
    }

    Vec2
    just_inside(const FineFace &face, const Vec2 point)
    {
      return point + 1e-6 * (face.cell.triangle.center() - point);
    }
  } // namespace

  void
  Discretization::integrate_cell(const Cell        &cell,
                                 const CellMatrix   matrix,
                                 LocalMatrix *const rounded) const
  {
    Shapes &shapes = scratch[0];
    cell.tabulate(2 * (cell.own_degree > 0 ? cell.own_degree : order()) -
                    (problem().has_constant_law(cell.coarse_cell) ? 2 : 0),
                  shapes);
    switch (problem().strain)
      {
        case Strain::gradient:
          add_stiffness<Strain::gradient>(problem(), cell, shapes, matrix);
          break;
        case Strain::symmetric_gradient:
          add_stiffness<Strain::symmetric_gradient>(problem(), cell, shapes,
                                                    matrix);
          break;
        case Strain::hessian:
          add_stiffness<Strain::hessian>(problem(), cell, shapes, matrix);
      }
    if (rounded != nullptr)
      annihilate_constants(*rounded);
    if (!problem().has_reaction())
      return;

    cell.tabulate(
      2 * degree_on(cell) +
        (problem().material(cell.coarse_cell).reaction.is_constant() ? 0 : 2),
      shapes);
    add_mass(
      cell, shapes,
      [&](const unsigned int q) {
        return problem().reaction(cell.coarse_cell, shapes.points[q].place);
      },
      matrix);
  }

  void
  Discretization::add_mass_terms(const Cell      &cell,
                                 const CellMatrix matrix) const
  {
    Shapes &shapes = scratch[0];
    cell.tabulate(2 * degree_on(cell) +
                    (problem().material(cell.coarse_cell).mass.is_constant() ?
                       0 :
                       2),
                  shapes);
    add_mass(
      cell, shapes,
      [&](const unsigned int q) {
        return problem().mass(cell.coarse_cell, shapes.points[q].place);
      },
      matrix);
  }

  void
  Discretization::add_in_plane_terms(const Cell      &cell,
                                     const Hessian   &load,
                                     const CellMatrix matrix) const
  {
    Shapes &shapes = scratch[0];
    cell.tabulate(2 * degree_on(cell) - 2, shapes);
    const Law law = {{{load.xx, load.xy, 0}, {load.xy, load.yy, 0}, {}}};
    add_products<n_entries(Strain::gradient)>(
      shapes,
      [&](const unsigned int q, const unsigned int i) {
        return strain_of(Strain::gradient, shapes(q, i));
      },
      [&](unsigned int /*q*/) {
        return [&](const StrainVector &u) { return stress_of(law, u); };
      },
      matrix);
  }

  double
  Discretization::on_edge(const Formula     &formula,
                          const unsigned int coarse_edge,
                          const Vec2         point) const
  {
    return problem().on_edge(formula, coarse_edge, point);
  }

  LocalMatrix
  Discretization::cell_matrix(const FineCell &cell) const
  {
    LocalMatrix matrix{};
    integrate_cell(ElementCell(fe, cell), matrix, &matrix);
    return matrix;
  }

  void
  Discretization::add_cell_terms(const Cell      &cell,
                                 const CellMatrix matrix) const
  {
    if (cell.simple() == nullptr)
      return integrate_cell(cell, matrix, nullptr);
    const LocalMatrix local = cell_matrix(*cell.simple());
    for (unsigned int i = 0, n = fe.n_dofs(); i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        matrix(i, j) += local[i][j];
  }

  void
  Discretization::annihilate_constants(LocalMatrix &matrix) const
  {
    // Adding and subtracting this rounds so coarsely that a stencil's sums are
    // exact.
    const double large = 32 * (matrix[0][0] + matrix[1][1] + matrix[2][2]);
    const unsigned int n_values = fe.has_slopes() ? 3 : fe.n_dofs();
    for (unsigned int i = 0; i < fe.n_dofs(); ++i)
      {
        const unsigned int last = std::min(i, n_values - 1);
        double             sum  = 0;
        for (unsigned int j = 0; j < n_values; ++j)
          if (j != last)
            sum += matrix[i][j] = matrix[j][i] =
              j < i && i < n_values ? matrix[i][j] :
                                      (matrix[i][j] + large) - large;
        matrix[i][last] = matrix[last][i] = -sum;
      }
  }

  void
  Discretization::add_interior_face(const FineFace &face,
                                    const FineFace &neighbor,
                                    LocalMatrix    &own,
                                    LocalMatrix    &coupling) const
  {
    const ElementCell here(fe, face.cell);
    auto &[near, far] = scratch;
    here.tabulate_face(face.number, fe.degree + 1, near);
    ElementCell(fe, neighbor.cell)
      .tabulate_face(neighbor.number, fe.degree + 1, far);
    // The neighbor runs along the face the other way.
    std::reverse(far.points.begin(), far.points.end());
    for (std::size_t q = 0, n = far.n_shapes; 2 * q + 1 < far.points.size();
         ++q)
      std::swap_ranges(&far.values[q * n], &far.values[q * n] + n,
                       &far.values[(far.points.size() - 1 - q) * n]);
    const std::vector<Unknown> &unknowns = here.unknowns();
    add_face_terms({near, unknowns, face}, {far, unknowns, neighbor}, own,
                   coupling);
  }

  Discretization::WeakCondition
  Discretization::weak_dirichlet(const FineFace & /*face*/,
                                 Vec2 /*point*/) const
  {
    return {};
  }

  double
  Discretization::coefficient_on_face(const FineFace &face,
                                      const Vec2      point) const
  {
    return problem().coefficient(face.cell.coarse_cell,
                                 just_inside(face, point));
  }

  Law
  Discretization::shape_on_face(const FineFace &face, const Vec2 point) const
  {
    return problem().shape(face.cell.coarse_cell, just_inside(face, point));
  }

  bool
  Discretization::has_edge_terms(const unsigned int coarse_edge) const
  {
    const EdgeCondition condition = problem().condition(coarse_edge);
    return condition == EdgeCondition::robin ||
           problem().slides_weakly(coarse_edge) ||
           (has_weak_conditions() && holds_value(condition) &&
            !is_of_fourth_order(condition));
  }

  void
  Discretization::add_edge_terms(const Cell        &cell,
                                 const unsigned int face,
                                 const unsigned int coarse_edge,
                                 const CellMatrix   matrix) const
  {
    if (!has_edge_terms(coarse_edge))
      return;
    if (problem().slides_weakly(coarse_edge))
      return add_sliding_terms(cell, face, matrix);
    Shapes                     &shapes   = scratch[0];
    const std::vector<Unknown> &unknowns = cell.unknowns();
    const Formula              &transfer = problem().transfer(coarse_edge);
    cell.tabulate_face(
      face,
      takes_midpoint_rule(fe, problem().condition(coarse_edge)) ?
        1 :
        degree_on(cell) +
          (transfer.is_constant() && cell.own_degree == 0 ? 1 : 3),
      shapes);
    const bool is_robin =
      problem().condition(coarse_edge) == EdgeCondition::robin;
    add_mass(
      cell, shapes,
      [&](const unsigned int q) {
        const Vec2 place = shapes.points[q].place;
        return is_robin ? on_edge(transfer, coarse_edge, place) :
                          weak_dirichlet(cell.face(face), place).penalty;
      },
      matrix);
    for (unsigned int q = 0; q < shapes.points.size() && !is_robin; ++q)
      {
        const auto [place, weight, normal] = shapes.points[q];
        const double flux  = weak_dirichlet(cell.face(face), place).flux;
        const Law    shape = shape_on_face(cell.face(face), place);
        for (unsigned int i = 0; i < shapes.n_shapes && flux != 0; ++i)
          {
            const StrainVector stress =
              stress_of(shape, strain_of(problem().strain, shapes(q, i),
                                         unknowns[i].component));
            for (unsigned int j = 0; j < shapes.n_shapes; ++j)
              {
                const double term = weight * flux * shapes(q, j).value *
                                    traction_of(problem().strain, stress,
                                                normal, unknowns[j].component);
                matrix(i, j) += term;
                matrix(j, i) += term;
              }
          }
      }
  }

  void
  Discretization::add_edge_load(const Cell        &cell,
                                const unsigned int face,
                                const unsigned int coarse_edge,
                                double *const      load,
                                const double       floating_value) const
  {
    const Problem      &p         = problem();
    const EdgeCondition condition = p.condition(coarse_edge);
    const bool is_weak = holds_value(condition) && has_edge_terms(coarse_edge);
    const unsigned int n_loaded  = is_weak ||
                                      condition == EdgeCondition::neumann ||
                                      condition == EdgeCondition::sliding ||
                                      condition == EdgeCondition::robin ?
                                     n_components(p.strain) :
                                     0;
    bool               is_loaded = !p.edge_force(coarse_edge).is_zero() ||
                     !p.edge_moment(coarse_edge).is_zero();
    for (unsigned int c = 0; c < n_loaded; ++c)
      is_loaded |=
        !p.boundary_data(coarse_edge, c).is_zero() || floating_value != 0;
    if (!is_loaded)
      return;

    // The penalty is large, so its data needs the very points of the matrix.
    Shapes &shapes = scratch[0];
    cell.tabulate_face(face,
                       takes_midpoint_rule(fe, condition) ?
                         1 :
                         degree_on(cell) +
                           (is_weak && !p.has_constant_law(cell.coarse_cell) ?
                              1 :
                              3),
                       shapes);
    const std::vector<Unknown> &unknowns = cell.unknowns();
    for (unsigned int q = 0; q < shapes.points.size(); ++q)
      {
        const Shapes::Point &point    = shapes.points[q];
        const auto           weighted = [&](const Formula &formula) {
          return formula.is_zero() ?
                             0 :
                             point.weight * on_edge(formula, coarse_edge, point.place);
        };
        // The two cells at an inner edge share its force.
        const double force =
          weighted(p.edge_force(coarse_edge)) /
          (p.topology.edges[coarse_edge].at_boundary() ? 1 : 2);
        const double moment = weighted(p.edge_moment(coarse_edge));
        const auto [factor, flux] =
          is_weak ? weak_dirichlet(cell.face(face), point.place) :
                    WeakCondition{condition == EdgeCondition::robin ?
                                    on_edge(p.transfer(coarse_edge),
                                            coarse_edge, point.place) :
                                    1,
                                  0};
        std::array<double, max_components> data{};
        for (unsigned int c = 0; c < n_loaded; ++c)
          if (is_weak || !p.holds(coarse_edge, c))
            data[c] = weighted(p.boundary_data(coarse_edge, c)) +
                      point.weight * floating_value;
        const Law shape =
          flux != 0 ? shape_on_face(cell.face(face), point.place) : Law();
        for (unsigned int i = 0; i < shapes.n_shapes; ++i)
          {
            const PointValue &v = shapes(q, i);
            load[i] +=
              (force + factor * data[unknowns[i].component]) * v.value -
              moment * dot(point.normal, v.gradient);
            for (unsigned int c = 0; c < n_loaded && flux != 0; ++c)
              load[i] +=
                flux * data[c] *
                traction_of(p.strain,
                            stress_of(shape, strain_of(p.strain, v,
                                                       unknowns[i].component)),
                            point.normal, c);
          }
      }
  }

  void
  Discretization::add_boundary_face(const FineFace    &face,
                                    const unsigned int coarse_edge,
                                    LocalMatrix       &matrix) const
  {
    add_edge_terms(ElementCell(fe, face.cell), face.number, coarse_edge,
                   matrix);
  }

  LocalVector
  Discretization::boundary_load(const FineFace    &face,
                                const unsigned int coarse_edge) const
  {
    LocalVector load{};
    add_edge_load(ElementCell(fe, face.cell), face.number, coarse_edge,
                  load.data());
    return load;
  }
} // namespace CornerMG
