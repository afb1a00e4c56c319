#include <cornermg/backend/backend.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** The places in a vector of all components of cell @p c of a run. */
    std::array<unsigned int, max_components * max_dofs_per_cell>
    indices_of(const Element     &element,
               const CellBlock   &block,
               const CellRun     &run,
               const unsigned int c)
    {
      std::array<unsigned int, max_components * max_dofs_per_cell> indices;
      for (unsigned int i = 0, n = element.n_dofs(); i < n; ++i)
        {
          indices[i]     = run.indices[i] + c;
          indices[n + i] = indices[i] + block.component_stride;
        }
      return indices;
    }
  } // namespace

  double
  Backend::dot(const Vector &load, const Vector &solution) const
  {
    return communicator.sum(
      parallel_ranges(partition().n_owned(), 1 << 16,
                      [&](const std::size_t first, const std::size_t end) {
                        return row_dot(end - first, &load[first],
                                       &solution[first]);
                      }));
  }

  Backend::Vector
  Backend::product(const Vector & /*x*/) const
  {
    fail("The ", name(),
         " back end cannot multiply by its matrix. Override product().");
  }

  SolverReport
  Backend::solve_with_low_rank_update(
    Vector & /*x*/,
    Vector /*load*/,
    const BoundaryValues & /*boundary_values*/,
    const std::vector<Vector> & /*u*/,
    const std::vector<Vector> & /*v*/)
  {
    fail(
      "The ", name(),
      " back end has no cycle for a low-rank update. Use Woodbury's formula.");
  }

  void
  Backend::for_each_cell(const Annulus &window, const CellVisitor &visit) const
  {
    for (unsigned int task = 0; task < n_tasks(); ++task)
      for_each_block(task, window, [&](const CellBlock &block) {
        FineCell cell = block.cell;
        for (const CellRun &run : block.runs)
          for (unsigned int c = 0; c < run.count; ++c)
            {
              cell.triangle.origin   = run.origin + c * block.step;
              const Element &element = discretization->element();
              visit(ElementCell(element, cell,
                                n_components(discretization->problem().strain)),
                    indices_of(element, block, run, c).data());
            }
      });
  }

  void
  Backend::for_each_held_cell(const CellVisitor &visit) const
  {
    for_each_cell({}, visit);
  }

  void
  Backend::for_each_edge_face(
    const std::function<void(const EdgeFace &)> &visit) const
  {
    for_each_boundary_face([&](const BoundaryFace &face) {
      visit({ElementCell(discretization->element(), face.cell),
             face.indices.data(), face.number, face.coarse_edge,
             face.is_owned});
    });
  }

  void
  Backend::for_each_cell_at(
    const Vec2                                                           point,
    const std::function<void(const Cell &, const unsigned int *, Vec2)> &visit)
    const
  {
    // A point that the coarse mesh accepts may lie outside by a little.
    const CoarseMesh  &mesh        = discretization->problem().mesh;
    const unsigned int coarse_cell = mesh.find_cell(point);
    if (coarse_cell == no_index)
      return;
    const Triangle coarse = mesh.triangle(coarse_cell);
    const double   outside =
      std::max(0., -depth_in_reference_cell(coarse.reference_point(point)));
    const double slack =
      2 * outside * coarse.diameter() +
      4e-15 * (norm(point) + norm(coarse.origin) * (norm(point) > 0 ? 1 : 0));

    for (unsigned int task = 0; task < n_tasks(); ++task)
      for_each_block(task, {point, 0, slack}, [&](const CellBlock &block) {
        FineCell     cell = block.cell;
        const double tolerance =
          1e-10 + slack *
                    (norm(cell.triangle.edge_1) + norm(cell.triangle.edge_2)) /
                    cell.triangle.area();
        for (const CellRun &run : block.runs)
          for (unsigned int c = 0; c < run.count; ++c)
            {
              cell.triangle.origin = run.origin + c * block.step;
              const Vec2 reference = cell.triangle.reference_point(point);
              if (depth_in_reference_cell(reference) < -std::min(tolerance, 1.))
                continue;
              const Element &element = discretization->element();
              visit(ElementCell(element, cell,
                                n_components(discretization->problem().strain)),
                    indices_of(element, block, run, c).data(), reference);
            }
      });
  }
} // namespace CornerMG
