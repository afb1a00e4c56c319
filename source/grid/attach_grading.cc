#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/grid/triangulation.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "grid/attached_manifold.h"
#include "grid/hidden_manifolds.h"

namespace CornerMG
{
  namespace
  {
    using dealii::numbers::flat_manifold_id;
    using dealii::types::manifold_id;
    using internal::AttachedManifold;
    using GradedVertices = AttachedManifold::GradedVertices;
    using Triangulation  = dealii::Triangulation<2>;

    GradedVertices
    find_vertices(const Triangulation       &triangulation,
                  const std::vector<Corner> &corners)
    {
      // The faces of a crack have their own vertices at the same places.
      std::map<std::pair<double, double>, std::set<unsigned int>> numbers;
      const std::vector<dealii::Point<2>>                        &points =
        triangulation.get_vertices();
      for (unsigned int v = 0; v < points.size(); ++v)
        if (triangulation.vertex_used(v))
          numbers[{points[v][0], points[v][1]}].insert(v);

      GradedVertices vertices;
      for (const Corner &corner : corners)
        {
          AttachedManifold::GradedVertex graded = {corner.ratio, {}};
          for (const Vec2 far : corner.bisected_toward)
            for (const unsigned int v : numbers[{far.x, far.y}])
              graded.bisected_toward.insert(v);
          const std::set<unsigned int> &here =
            numbers[{corner.point.x, corner.point.y}];
          internal::require(!here.empty(), "The corner ", corner.point,
                            " is not a vertex of the triangulation. Give a "
                            "vertex's exact coordinates.");
          for (const unsigned int v : here)
            if (v == corner.vertex || here.count(corner.vertex) == 0)
              vertices.emplace(v, graded);
        }
      return vertices;
    }

    bool
    ends_in_corner(const internal::LineIterator &line,
                   const GradedVertices         &vertices)
    {
      return vertices.count(line->vertex_index(0)) > 0 ||
             vertices.count(line->vertex_index(1)) > 0;
    }

    /** The manifolds of the coarse lines that attach_grading() has set. */
    std::map<manifold_id, const AttachedManifold *>
    attached_manifolds(const Triangulation &triangulation)
    {
      std::map<manifold_id, const AttachedManifold *> found;
      for (const auto &cell : triangulation.cell_iterators_on_level(0))
        for (const auto &line : cell->face_iterators())
          if (const auto *const manifold =
                dynamic_cast<const AttachedManifold *>(&line->get_manifold()))
            found[line->manifold_id()] = manifold;
      return found;
    }

    void
    before_refinement(const Triangulation  &triangulation,
                      const GradedVertices &vertices)
    {
      if (triangulation.n_levels() == 1)
        for (const auto &line : triangulation.active_face_iterators())
          if (const dealii::Manifold<2> *const manifold = &line->get_manifold();
              ends_in_corner(line, vertices))
            internal::require(
              dynamic_cast<const AttachedManifold *>(manifold) != nullptr ||
                dynamic_cast<const dealii::FlatManifold<2> *>(manifold) !=
                  nullptr,
              "The manifold ", line->manifold_id(),
              " was set after attach_grading(), and has replaced the grading. "
              "Set all manifolds first, and call attach_grading() last.");

      const auto manifolds = attached_manifolds(triangulation);
      if (!manifolds.empty())
        AttachedManifold::require_global_refinement(triangulation);

      for (const auto &[id, manifold] : manifolds)
        manifold->update_coordinates(triangulation);
    }

    /** Guard each refinement, of copies too, until the mesh is replaced. */
    void
    watch(const Triangulation &triangulation, const GradedVertices &vertices)
    {
      Triangulation::Signals &signals = triangulation.signals;
      const auto              connections =
        std::make_shared<std::vector<boost::signals2::connection>>();
      connections->push_back(
        signals.pre_refinement.connect([&triangulation, vertices]() {
          before_refinement(triangulation, vertices);
        }));
      connections->push_back(signals.copy.connect(
        [&triangulation, vertices](const Triangulation &copy) {
          internal::require_visible_manifolds(triangulation);
          watch(copy, vertices);
        }));
      connections->push_back(signals.clear.connect([connections]() {
        for (const boost::signals2::connection &connection : *connections)
          connection.disconnect();
      }));
    }
  } // namespace

  void
  attach_grading(Triangulation             &triangulation,
                 const std::vector<Corner> &corners)
  {
    internal::require(
      triangulation.n_levels() == 1,
      "Grading needs a triangulation that has cells and is not yet refined.");
    internal::require(triangulation.all_reference_cells_are_simplex(),
                      "Graded quadrilaterals would not be nested. Use "
                      "refine_toward_corners(), or a mesh of triangles.");
    internal::require_visible_manifolds(triangulation);
    const GradedVertices   vertices = find_vertices(triangulation, corners);
    const AttachedManifold flat(dealii::FlatManifold<2>(), triangulation,
                                vertices);

    // Only the manifolds that meet a corner need to know of it, and those that
    // know of earlier ones.
    std::set<manifold_id> graded_ids;
    std::set<manifold_id> used_ids;
    for (const auto &[id, manifold] : attached_manifolds(triangulation))
      graded_ids.insert(id);
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        used_ids.insert(cell->manifold_id());
        for (const auto &line : cell->face_iterators())
          {
            used_ids.insert(line->manifold_id());
            if (ends_in_corner(line, vertices))
              graded_ids.insert(line->manifold_id());
          }
      }
    graded_ids.erase(flat_manifold_id);
    for (const manifold_id id : graded_ids)
      triangulation.set_manifold(
        id, AttachedManifold(triangulation.get_manifold(id), triangulation,
                             vertices));

    // No manifold can have the flat id. MappingFE wants a cell and its lines to
    // agree, so all that is flat gets a new one.
    if (used_ids.count(flat_manifold_id) > 0)
      {
        manifold_id free_id = 0;
        while (used_ids.count(free_id) > 0)
          ++free_id;
        triangulation.set_manifold(free_id, flat);
        for (const auto &cell : triangulation.active_cell_iterators())
          {
            if (cell->manifold_id() == flat_manifold_id)
              cell->set_manifold_id(free_id);
            for (const auto &line : cell->face_iterators())
              if (line->manifold_id() == flat_manifold_id)
                line->set_manifold_id(free_id);
          }
      }
    watch(triangulation, vertices);
  }

  void
  attach_grading(Triangulation &triangulation)
  {
    attach_grading(triangulation, find_corners(triangulation));
  }
} // namespace CornerMG
