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
  namespace
  {
    /** p4est counts no deeper. */
    constexpr int deepest_level = 28;

    /** The level that a mesh wants at each point. */
    struct WantedLevel
    {
      double
      operator()(const Vec2 center) const
      {
        double level = refinements;
        for (std::size_t c = 0; c < corners.size(); ++c)
          if (const Vec2 way = center - corners[c].point;
              dot(way, way) < reach[c] * reach[c])
            level -= slopes[c] * std::log2(norm(way) / reach[c]);
        return level - 1e-9;
      }

      /**
       * How often a cell will be refined, found by following its most demanding
       * child. It is an estimate, but zero is exact.
       */
      int
      depth_below(std::array<Vec2, 4> vertices, const int level) const
      {
        const auto center_of = [](const std::array<Vec2, 4> &v) {
          return 0.25 * (v[0] + v[1] + v[2] + v[3]);
        };
        int depth = 0;
        for (double wanted = (*this)(center_of(vertices));
             level + depth < wanted && level + depth <= deepest_level; ++depth)
          {
            const std::array<Vec2, 4> parent = vertices;
            wanted                           = -1;
            for (unsigned int c = 0; c < 4; ++c)
              {
                std::array<Vec2, 4> child;
                for (unsigned int v = 0; v < 4; ++v)
                  child[v] = (c ^ v) == 3 ? center_of(parent) :
                                            0.5 * (parent[c] + parent[v]);
                if (const double own = (*this)(center_of(child)); own > wanted)
                  {
                    wanted   = own;
                    vertices = child;
                  }
              }
          }
        return depth;
      }

      const std::vector<Corner> &corners;
      unsigned int               refinements;
      std::vector<double>        reach, slopes;
    };
  } // namespace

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
    WantedLevel wanted{corners, refinements, reach, {}};
    for (const Corner &corner : corners)
      wanted.slopes.push_back(1 + 1 / std::log2(corner.ratio));

    // Each round costs as much as the whole mesh. So the cells with the longest
    // way to go start first, and only the last round has the full size.
    for (;;)
      {
        std::vector<int> depths(triangulation.n_active_cells());
        bool             stopped = false;
        for (const auto &cell : triangulation.active_cell_iterators())
          {
            if (!cell->is_locally_owned())
              continue;
            std::array<Vec2, 4> vertices;
            for (unsigned int v = 0; v < 4; ++v)
              vertices[v] = to_vec2(cell->vertex(v));
            const int depth = wanted.depth_below(vertices, cell->level());
            if (depth > 0 &&
                (cell->level() >= deepest_level ||
                 cell->diameter() < GradedManifold::smallest_graded_edge(
                                      to_vec2(cell->center()))))
              stopped = true;
            else
              depths[cell->active_cell_index()] = depth;
          }
        const double most =
          communicator.max(*std::max_element(depths.begin(), depths.end()));
        if (most == 0)
          return communicator.max(stopped ? 1 : 0) == 0;
        for (const auto &cell : triangulation.active_cell_iterators())
          if (depths[cell->active_cell_index()] == most)
            cell->set_refine_flag();
        triangulation.execute_coarsening_and_refinement();
      }
  }
} // namespace CornerMG
