#ifndef cornermg_multigrid_level_cells_h
#define cornermg_multigrid_level_cells_h

#include <cornermg/base/strain.h>
#include <cornermg/fe/element.h>
#include <cornermg/multigrid/level_matrix.h>

#include <functional>

// Files that only pass a DoFHandler on are spared deal.II's headers. From C++20
// the class has constraints, which a declaration would have to repeat.
#if __cplusplus >= 202002L
#  include <deal.II/dofs/dof_handler.h>
#else
namespace dealii
{
  template <int dim, int spacedim>
  class DoFHandler;
}
#endif

namespace CornerMG::internal
{
  /**
   * Refuse a DoFHandler without unknowns on a level, or on a locally refined
   * mesh. Return the level; for no_index, that of the active cells.
   */
  unsigned int
  require_level(const dealii::DoFHandler<2, 2> &dof_handler,
                unsigned int                    level);

  /**
   * The owned and ghost cells of one level with their unknowns, read from a
   * DoFHandler once so that all further set-up runs on plain arrays.
   */
  struct LevelCells
  {
    /** A triangle, or the first three vertices and faces of a quadrilateral. */
    struct Cell
    {
      std::array<unsigned int, 3> vertices;

      /**
       * deal.II's index on this level of each neighbor; no_index at the
       * boundary.
       */
      std::array<unsigned int, 3> neighbors;

      /** deal.II's index of the cell, and of its parent on the level below. */
      unsigned int index;
      unsigned int parent;

      unsigned int coarse_cell;
      bool         is_owned;
    };

    LevelCells() = default;

    /**
     * With no_index for @p level, the active cells with their own numbering.
     */
    LevelCells(const dealii::DoFHandler<2, 2> &dof_handler, unsigned int level);

    Triangle
    triangle(const Cell &cell) const
    {
      return Triangle::from_vertices(points[cell.vertices[0]],
                                     points[cell.vertices[1]],
                                     points[cell.vertices[2]]);
    }

    /**
     * The cell with one of deal.II's indices, or null if this rank lacks it.
     */
    const Cell *
    find(const unsigned int index) const
    {
      return index < places.size() && places[index] != no_index ?
               &cells[places[index]] :
               nullptr;
    }

    /** The global numbers of the unknowns of a cell. */
    const unsigned int *
    dofs(const Cell &cell) const
    {
      return &all_dofs[(&cell - cells.data()) * n_dofs_per_cell];
    }

    /**
     * Call `visit(cell, i, local)` for each unknown i of each cell that this
     * rank owns.
     */
    template <typename Visitor>
    void
    for_each_owned_dof(const Visitor &visit) const
    {
      for (const Cell &cell : cells)
        for (unsigned int i = 0; i < n_dofs_per_cell; ++i)
          if (partition.owns(dofs(cell)[i]))
            visit(cell, i, dofs(cell)[i] - partition.first_owned());
    }

    /**
     * Mark the owned unknowns on boundary faces that `holds(cell, face, node)`.
     */
    std::vector<bool>
    mark_boundary(
      const std::function<
        bool(const Cell &, unsigned int, const Element::Node &)> &holds) const;

    const dealii::DoFHandler<2, 2> *dof_handler = nullptr;

    /** Null for the elements that have no definition of their own. */
    const Element *element = nullptr;

    unsigned int              n_dofs_per_cell = 0;
    bool                      has_triangles   = true;
    unsigned int              level           = 0;
    bool                      is_active       = false;
    std::size_t               n_global_cells  = 0;
    std::vector<Vec2>         points;
    std::vector<Cell>         cells;
    std::vector<unsigned int> places;
    std::vector<unsigned int> all_dofs;

    /** For each coarse cell, the map that makes it isotropic; may be empty. */
    std::vector<Metric> metrics;

    /** The owned unknowns, with all others on these cells as ghosts. */
    Partition partition;
  };

  /**
   * The matrix that takes a function on @p coarse to @p fine, which is the next
   * level or the same one. Each fine unknown is the mean of what the coarse
   * cells around it give, from the true place of the children.
   */
  LevelMatrix
  make_prolongation(const LevelCells &coarse, const LevelCells &fine);
} // namespace CornerMG::internal

#endif
