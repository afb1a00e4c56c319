#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>
#include <cornermg/discretization/loads.h>
#include <cornermg/fe/hsieh_clough_tocher.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Add `local(triangle, reference point)` over the cells at a point,
     * averaged.
     */
    template <typename LocalLoad>
    void
    add_mean_at(const Backend   &backend,
                const Vec2       point,
                const LocalLoad &local,
                Backend::Vector &load)
    {
      double n_cells = 0;
      for_each_cell_at(backend, point,
                       [&](const FineCell &, const CellIndices &, Vec2) {
                         ++n_cells;
                       });
      n_cells = backend.communicator.sum(n_cells);
      for_each_cell_at(backend, point,
                       [&](const FineCell &cell, const CellIndices &indices,
                           const Vec2 reference) {
                         const LocalVector values =
                           local(cell.triangle, reference);
                         for (unsigned int i = 0;
                              i < backend.discretization->element().n_dofs();
                              ++i)
                           load[indices[i]] += values[i] / n_cells;
                       });
    }

    /**
     * For Morley's element this is the modified method: the force acts on the
     * conforming function with the same unknowns and the mean gradient at each
     * vertex.
     */
    void
    add_point_load(const Backend   &backend,
                   const PointLoad &source,
                   Backend::Vector &load)
    {
      const Element &element = backend.discretization->element();
      struct GradientLoad
      {
        Vec2 vertex;
        Vec2 weight;
      };
      std::vector<GradientLoad> gradient_loads;
      add_mean_at(
        backend, source.point,
        [&](const Triangle &cell, const Vec2 reference) {
          LocalVector values{};
          if (!element.has_slopes())
            {
              for (unsigned int i = 0; i < element.n_dofs(); ++i)
                values[i] =
                  source.force * element.basis(cell)[i].value(reference);
              return values;
            }
          const auto basis = hsieh_clough_tocher_basis(cell, reference);
          for (unsigned int i = 0; i < 6; ++i)
            values[i] = source.force * basis[i].value;
          for (unsigned int v = 0; v < 3; ++v)
            gradient_loads.push_back(
              {cell.point(reference_vertices[v]),
               source.force *
                 Vec2{basis[6 + 2 * v].value, basis[7 + 2 * v].value}});
          return values;
        },
        load);

      // Every cell at the point gives the same function, so the first one
      // serves.
      gradient_loads = backend.communicator.gather(gradient_loads);
      gradient_loads.resize(std::min<std::size_t>(gradient_loads.size(), 3));
      for (const GradientLoad &term : gradient_loads)
        add_mean_at(
          backend, term.vertex,
          [&](const Triangle &cell, const Vec2 reference) {
            const Basis basis = element.basis(cell);
            LocalVector values{};
            for (unsigned int i = 0; i < 6; ++i)
              values[i] = dot(term.weight, basis[i].gradient(cell, reference));
            return values;
          },
          load);
    }
  } // namespace


  unsigned int
  internal::quadrature_degree(const Discretization &discretization,
                              const unsigned int    level,
                              const double          length)
  {
    const CoarseMesh &mesh         = discretization.problem().mesh;
    const double      cells_across = std::ldexp(length / mesh.length_scale() *
                                                  std::sqrt(mesh.triangles.size()),
                                                static_cast<int>(level));
    return std::max(2 * discretization.order(),
                    cells_across < 4  ? 14U :
                    cells_across < 24 ? 6U :
                    cells_across < 96 ||
                        discretization.settings().for_extrapolation ?
                                        4U :
                                        2U);
  }

  void
  internal::add_cell_load(const Backend     &backend,
                          const Formula     &density,
                          const unsigned int degree,
                          const Annulus     &window,
                          Backend::Vector   &load)
  {
    if (density.is_zero())
      return;
    const Element      &element = backend.discretization->element();
    const TriangleRule &rule =
      triangle_rule(density.is_constant() ? element.degree : degree);
    const FormulaEvaluator evaluator({density});
    parallel_for(backend.n_tasks(), [&](const std::size_t task) {
      std::vector<double> values(rule.size() * FormulaEvaluator::max_points),
        factors(rule.size() * element.n_dofs());
      std::vector<const double *> rows(rule.size());
      for (std::size_t q = 0; q < rule.size(); ++q)
        rows[q] = &values[q * FormulaEvaluator::max_points];

      backend.for_each_block(task, window, [&](const CellBlock &block) {
        const Triangle &cell  = block.cell.triangle;
        const Basis     basis = element.basis(cell);
        LocalVector     constant{};
        for (unsigned int i = 0; i < element.n_dofs(); ++i)
          for (std::size_t q = 0; q < rule.size(); ++q)
            constant[i] += factors[i * rule.size() + q] =
              rule[q].weight * cell.area() * basis[i].value(rule[q].point);

        if (density.is_constant())
          {
            const double value = density({});
            for (const CellRun &run : block.runs)
              for (unsigned int i = 0; i < element.n_dofs(); ++i)
                row_add(run.count, value * constant[i], &load[run.indices[i]]);
            return;
          }
        for (const CellRun &run : block.runs)
          {
            for (std::size_t q = 0; q < rule.size(); ++q)
              evaluator.evaluate(run.origin + cell.direction(rule[q].point),
                                 block.step, run.count,
                                 &values[q * FormulaEvaluator::max_points]);
            for (unsigned int i = 0; i < element.n_dofs(); ++i)
              row_combine(run.count, rule.size(), &factors[i * rule.size()],
                          rows.data(), &load[run.indices[i]], true);
          }
      });
    });
  }

  Backend::Vector
  assemble_load(const Backend &backend)
  {
    const Discretization &discretization = *backend.discretization;
    const Problem        &problem        = discretization.problem();
    Backend::Vector       load           = backend.make_vector();
    add_cell_load(backend, problem.right_hand_side,
                  quadrature_degree(discretization, backend.level(),
                                    problem.mesh.length_scale()),
                  {}, load);
    for (const PointLoad &source : problem.point_loads)
      add_point_load(backend, source, load);
    backend.for_each_boundary_face([&](const BoundaryFace &face) {
      if (!face.is_owned)
        return;
      const LocalVector local =
        discretization.boundary_load(face, face.coarse_edge);
      for (unsigned int i = 0; i < discretization.element().n_dofs(); ++i)
        load[face.indices[i]] += local[i];
    });
    backend.compress(load);
    if (!problem.right_hand_side.is_constant())
      require(std::isfinite(backend.dot(load, load)),
              "The right-hand side is not finite at some point of level ",
              backend.level(), ". Correct the formula.");
    return load;
  }

  Backend::BoundaryValues
  boundary_values(const Backend &backend)
  {
    const Discretization   &discretization = *backend.discretization;
    const Problem          &problem        = discretization.problem();
    Backend::BoundaryValues values;
    bool                    has_data = false;
    for (unsigned int edge = 0; edge < problem.topology.edges.size(); ++edge)
      has_data |= !problem.boundary_data(edge).is_zero();
    if (!has_data)
      return values;

    std::map<unsigned int, unsigned int> counts;
    backend.for_each_boundary_face([&](const BoundaryFace &face) {
      const Triangle &cell = face.cell.triangle;
      for (unsigned int i = 0; i < discretization.element().n_dofs(); ++i)
        {
          const Element::Node &node = discretization.element().nodes[i];
          if (!node.lies_on_face(face.number) ||
              !discretization.holds(face.coarse_edge, node) ||
              face.indices[i] >= backend.partition().n_owned())
            continue;
          values[face.indices[i]] += problem.boundary_value(
            face.coarse_edge, cell.point(node.reference_point()),
            node.is_slope ? std::optional(edge_normal(cell, face.number)) :
                            std::nullopt);
          ++counts[face.indices[i]];
        }
    });
    for (auto &[index, value] : values)
      value /= counts[index];
    return values;
  }

  void
  internal::for_each_cell_at(
    const Backend &backend,
    const Vec2     point,
    const std::function<void(const FineCell &, const CellIndices &, Vec2)>
      &visit)
  {
    // A point that the coarse mesh accepts may lie outside by a little.
    const CoarseMesh  &mesh        = backend.discretization->problem().mesh;
    const unsigned int coarse_cell = mesh.find_cell(point);
    if (coarse_cell == no_index)
      return;
    const Triangle coarse = mesh.triangle(coarse_cell);
    const double   outside =
      std::max(0., -depth_in_reference_cell(coarse.reference_point(point)));
    const double slack =
      2 * outside * coarse.diameter() +
      4e-15 * (norm(point) + norm(coarse.origin) * (norm(point) > 0 ? 1 : 0));

    for (unsigned int task = 0; task < backend.n_tasks(); ++task)
      backend.for_each_block(
        task, {point, 0, slack}, [&](const CellBlock &block) {
          FineCell     cell = block.cell;
          const double tolerance =
            1e-10 +
            slack * (norm(cell.triangle.edge_1) + norm(cell.triangle.edge_2)) /
              cell.triangle.area();
          for (const CellRun &run : block.runs)
            for (unsigned int c = 0; c < run.count; ++c)
              {
                cell.triangle.origin = run.origin + c * block.step;
                const Vec2 reference = cell.triangle.reference_point(point);
                if (depth_in_reference_cell(reference) <
                    -std::min(tolerance, 1.))
                  continue;
                CellIndices indices = run.indices;
                for (unsigned int &index : indices)
                  index += c;
                visit(cell, indices, reference);
              }
        });
  }
} // namespace CornerMG
