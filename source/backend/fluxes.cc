#include <cornermg/backend/fluxes.h>
#include <cornermg/backend/loads.h>

namespace CornerMG
{
  namespace
  {
    /** Multiplies the local matrices of a method by a solution. */
    class LocalProduct
    {
    public:
      explicit LocalProduct(const Backend::Vector &solution)
        : solution(solution)
      {
      }

      /** The product with what `add(matrix)` adds to a zero matrix. */
      template <typename Terms>
      const std::vector<double> &
      operator()(const Cell               &cell,
                 const unsigned int *const indices,
                 const Terms              &add)
      {
        const std::vector<Unknown> &unknowns = cell.unknowns();
        const unsigned int          n        = unknowns.size();
        entries.assign(std::size_t(n) * n, 0);
        const CellMatrix matrix(entries.data(), n);
        add(matrix);
        product.assign(n, 0);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            product[i] += matrix(i, j) * solution[indices[j]];
        return product;
      }

    private:
      const Backend::Vector &solution;
      std::vector<double>    entries;
      std::vector<double>    product;
    };

    /** Turn a load into b - A u, in the rows of the prescribed unknowns. */
    void
    subtract_held_rows(const Backend         &backend,
                       const Backend::Vector &solution,
                       Backend::Vector       &residual)
    {
      const Discretization &method = *backend.discretization;
      LocalProduct          multiply(solution);
      const auto            add = [&](const unsigned int *const  indices,
                           const std::vector<double> &product) {
        for (std::size_t i = 0; i < product.size(); ++i)
          residual[indices[i]] -= product[i];
      };
      backend.for_each_held_cell(
        [&](const Cell &cell, const unsigned int *const indices) {
          add(indices, multiply(cell, indices, [&](const CellMatrix matrix) {
                method.add_cell_terms(cell, matrix);
              }));
        });
      backend.for_each_edge_face([&](const EdgeFace &face) {
        if (face.is_owned && method.has_edge_terms(face.coarse_edge))
          add(face.indices,
              multiply(face.cell, face.indices, [&](const CellMatrix matrix) {
                method.add_edge_terms(face.cell, face.number, face.coarse_edge,
                                      matrix);
              }));
      });
      backend.compress(residual);
    }

    /**
     * The integral over a face of the solution's own flux times a shape
     * function.
     */
    double
    weighted_flux(const Discretization  &method,
                  const Backend::Vector &solution,
                  const EdgeFace        &face,
                  const unsigned int     i)
    {
      const Problem &problem = method.problem();
      // The shear force of a quadratic is zero.
      if (method.element().has_slopes())
        return 0;
      thread_local Shapes shapes;
      face.cell.tabulate_face(face.number, method.degree() + 1, shapes);
      const Vec2 center = face.cell.face(face.number).cell.triangle.center();
      double     sum    = 0;
      for (unsigned int q = 0; q < shapes.points.size(); ++q)
        {
          const Shapes::Point &point = shapes.points[q];
          const Law            law =
            problem.law(face.cell.coarse_cell,
                        point.place + 1e-6 * (center - point.place));
          for (unsigned int c = 0; c < n_components(problem.strain); ++c)
            {
              const PointValue u = evaluate(face.cell, shapes, q,
                                            solution.begin(), face.indices, c);
              sum +=
                point.weight * shapes(q, i).value *
                traction_of(problem.strain,
                            stress_of(law, strain_of(problem.strain, u, c)),
                            point.normal, face.cell.unknowns()[i].component);
            }
        }
      return sum;
    }

    void
    add_residuals(const Backend         &backend,
                  const Backend::Vector &solution,
                  Backend::Vector       &residual,
                  Fluxes                &fluxes)
    {
      const Discretization &method  = *backend.discretization;
      const Problem        &problem = method.problem();
      subtract_held_rows(backend, solution, residual);

      // For each held value, the entries of the result that share it, and what
      // they have taken.
      std::map<unsigned int, std::pair<std::vector<double *>, double>> shares;
      internal::for_each_held_unknown(backend, [&](const EdgeFace    &face,
                                                   const unsigned int i) {
        if (face.cell.unknowns()[i].is_slope)
          return;
        auto &[entries, taken] = shares[face.indices[i]];
        entries.push_back(
          &fluxes.of_edge[face.coarse_edge * fluxes.n_components +
                          face.cell.unknowns()[i].component]);
        const double own = weighted_flux(method, solution, face, i);
        *entries.back() += own;
        taken += own;
      });
      for (const auto &[index, share] : shares)
        for (double *const entry : share.first)
          *entry -= (residual[index] + share.second) /
                    static_cast<double>(share.first.size());

      // A support on a held edge, or one that is named twice, has given its
      // force away.
      for (std::size_t s = 0; s < problem.point_supports.size(); ++s)
        {
          const unsigned int        vertex = problem.point_supports[s];
          Backend::Vector           marks  = backend.make_vector();
          std::vector<unsigned int> candidates;
          backend.for_each_held_cell(
            [&](const Cell &cell, const unsigned int *const indices) {
              const auto &vertices = problem.mesh.triangles[cell.coarse_cell];
              for (unsigned int i = 0;
                   i < 3 &&
                   std::count(vertices.begin(), vertices.end(), vertex) > 0;
                   ++i)
                if (norm(cell.node(i) - problem.mesh.vertices[vertex]) <
                    0.01 * cell.simple()->triangle.area() /
                      cell.simple()->triangle.diameter())
                  marks[candidates.emplace_back(indices[i])] = 1;
            });
          backend.compress(marks);
          for (const unsigned int index : candidates)
            if (index < backend.partition().n_owned() && marks[index] > 0 &&
                shares.try_emplace(index).second)
              fluxes.of_support[s] -= residual[index];
        }
    }
  } // namespace

  double
  Fluxes::through(const std::vector<unsigned int> &edges,
                  const unsigned int               component) const
  {
    double sum = 0;
    for (const unsigned int edge : edges)
      sum += of_edge.at(edge * n_components + component);
    return sum;
  }

  Fluxes
  measure_fluxes(const Backend             &backend,
                 const Backend::Vector     &solution,
                 Backend::Vector            load,
                 const std::vector<double> &floating_values)
  {
    const Discretization &method  = *backend.discretization;
    const Problem        &problem = method.problem();
    const unsigned int    n       = n_components(problem.strain);
    Fluxes fluxes{std::vector<double>(problem.topology.edges.size() * n),
                  std::vector<double>(problem.point_supports.size()), n};
    if (!method.has_weak_conditions())
      add_residuals(backend, solution, load, fluxes);

    // The shape functions of a component sum to one, so their rows sum to the
    // flux.
    LocalProduct multiply(solution);
    backend.for_each_edge_face([&](const EdgeFace &face) {
      const unsigned int edge = face.coarse_edge;
      if (!face.is_owned ||
          (!method.has_edge_terms(edge) &&
           problem.condition(edge) != EdgeCondition::neumann &&
           problem.condition(edge) != EdgeCondition::sliding))
        return;
      const std::vector<double> &product =
        multiply(face.cell, face.indices, [&](const CellMatrix matrix) {
          method.add_edge_terms(face.cell, face.number, edge, matrix);
        });
      std::vector<double> local(product.size());
      method.add_edge_load(face.cell, face.number, edge, local.data(),
                           problem.condition(edge) == EdgeCondition::floating ?
                             floating_values.at(problem.part_of(edge)) :
                             0);
      for (std::size_t i = 0; i < local.size(); ++i)
        fluxes.of_edge[edge * n + face.cell.unknowns()[i].component] +=
          local[i] - product[i];
    });
    backend.communicator.sum(fluxes.of_edge);
    backend.communicator.sum(fluxes.of_support);
    return fluxes;
  }
} // namespace CornerMG
