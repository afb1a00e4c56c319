#include <cornermg/base/exceptions.h>
#include <cornermg/grid/scoped_flat_manifold.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <mutex>
#include <set>

#include "grid/hidden_manifolds.h"

namespace CornerMG
{
  namespace
  {
    /** One entry for each guard that lives. */
    std::multiset<const dealii::Triangulation<2> *> hidden;
    std::mutex                                      hidden_mutex;

    void
    reveal(const dealii::Triangulation<2> &triangulation)
    {
      const std::lock_guard<std::mutex> lock(hidden_mutex);
      hidden.erase(hidden.find(&triangulation));
    }
  } // namespace

  void
  internal::require_visible_manifolds(
    const dealii::Triangulation<2> &triangulation)
  {
    const std::lock_guard<std::mutex> lock(hidden_mutex);
    require(hidden.count(&triangulation) == 0,
            "A ScopedFlatManifold hides the curves and the grading of this "
            "triangulation. Let it end before you grade, copy or refine.");
  }

  ScopedFlatManifold::ScopedFlatManifold(
    dealii::Triangulation<2> &triangulation)
    : triangulation(triangulation)
    , on_refinement(
        triangulation.signals.pre_refinement.connect([&triangulation]() {
          internal::require_visible_manifolds(triangulation);
        }))
    , on_clear(triangulation.signals.clear.connect([this]() {
      ids.clear();
      reveal(this->triangulation);
      on_refinement.disconnect();
      on_clear.disconnect();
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
    const std::lock_guard<std::mutex> lock(hidden_mutex);
    hidden.insert(&triangulation);
  }

  ScopedFlatManifold::~ScopedFlatManifold()
  {
    if (on_clear.connected())
      reveal(triangulation);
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
