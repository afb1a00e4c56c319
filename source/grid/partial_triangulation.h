#ifndef cornermg_grid_partial_triangulation_h
#define cornermg_grid_partial_triangulation_h

#include <cornermg/base/communicator.h>
#include <cornermg/mesh/coarse_mesh.h>

#include <deal.II/distributed/fully_distributed_tria.h>

namespace CornerMG::internal
{
  /**
   * Triangles that are refined globally, of which a rank stores its own and a
   * layer around them. It serves a DoFHandler as its base class does, but that
   * one cannot be refined, and is made from a mesh that some rank holds whole.
   *
   * Each rank has the coarse mesh, with the numbers of its cells and vertices,
   * and the first few levels. On those the cells are shared out anew, and a
   * cell has the owner of its first child. Later, all children stay with it.
   */
  class PartialTriangulation
    : public dealii::parallel::fullydistributed::Triangulation<2>
  {
  public:
    /** Collective, as is `refine_global()`. */
    PartialTriangulation(const CoarseMesh   &mesh,
                         const Communicator &communicator);

    /** Refine all cells, whatever their flags are. */
    void
    execute_coarsening_and_refinement() override;

    bool
    prepare_coarsening_and_refinement() override;

    using Base = dealii::parallel::fullydistributed::Triangulation<2>;
    using Base::create_triangulation;

    /** Make the coarse cells, which have no owners yet. */
    void
    create_triangulation(const std::vector<dealii::Point<2>>    &vertices,
                         const std::vector<dealii::CellData<2>> &cells,
                         const dealii::SubCellData &subcells) override;

  private:
    using Serial = dealii::Triangulation<2>;

    unsigned int
    coarse_cell_id_to_coarse_cell_index(
      dealii::types::coarse_cell_id id) const override;

    dealii::types::coarse_cell_id
    coarse_cell_index_to_coarse_cell_id(unsigned int index) const override;

    /** Whether each rank has all cells of a level. */
    bool
    is_whole(unsigned int level) const;

    /** Give equal stretches of a whole level to the ranks. */
    void
    share_out();

    /** Make the cells artificial that touch none of this rank's. */
    void
    keep_neighborhood();

    Communicator ranks;
    unsigned int finest = 0;

    /** The place of each coarse cell in the compact_order(). */
    std::vector<unsigned int> places;
  };

  /** Whether the coarse vertices have the numbers that they were given. */
  bool
  keeps_vertex_numbers(const dealii::Triangulation<2> &triangulation);
} // namespace CornerMG::internal

#endif
