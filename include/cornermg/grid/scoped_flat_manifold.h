#ifndef cornermg_grid_scoped_flat_manifold_h
#define cornermg_grid_scoped_flat_manifold_h

#include <deal.II/grid/tria.h>

#include <vector>

namespace CornerMG
{
  /**
   * Hides the manifolds of a triangulation for as long as it lives. Before
   * deal.II 9.7, the debug library's `MappingFE` asserts that a triangle and
   * its lines have one manifold id, which they do not if only the boundary is
   * curved. A linear mapping needs no manifold, so compute under this guard,
   * and let it end before you refine, grade, or copy a graded mesh; they throw.
   * `set_all_manifold_ids()` does not serve, as it leaves the coarser levels.
   *
   * @code
   * triangulation.refine_global();
   * {
   *   const ScopedFlatManifold flat(triangulation);
   *   assemble_system();
   * }
   * @endcode
   */
  class ScopedFlatManifold
  {
  public:
    /**
     * Give all cells and lines of all levels the flat id.
     *
     * @param triangulation Must outlive this object.
     */
    explicit ScopedFlatManifold(dealii::Triangulation<2> &triangulation);

    ScopedFlatManifold(const ScopedFlatManifold &) = delete;

    ScopedFlatManifold &
    operator=(const ScopedFlatManifold &) = delete;

    /** Put the ids back, unless the triangulation was cleared. */
    ~ScopedFlatManifold();

  private:
    dealii::Triangulation<2> &triangulation;

    /** For each cell, its id and then those of its lines. */
    std::vector<dealii::types::manifold_id> ids;

    boost::signals2::scoped_connection on_refinement;
    boost::signals2::scoped_connection on_clear;
  };
} // namespace CornerMG

#endif
