#include <cornermg/grid/triangulation.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "grid/partial_triangulation.h"
#include "mesh/compact_order.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    /** With so many cells for each rank, the shares differ by 3% at most. */
    constexpr std::size_t cells_to_balance = 32;
  } // namespace

  PartialTriangulation::PartialTriangulation(const CoarseMesh   &mesh,
                                             const Communicator &communicator)
    : Base(communicator.get())
    , ranks(communicator)
    , places(mesh.triangles.size())
  {
    const std::vector<unsigned int> order = compact_order(mesh);
    for (unsigned int k = 0; k < order.size(); ++k)
      places[order[k]] = k;
    CornerMG::create_triangulation(mesh, *this);
    share_out();
    keep_neighborhood();
  }

  void
  PartialTriangulation::create_triangulation(
    const std::vector<Point<2>>    &vertices,
    const std::vector<CellData<2>> &cells,
    const SubCellData              &subcells)
  {
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the base class refuses.
    Serial::create_triangulation(vertices, cells, subcells);
  }

  bool
  PartialTriangulation::prepare_coarsening_and_refinement()
  {
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the base class refuses.
    return Serial::prepare_coarsening_and_refinement();
  }

  void
  PartialTriangulation::execute_coarsening_and_refinement()
  {
    const bool stays_whole = is_whole(finest + 1);
    for (const auto &cell : active_cell_iterators())
      if (stays_whole || !cell->is_artificial())
        cell->set_refine_flag();
      else
        cell->clear_refine_flag();
    // The children take the subdomain of their parent.
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the base class refuses.
    Serial::execute_coarsening_and_refinement();
    ++finest;
    if (stays_whole)
      share_out();
    keep_neighborhood();
  }

  bool
  PartialTriangulation::is_whole(const unsigned int level) const
  {
    return level == 0 ||
           places.size() << (2 * (level - 1)) < cells_to_balance * ranks.size();
  }

  void
  PartialTriangulation::share_out()
  {
    const std::size_t n_fine = places.size() << (2 * finest);
    for (const auto &cell : active_cell_iterators())
      {
        // The descendants of a coarse cell follow each other.
        const std::size_t index  = cell->index();
        const std::size_t coarse = index >> (2 * finest);
        const std::size_t place =
          (std::size_t(places[coarse]) << (2 * finest)) + index -
          (coarse << (2 * finest));
        cell->set_subdomain_id(place * ranks.size() / n_fine);
      }
  }

  void
  PartialTriangulation::keep_neighborhood()
  {
    std::vector<bool> is_own(n_vertices());
    for (const auto &cell : active_cell_iterators())
      for (unsigned int v = 0; v < 3 && cell->subdomain_id() == ranks.rank();
           ++v)
        is_own[cell->vertex_index(v)] = true;
    for (const auto &cell : active_cell_iterators())
      if (!is_own[cell->vertex_index(0)] && !is_own[cell->vertex_index(1)] &&
          !is_own[cell->vertex_index(2)])
        cell->set_subdomain_id(numbers::artificial_subdomain_id);
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the base's is private.
    parallel::TriangulationBase<2>::update_number_cache();
  }

  unsigned int
  PartialTriangulation::coarse_cell_id_to_coarse_cell_index(
    const types::coarse_cell_id id) const
  {
    return id;
  }

  types::coarse_cell_id
  PartialTriangulation::coarse_cell_index_to_coarse_cell_id(
    const unsigned int index) const
  {
    return index;
  }

  bool
  keeps_vertex_numbers(const Triangulation<2> &triangulation)
  {
    return dynamic_cast<const parallel::DistributedTriangulationBase<2> *>(
             &triangulation) == nullptr ||
           dynamic_cast<const PartialTriangulation *>(&triangulation) !=
             nullptr;
  }
} // namespace CornerMG::internal
