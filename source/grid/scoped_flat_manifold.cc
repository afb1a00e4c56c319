#include <cornermg/base/exceptions.h>
#include <cornermg/grid/scoped_flat_manifold.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace CornerMG
{
  namespace
  {
    void
    refuse_refinement()
    {
      internal::fail("A ScopedFlatManifold hides the curves and the grading of "
                     "this triangulation. Let it end before you refine.");
    }
  } // namespace

  ScopedFlatManifold::ScopedFlatManifold(
    dealii::Triangulation<2> &triangulation)
    : triangulation(triangulation)
    , on_refinement(
        triangulation.signals.pre_refinement.connect(&refuse_refinement))
    , on_clear(triangulation.signals.clear.connect([this]() {
      ids.clear();
      on_refinement.disconnect();
    }))
  {
    for (const auto &cell : triangulation.cell_iterators())
      {
        ids.push_back(cell->manifold_id());
        for (const unsigned int f : cell->face_indices())
          ids.push_back(cell->face(f)->manifold_id());
      }
    for (const auto &cell : triangulation.cell_iterators())
      {
        cell->set_manifold_id(dealii::numbers::flat_manifold_id);
        for (const unsigned int f : cell->face_indices())
          cell->face(f)->set_manifold_id(dealii::numbers::flat_manifold_id);
      }
  }

  ScopedFlatManifold::~ScopedFlatManifold()
  {
    if (ids.empty())
      return;
    auto id = ids.begin();
    for (const auto &cell : triangulation.cell_iterators())
      {
        cell->set_manifold_id(*id++);
        for (const unsigned int f : cell->face_indices())
          cell->face(f)->set_manifold_id(*id++);
      }
  }
} // namespace CornerMG
