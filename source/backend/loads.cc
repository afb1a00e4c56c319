#include <cornermg/backend/loads.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>
#include <cornermg/fe/hsieh_clough_tocher.h>

#include "backend/held_loads.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Add what `local(cell, reference point)` gives, as a mean over the cells
     * at a point.
     */
    template <typename LocalLoad>
    void
    add_mean_at(const Backend   &backend,
                const Vec2       point,
                const LocalLoad &local,
                Backend::Vector &load)
    {
      double n_cells = 0;
      backend.for_each_cell_at(point, [&](const Cell &, const unsigned int *,
                                          Vec2) { ++n_cells; });
      n_cells = backend.communicator.sum(n_cells);
      backend.for_each_cell_at(point, [&](const Cell               &cell,
                                          const unsigned int *const indices,
                                          const Vec2                reference) {
        const std::vector<double> values = local(cell, reference);
        for (std::size_t i = 0; i < values.size(); ++i)
          load[indices[i]] += values[i] / n_cells;
      });
    }

    /**
     * Add the load `φ(v) = weight.value v + weight.gradient · ∇v` at a point.
     */
    void
    add_point_functional(const Backend    &backend,
                         const Vec2        point,
                         const PointValue &weight,
                         Backend::Vector  &load)
    {
      add_mean_at(
        backend, point,
        [&](const Cell &cell, const Vec2 reference) {
          Shapes shapes;
          cell.tabulate_at({reference}, shapes);
          std::vector<double> values;
          for (const PointValue &v : shapes.values)
            values.push_back(weight.value * v.value +
                             dot(weight.gradient, v.gradient));
          return values;
        },
        load);
    }

    /**
     * The modified Morley method: the force acts on the conforming function
     * with the same unknowns and the mean gradient at each vertex.
     */
    void
    add_enriched_point_load(const Backend   &backend,
                            const PointLoad &source,
                            Backend::Vector &load)
    {
      struct GradientLoad
      {
        Vec2 vertex;
        Vec2 weight;
      };
      std::vector<GradientLoad> gradient_loads;
      add_mean_at(
        backend, source.point,
        [&](const Cell &cell, const Vec2 reference) {
          const Triangle &triangle = cell.simple()->triangle;
          const auto basis = hsieh_clough_tocher_basis(triangle, reference);
          std::vector<double> values(6);
          for (unsigned int i = 0; i < 6; ++i)
            values[i] = source.force * basis[i].value;
          for (unsigned int v = 0; v < 3; ++v)
            gradient_loads.push_back(
              {triangle.point(reference_vertices[v]),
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
        add_point_functional(backend, term.vertex, {0, term.weight, {}}, load);
    }

    /** The density of a load in a coarse cell, for each component. */
    using Densities = std::function<const std::vector<Formula> &(unsigned int)>;

    /** Adds the load of each cell that it visits. */
    Backend::CellVisitor
    cell_loader(const Densities   &densities,
                const unsigned int degree,
                Backend::Vector   &load)
    {
      return [densities, degree, &load,
              shapes = Shapes()](const Cell               &cell,
                                 const unsigned int *const indices) mutable {
        cell.tabulate(degree, shapes);
        const std::vector<Formula> &f        = densities(cell.coarse_cell);
        const std::vector<Unknown> &unknowns = cell.unknowns();
        for (unsigned int q = 0; q < shapes.points.size(); ++q)
          for (unsigned int c = 0; c < f.size(); ++c)
            {
              const double weight =
                shapes.points[q].weight * f[c](shapes.points[q].place);
              for (unsigned int i = 0; i < shapes.n_shapes; ++i)
                if (unknowns[i].component == c)
                  load[indices[i]] += weight * shapes(q, i).value;
            }
      };
    }

    Densities
    everywhere(const Formula &density)
    {
      return [list = std::vector{density}](
               unsigned int /*cell*/) -> const std::vector<Formula> & {
        return list;
      };
    }

    Densities
    loads_of(const Problem &problem)
    {
      return
        [&problem](const unsigned int cell) -> const std::vector<Formula> & {
          return problem.material(cell).load;
        };
    }

    /**
     * The same for whole rows of cells at once, with a density for each
     * material, in one @p component.
     */
    void
    add_row_by_row(const Backend              &backend,
                   const std::vector<Formula> &densities,
                   const unsigned int          component,
                   const unsigned int          degree,
                   const Annulus              &window,
                   Backend::Vector            &load)
    {
      const Problem     &problem = backend.discretization->problem();
      const Element     &element = backend.discretization->element();
      const unsigned int n       = element.n_dofs();
      const std::array<const TriangleRule *, 2> rules = {
        &triangle_rule(degree), &triangle_rule(element.degree)};
      std::vector<FormulaEvaluator> evaluators;
      evaluators.reserve(densities.size());
      for (const Formula &density : densities)
        evaluators.emplace_back(std::vector{density});
      parallel_for(backend.n_tasks(), [&](const std::size_t task) {
        const std::size_t   most = std::max(rules[0]->size(), rules[1]->size());
        std::vector<double> values(most * FormulaEvaluator::max_points),
          factors(most * n);
        std::vector<const double *> rows(most);
        for (std::size_t q = 0; q < most; ++q)
          rows[q] = &values[q * FormulaEvaluator::max_points];

        backend.for_each_block(task, window, [&](const CellBlock &block) {
          const unsigned int m =
            densities.size() > 1 ?
              problem.material_number(block.cell.coarse_cell) :
              0;
          const bool          is_constant = densities[m].is_constant();
          const TriangleRule &rule        = *rules[is_constant ? 1 : 0];
          const Triangle     &cell        = block.cell.triangle;
          const Basis         basis       = element.basis(cell);
          LocalVector         sums{};
          for (unsigned int i = 0; i < n; ++i)
            for (std::size_t q = 0; q < rule.size(); ++q)
              sums[i] += factors[i * rule.size() + q] =
                rule[q].weight * cell.area() * basis[i].value(rule[q].point);

          double *const entries =
            &load[std::size_t(component) * block.component_stride];
          const double constant = is_constant ? densities[m]({}) : 0;
          for (const CellRun &run : block.runs)
            {
              for (std::size_t q = 0; q < rule.size() && !is_constant; ++q)
                evaluators[m].evaluate(
                  run.origin + cell.direction(rule[q].point), block.step,
                  run.count, &values[q * FormulaEvaluator::max_points]);
              for (unsigned int i = 0; i < n; ++i)
                if (is_constant)
                  row_add(run.count, constant * sums[i],
                          entries + run.indices[i]);
                else
                  row_combine(run.count, rule.size(), &factors[i * rule.size()],
                              rows.data(), entries + run.indices[i], true);
            }
        });
      });
    }

    /**
     * Add the loads of the faces for which @p value_of gives a floating value.
     */
    void
    add_edge_loads(
      const Backend                                            &backend,
      const std::function<std::optional<double>(unsigned int)> &value_of,
      Backend::Vector                                          &load)
    {
      std::vector<double> local;
      backend.for_each_edge_face([&](const EdgeFace &face) {
        const std::optional<double> value = value_of(face.coarse_edge);
        if (!face.is_owned || !value)
          return;
        local.assign(face.cell.unknowns().size(), 0);
        backend.discretization->add_edge_load(face.cell, face.number,
                                              face.coarse_edge, local.data(),
                                              *value);
        for (std::size_t i = 0; i < local.size(); ++i)
          load[face.indices[i]] += local[i];
      });
    }

    /** Add the loads at points and on edges, and compress. */
    void
    finish_load(const Backend &backend, Backend::Vector &load)
    {
      const Discretization &method = *backend.discretization;
      for (const PointLoad &source : method.problem().point_loads)
        if (method.element().has_slopes())
          add_enriched_point_load(backend, source, load);
        else
          add_point_functional(backend, source.point, {source.force, {}, {}},
                               load);
      add_edge_loads(
        backend, [](unsigned int /*edge*/) { return 0.; }, load);
      backend.compress(load);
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
    if (backend.has_rows())
      add_row_by_row(backend, {density}, 0, degree, window, load);
    else
      backend.for_each_cell(
        window,
        cell_loader(everywhere(density),
                    std::max(degree, backend.discretization->degree()), load));
  }

  void
  internal::add_held_cell_load(const Backend     &backend,
                               const Formula     &density,
                               const unsigned int degree,
                               const Annulus     &window,
                               Backend::Vector   &load)
  {
    backend.for_each_held_cell(
      [&, add = cell_loader(everywhere(density), degree, load)](
        const Cell &cell, const unsigned int *const indices) {
        if (cell.simple() == nullptr ||
            window.may_meet(cell.simple()->triangle))
          add(cell, indices);
      });
  }

  Backend::Vector
  internal::assemble_held_load(const Backend &backend)
  {
    const Discretization &method = *backend.discretization;
    Backend::Vector       load   = backend.make_vector();
    backend.for_each_held_cell(
      cell_loader(loads_of(method.problem()),
                  quadrature_degree(method, backend.level(),
                                    method.problem().mesh.length_scale()),
                  load));
    finish_load(backend, load);
    return load;
  }

  void
  internal::for_each_held_unknown(
    const Backend                                             &backend,
    const std::function<void(const EdgeFace &, unsigned int)> &visit)
  {
    const Discretization &method = *backend.discretization;
    if (method.has_weak_conditions())
      return;
    backend.for_each_edge_face([&](const EdgeFace &face) {
      const std::vector<Unknown> &unknowns = face.cell.unknowns();
      for (unsigned int i = 0; i < unknowns.size(); ++i)
        if (unknowns[i].lies_on_face(face.number) &&
            method.holds(face.coarse_edge, unknowns[i]) &&
            face.indices[i] < backend.partition().n_owned())
          visit(face, i);
    });
  }

  Backend::Vector
  assemble_load(const Backend &backend)
  {
    const Discretization &method  = *backend.discretization;
    const Problem        &problem = method.problem();
    const unsigned int    degree =
      quadrature_degree(method, backend.level(), problem.mesh.length_scale());
    const unsigned int n         = n_components(problem.strain);
    Backend::Vector    load      = backend.make_vector();
    bool               is_loaded = false, is_constant = true;
    for (unsigned int c = 0; c < n; ++c)
      {
        std::vector<Formula> densities;
        for (const Material &material : problem.materials())
          densities.push_back(c < material.load.size() ? material.load[c] : 0);
        if (std::all_of(densities.begin(), densities.end(),
                        std::mem_fn(&Formula::is_zero)))
          continue;
        is_loaded = true;
        is_constant &= std::all_of(densities.begin(), densities.end(),
                                   std::mem_fn(&Formula::is_constant));
        if (backend.has_rows())
          add_row_by_row(backend, densities, c, degree, {}, load);
      }
    if (is_loaded && !backend.has_rows())
      backend.for_each_cell({}, cell_loader(loads_of(problem), degree, load));
    finish_load(backend, load);
    if (!is_constant)
      require(std::isfinite(backend.dot(load, load)),
              "The right-hand side is not finite at some point of level ",
              backend.level(), ". Correct the formula.");
    return load;
  }

  Backend::BoundaryValues
  boundary_values(const Backend &backend)
  {
    const Problem          &problem = backend.discretization->problem();
    Backend::BoundaryValues values;
    bool                    has_data = false;
    for (unsigned int edge = 0; edge < problem.topology.edges.size(); ++edge)
      for (unsigned int c = 0; c < n_components(problem.strain); ++c)
        has_data |= !problem.boundary_data(edge, c).is_zero();
    if (!has_data)
      return values;

    std::map<unsigned int, unsigned int> counts;
    for_each_held_unknown(backend, [&](const EdgeFace    &face,
                                       const unsigned int i) {
      const Unknown &unknown = face.cell.unknowns()[i];
      const FineFace side    = face.cell.face(face.number);
      values[face.indices[i]] +=
        unknown.is_slope ?
          problem.boundary_value(face.coarse_edge, face.cell.node(i),
                                 edge_normal(side.cell.triangle, side.number)) :
          problem.on_edge(problem.boundary_data(face.coarse_edge,
                                                unknown.component),
                          face.coarse_edge, face.cell.node(i));
      ++counts[face.indices[i]];
    });
    for (auto &[index, value] : values)
      value /= counts[index];
    return values;
  }

  void
  internal::add_floating_values(const Backend             &backend,
                                const std::vector<double> &floating_values,
                                Backend::Vector           &load,
                                Backend::BoundaryValues   &values)
  {
    if (floating_values.empty())
      return;
    const Problem &problem  = backend.discretization->problem();
    const auto     value_of = [&](const unsigned int edge) {
      return problem.condition(edge) == EdgeCondition::floating ?
                   std::optional(floating_values[problem.part_of(edge)]) :
                   std::nullopt;
    };
    add_edge_loads(backend, value_of, load);
    backend.compress(load);
    for_each_held_unknown(backend, [&](const EdgeFace    &face,
                                       const unsigned int i) {
      if (const std::optional<double> value = value_of(face.coarse_edge))
        values[face.indices[i]] = *value;
    });
  }
} // namespace CornerMG
