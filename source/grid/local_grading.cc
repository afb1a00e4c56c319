#include <cornermg/base/communicator.h>
#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/grid/graded_manifold.h>
#include <cornermg/grid/local_grading.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace CornerMG
{
  bool
  refine_toward_corners(dealii::Triangulation<2>  &triangulation,
                        const std::vector<Corner> &corners,
                        const unsigned int         refinements)
  {
    internal::require(triangulation.n_levels() > 0 &&
                        triangulation.all_reference_cells_are_hyper_cube(),
                      "Local grading needs a mesh of quadrilaterals. Use "
                      "attach_grading() for triangles.");
    std::vector<double> reach(corners.size());
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (const unsigned int v : cell->vertex_indices())
        for (std::size_t c = 0; c < corners.size(); ++c)
          if (cell->vertex(v) == to_point(corners[c].point))
            reach[c] = std::max(reach[c], 2 * cell->diameter());

    for (std::size_t c = 0; c < corners.size(); ++c)
      internal::require(reach[c] > 0, "The corner ", corners[c].point,
                        " is not a vertex of the coarse mesh. Take the corners "
                        "from find_corners(to_coarse_mesh(triangulation)).");

    const Communicator communicator(
      internal::Compatibility::communicator_of(triangulation));
    for (;;)
      {
        bool flagged = false;
        bool stopped = false;
        for (const auto &cell : triangulation.active_cell_iterators())
          {
            if (!cell->is_locally_owned())
              continue;
            const Vec2 center = to_vec2(cell->center());
            double     level  = refinements;
            for (std::size_t c = 0; c < corners.size(); ++c)
              if (const double r = norm(center - corners[c].point);
                  r < reach[c])
                level -= (1 + 1 / std::log2(corners[c].ratio)) *
                         std::log2(r / reach[c]);
            if (cell->level() >= level - 1e-9)
              continue;
            if (cell->level() >= 28 ||
                cell->diameter() < GradedManifold::smallest_graded_edge(center))
              stopped = true;
            else
              {
                cell->set_refine_flag();
                flagged = true;
              }
          }
        if (communicator.max(flagged ? 1 : 0) == 0)
          return communicator.max(stopped ? 1 : 0) == 0;
        triangulation.execute_coarsening_and_refinement();
      }
  }
} // namespace CornerMG
