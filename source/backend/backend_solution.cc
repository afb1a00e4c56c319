#include <cornermg/backend/backend_solution.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

namespace CornerMG
{
  using namespace internal;

  BackendSolution::BackendSolution(const Backend         &backend,
                                   const Backend::Vector &vector,
                                   const Formula         &singular_part)
    : backend(backend)
    , vector(vector)
    , singular_part(singular_part)
  {
  }

  void
  BackendSolution::sample(const SampleRequest &request,
                          const Visitor       &visit) const
  {
    if (!backend.has_rows())
      return sample_cell_by_cell(request, visit);
    const Element     &element = backend.discretization->element();
    const unsigned int n       = element.n_dofs();
    const unsigned int n_copies =
      n_components(backend.discretization->problem().strain);
    const unsigned int first =
      Samples::first_component(request.first_derivative);
    const unsigned int end =
      Samples::first_component(request.last_derivative + 1);
    TriangleRule rule = triangle_rule(request.degree);
    for (const Vec2 vertex : reference_vertices)
      if (request.with_vertices)
        rule.push_back({vertex, 0});
    const FormulaEvaluator extra(
      Samples::components_of(singular_part, request));

    parallel_for(n_tasks(), [&](const std::size_t task) {
      std::vector<double>      data(Samples::stride * 6 * n_copies);
      std::vector<double>      differences(Samples::stride * n * n_copies);
      std::vector<LocalMatrix> shapes(rule.size());
      backend.for_each_block(task, request.window, [&](const CellBlock &block) {
        const Triangle &cell  = block.cell.triangle;
        const Basis     basis = element.basis(cell);
        for (unsigned int i = 0; i < n; ++i)
          {
            const Hessian h = end > 3 ? basis[i].hessian(cell) : Hessian();
            for (std::size_t q = 0; q < rule.size(); ++q)
              {
                const Vec2 g =
                  end > 1 ? basis[i].gradient(cell, rule[q].point) : Vec2();
                const LocalVector components = {
                  basis[i].value(rule[q].point), g.x, g.y, h.xx, h.yy, h.xy};
                for (unsigned int k = first; k < end; ++k)
                  shapes[q][k][i] = components[k];
              }
          }

        for (const CellRun &run : block.runs)
          {
            // Derivatives come from differences of the values, so that a
            // constant has none, however stiff its region is.
            std::array<const double *, max_components * max_dofs_per_cell>
              rows{}, relative{};
            for (std::size_t c = 0, k = 0; c < n_copies; ++c)
              for (unsigned int i = 0; i < n; ++i, ++k)
                {
                  rows[k] = relative[k] =
                    &vector[run.indices[i] + c * block.component_stride];
                  if (end == 1 || element.nodes[i].is_slope)
                    continue;
                  relative[k] = &differences[k * Samples::stride];
                  if (i > 0)
                    row_subtract(run.count, rows[k], rows[c * n],
                                 &differences[k * Samples::stride]);
                }
            for (std::size_t q = 0; q < rule.size(); ++q)
              {
                const Samples samples{run.origin +
                                        cell.direction(rule[q].point),
                                      block.step,
                                      run.count,
                                      rule[q].weight * cell.area(),
                                      block.cell.coarse_cell,
                                      data.data()};
                if (!singular_part.is_zero())
                  extra.evaluate(samples.first, samples.step, run.count,
                                 &data[first * Samples::stride]);
                for (std::size_t c = 0; c < n_copies; ++c)
                  for (unsigned int k = first; k < end; ++k)
                    row_combine(run.count, n, shapes[q][k].data(),
                                &(k == 0 ? rows : relative)[c * n],
                                &data[(6 * c + k) * Samples::stride],
                                !singular_part.is_zero());
                visit(samples, task);
              }
          }
      });
    });
  }

  void
  BackendSolution::sample_cell_by_cell(const SampleRequest &request,
                                       const Visitor       &visit) const
  {
    const unsigned int n =
      n_components(backend.discretization->problem().strain);
    std::vector<double> data(Samples::stride * 6 * n);
    Shapes              shapes;
    const auto          visit_table = [&](const Cell               &cell,
                                 const unsigned int *const indices,
                                 const bool                has_weights) {
      for (unsigned int q = 0; q < shapes.points.size(); ++q)
        {
          for (unsigned int c = 0; c < n; ++c)
            {
              const auto [value, gradient, hessian] =
                CornerMG::evaluate(cell, shapes, q, vector.begin(), indices, c);
              const std::array<double, 6> rows = {value,      gradient.x,
                                                  gradient.y, hessian.xx,
                                                  hessian.yy, hessian.xy};
              for (unsigned int k = 0; k < 6; ++k)
                data[(6 * c + k) * Samples::stride] = rows[k];
            }
          visit({shapes.points[q].place,
                 {},
                 1,
                 has_weights ? shapes.points[q].weight : 0,
                 cell.coarse_cell,
                 data.data()},
                         0);
        }
    };
    const std::vector<Vec2> vertices =
      backend.has_triangles() ?
        std::vector<Vec2>{{0, 0}, {1, 0}, {0, 1}} :
        std::vector<Vec2>{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    backend.for_each_cell(request.window,
                          [&](const Cell               &cell,
                              const unsigned int *const indices) {
                            cell.tabulate(request.degree, shapes);
                            visit_table(cell, indices, true);
                            if (!request.with_vertices)
                              return;
                            cell.tabulate_at(vertices, shapes);
                            visit_table(cell, indices, false);
                          });
  }

  void
  BackendSolution::sample_edges(
    const EdgeCondition                            condition,
    const unsigned int                             n_points,
    const std::function<void(const EdgeSample &)> &visit) const
  {
    const Problem &problem = backend.discretization->problem();
    Shapes         shapes;
    backend.for_each_edge_face([&](const EdgeFace &face) {
      if (!face.is_owned || problem.condition(face.coarse_edge) != condition)
        return;
      face.cell.tabulate_face(face.number, n_points, shapes);
      for (unsigned int q = 0; q < n_points; ++q)
        {
          const Vec2 point = shapes.points[q].place;
          EdgeSample sample{
            face.coarse_edge,
            point,
            shapes.points[q].weight,
            {problem.on_edge(singular_part, face.coarse_edge, point), 0}};
          for (unsigned int c = 0; c < n_components(problem.strain); ++c)
            sample.value[c] +=
              CornerMG::evaluate(face.cell, shapes, q, vector.begin(),
                                 face.indices, c)
                .value;
          visit(sample);
        }
    });
  }

  std::vector<PointValue>
  BackendSolution::evaluate_components(const Vec2 point) const
  {
    std::vector<PointValue> sums(
      n_components(backend.discretization->problem().strain));
    double area = 0;
    Shapes shapes;
    backend.for_each_cell_at(point, [&](const Cell               &cell,
                                        const unsigned int *const indices,
                                        const Vec2                reference) {
      cell.tabulate_at({reference}, shapes);
      area += shapes.points[0].weight;
      for (unsigned int c = 0; c < sums.size(); ++c)
        sums[c].add(shapes.points[0].weight,
                    CornerMG::evaluate(cell, shapes, 0, vector.begin(), indices,
                                       c));
    });
    for (PointValue &sum : sums)
      sum = mean_over_ranks(sum, area, point);
    sums[0].add(1, {singular_part(point),
                    {singular_part.derivative(0)(point),
                     singular_part.derivative(1)(point)},
                    {}});
    return sums;
  }

  PointValue
  BackendSolution::evaluate(const Vec2 point) const
  {
    return evaluate_components(point).front();
  }
} // namespace CornerMG
