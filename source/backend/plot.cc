#include <cornermg/backend/backend_solution.h>

#include "backend/plot_fields.h"

namespace CornerMG
{
  namespace
  {
    /** Fills a PlotMesh cell by cell. */
    class Plotter
    {
    public:
      Plotter(const Backend         &backend,
              const Backend::Vector &vector,
              const Formula         &singular_part)
        : problem(backend.discretization->problem())
        , vector(vector)
        , singular_part(singular_part)
        , singular_gradient{{singular_part.derivative(0),
                             singular_part.derivative(1)}}
        , has_triangles(backend.has_triangles())
      {
        const Discretization &method = *backend.discretization;
        // The points of a cell, and last its center.
        references = has_triangles ?
                       std::vector<Vec2>{{0, 0}, {1, 0}, {0, 1}} :
                       std::vector<Vec2>{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
        if (has_triangles && method.order() > 1)
          references.insert(references.end(), {{0.5, 0}, {0.5, 0.5}, {0, 0.5}});
        mesh.points_per_cell = references.size();
        references.push_back(has_triangles ? Vec2{1. / 3, 1. / 3} :
                                             Vec2{0.5, 0.5});

        // Cells share a point where they share an unknown that is the value
        // there.
        if (backend.has_blocks() && !method.element().nodes[0].on_edge)
          point_of_index.assign(vector.size(), no_index);
        internal::declare_fields(*problem.model, mesh);
        if (!singular_part.is_zero())
          mesh.point_fields.push_back({"w", {}});
      }

      void
      add(const Cell &cell, const unsigned int *const indices)
      {
        cell.tabulate_at(references, shapes);
        add_shifted(cell, indices, {});
      }

      /** The translates of a cell share its table. */
      void
      add(const Element &element, const CellBlock &block)
      {
        const ElementCell cell(element, block.cell);
        cell.tabulate_at(references, shapes);
        for (const CellRun &run : block.runs)
          {
            CellIndices indices = run.indices;
            for (unsigned int c = 0; c < run.count; ++c)
              {
                add_shifted(cell, indices.data(), run.origin + c * block.step,
                            block.cell.triangle);
                for (unsigned int &index : indices)
                  ++index;
              }
          }
      }

      PlotMesh mesh;

    private:
      void
      add_shifted(const Cell                    &cell,
                  const unsigned int *const      indices,
                  const Vec2                     origin,
                  const std::optional<Triangle> &triangle = {})
      {
        const auto place = [&](const unsigned int q) {
          return triangle ? origin + triangle->direction(references[q]) :
                            shapes.points[q].place;
        };
        const auto function = [&](const unsigned int q) {
          PointValues u{};
          for (unsigned int c = 0; c < n_components(problem.strain); ++c)
            u[c] = evaluate(cell, shapes, q, vector.begin(), indices, c);
          return u;
        };
        const unsigned int last   = mesh.points_per_cell;
        const Vec2         center = place(last);
        for (unsigned int q = 0; q < last; ++q)
          {
            unsigned int  own = no_index;
            unsigned int &number =
              point_of_index.empty() ? own : point_of_index[indices[q]];
            if (number == no_index)
              {
                number = mesh.points.size();
                mesh.points.push_back(place(q));
                const PointValues here = function(q);
                internal::add_point_values({here[0].value, here[1].value},
                                           mesh);
                if (mesh.point_fields.size() > 1)
                  {
                    std::vector<double> &u = mesh.point_fields[0].values;
                    mesh.point_fields[1].values.push_back(u.back());
                    u.back() +=
                      singular_part(place(q) + 1e-9 * (center - place(q)));
                  }
              }
            mesh.cells.push_back(number);
          }

        PointValues u = function(last);
        u[0].gradient = u[0].gradient + Vec2{singular_gradient[0](center),
                                             singular_gradient[1](center)};
        internal::add_cell_values(
          internal::field_values(problem, problem.law(cell.coarse_cell, center),
                                 u),
          mesh);
      }

      const Problem            &problem;
      const Backend::Vector    &vector;
      const Formula            &singular_part;
      std::array<Formula, 2>    singular_gradient;
      bool                      has_triangles;
      std::vector<Vec2>         references;
      std::vector<unsigned int> point_of_index;
      Shapes                    shapes;
    };
  } // namespace

  PlotMesh
  BackendSolution::plot() const
  {
    Plotter plotter(backend, vector, singular_part);
    if (backend.has_blocks())
      for (unsigned int task = 0; task < n_tasks(); ++task)
        backend.for_each_block(task, {}, [&](const CellBlock &block) {
          plotter.add(backend.discretization->element(), block);
        });
    else
      backend.for_each_cell({}, [&](const Cell               &cell,
                                    const unsigned int *const indices) {
        plotter.add(cell, indices);
      });
    return std::move(plotter.mesh);
  }
} // namespace CornerMG
