#include <cornermg/base/exceptions.h>

#include "lattice/lattice_data.h"
#include "lattice/patch_curves.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * The range of i in [0, length) for which `start + i step` is within
     * @p radius of zero.
     */
    std::pair<int, int>
    within(const Vec2   start,
           const Vec2   step,
           const int    length,
           const double radius)
    {
      if (std::isinf(radius))
        return {0, length};
      const double middle   = -dot(start, step) / dot(step, step);
      const double distance = std::abs(cross(start, step)) / norm(step);
      if (radius < distance)
        return {0, 0};
      const double half =
        std::sqrt((radius - distance) * (radius + distance)) / norm(step);
      const auto clip = [&](const double i) {
        return static_cast<int>(std::clamp(i, 0., 1. * length));
      };
      return {clip(std::ceil(middle - half)),
              clip(std::floor(middle + half) + 1)};
    }

    /**
     * Call `visit(cell, face, coarse_edge)` as
     * Backend::for_each_boundary_face() does.
     */
    template <typename Visitor>
    void
    for_each_face(const Space &space, const Visitor &visit)
    {
      const auto visit_face = [&](const LatticeCell &cell,
                                  const unsigned int f) {
        if (const unsigned int edge = space.boundary_edge(cell, f);
            edge != no_index)
          visit(cell, f, edge);
      };
      for (unsigned int p = space.mesh->first_owned; p < space.mesh->end_owned;
           ++p)
        for (unsigned int f = 0; f < 3; ++f)
          for (int t = 0;
               t < space.patch(p).n &&
               space.mesh->boundary_edge(space.patch(p), f) != no_index;
               ++t)
            {
              const auto [i, j] = space.patch(p).cell_on_face(f, t);
              visit_face({p, false, i, j}, f);
            }
      for (const LatticeCell &cell : space.ghost_cells)
        for (unsigned int f = 0; f < 3; ++f)
          visit_face(cell, f);
    }
  } // namespace

  void
  Lattice::for_each_block(
    const unsigned int                            task,
    const Annulus                                &window,
    const std::function<void(const CellBlock &)> &visit) const
  {
    const Space &space = data->current();
    CellBlock    block;
    const auto   flush = [&]() {
      if (!block.runs.empty())
        visit(block);
      block.runs.clear();
    };
    const auto add_runs = [&](LatticeCell cell, const int end) {
      // Runs of equal length are all long enough to be interpolated.
      constexpr int most = FormulaEvaluator::max_points;
      for (int left = (end - cell.i + most - 1) / most; left > 0; --left)
        {
          const int count = (end - cell.i) / left;
          block.runs.push_back(
            {space.patch(cell.patch).cell(cell.down, cell.i, cell.j).origin,
             static_cast<unsigned int>(count), space.slots(cell)});
          cell.i += count;
        }
    };

    for (unsigned int p = space.tasks[task].first_patch;
         p < space.tasks[task].end_patch; ++p)
      {
        const Patch &patch = space.patch(p);
        if (!window.may_meet(patch.triangle) || space.is_bent(p))
          continue;
        block.step = (1. / patch.n) * patch.triangle.edge_1;
        block.component_stride =
          (space.first_slot(p + 1) - space.first_slot(p)) /
          space.layout->n_components;
        const double reach = 1.001 * patch.triangle.diameter() / patch.n;

        // A few rows of each direction in turn keep their common unknowns in
        // cache.
        constexpr int n_rows = 32;
        for (int first_row = 0; first_row < patch.n; first_row += n_rows)
          for (const bool down : {false, true})
            {
              block.cell = space.fine_cell({p, down, 0, 0});
              for (int j = first_row; j < std::min(patch.n, first_row + n_rows);
                   ++j)
                {
                  const int  length = patch.n - j - (down ? 1 : 0);
                  const Vec2 start =
                    patch.cell(down, 0, j).origin - window.center;
                  const auto [first, end] =
                    within(start, block.step, length, window.outer + reach);
                  const auto [hole, hole_end] =
                    window.inner > reach ?
                      within(start, block.step, length, window.inner - reach) :
                      std::pair(0, 0);
                  add_runs({p, down, first, j}, hole < hole_end ? hole : end);
                  if (hole < hole_end)
                    add_runs({p, down, hole_end, j}, end);
                }
              flush();
            }
      }
  }

  void
  Lattice::for_each_cell(const Annulus &window, const CellVisitor &visit) const
  {
    Backend::for_each_cell(window, visit);
    const Space &space = data->current();
    for (unsigned int p = space.mesh->first_owned; p < space.mesh->end_owned;
         ++p)
      if (space.is_bent(p))
        if (const Triangle &chords = space.patch(p).triangle;
            Annulus{window.center, window.inner - chords.diameter(),
                    window.outer + chords.diameter()}
              .may_meet(chords))
          visit(space.element_cell({p, false, 0, 0}),
                space.all_masters({p, false, 0, 0}).data());
  }

  void
  Lattice::for_each_boundary_face(
    const std::function<void(const BoundaryFace &)> &visit) const
  {
    require(has_blocks(),
            "These cells are not simple triangles. Use for_each_edge_face().");
    const Space &space = data->current();
    for_each_face(space, [&](const LatticeCell &cell, const unsigned int f,
                             const unsigned int edge) {
      visit({{space.fine_cell(cell), f},
             edge,
             space.masters(cell),
             space.mesh->owns(cell.patch)});
    });
  }

  void
  Lattice::for_each_edge_face(
    const std::function<void(const EdgeFace &)> &visit) const
  {
    const Space &space = data->current();
    for_each_face(space, [&](const LatticeCell &cell, const unsigned int f,
                             const unsigned int edge) {
      visit({space.element_cell(cell), space.all_masters(cell).data(), f, edge,
             space.mesh->owns(cell.patch)});
    });
  }

  void
  Lattice::for_each_held_cell(const CellVisitor &visit) const
  {
    const Space   &space   = data->current();
    const Element &element = space.layout->element;
    for (unsigned int p = space.mesh->first_owned;
         p < space.mesh->end_owned && !element.is_discontinuous; ++p)
      {
        const Patch &patch       = space.patch(p);
        bool         may_be_held = false;
        for (unsigned int f = 0; f < 3; ++f)
          may_be_held = may_be_held ||
                        space.mesh->boundary_edge(patch, f) != no_index ||
                        space.is_held(space.mesh->skeleton_vertex(patch, f, 0));
        if (may_be_held)
          space.for_each_cell_near_border(
            p, 1, 1, [&](const LatticeCell &cell) {
              unsigned int held = 0;
              if (const auto indices = space.all_masters(cell, &held);
                  held != 0)
                visit(space.element_cell(cell), indices.data());
            });
      }
  }

  void
  Lattice::for_each_cell_at(
    const Vec2                                                           point,
    const std::function<void(const Cell &, const unsigned int *, Vec2)> &visit)
    const
  {
    const Problem     &problem = discretization->problem();
    const unsigned int coarse_cell =
      problem.has_curves() ? problem.mesh.find_cell(point) : no_index;
    if (coarse_cell == no_index)
      return Backend::for_each_cell_at(point, visit);

    // A point between a curved interface and its chord belongs to the side
    // that the curve says. So each coarse cell that has it finds its own place.
    const Space &space = data->current();
    Vec2         place;
    const auto   has_point = [&](const unsigned int cell) {
      const Triangle whole = problem.mesh.triangle(cell);
      return cell == coarse_cell ||
             (norm(point - whole.center()) < 2 * whole.diameter() &&
              depth_in_reference_cell(
                  problem.cell_map(cell).reference_point(point)) >=
                -1e-10 - 1e-14 * norm(point) * whole.diameter() / whole.area());
    };
    const auto holds_place = [&](const Triangle &triangle) {
      return depth_in_reference_cell(triangle.reference_point(place)) >=
             -std::min(1e-10 + 1e-14 * norm(place) * triangle.diameter() /
                                 triangle.area(),
                       1.);
    };
    unsigned int latest  = no_index;
    bool         is_near = false;
    for (unsigned int p = space.mesh->first_owned; p < space.mesh->end_owned;
         ++p)
      {
        const Patch &patch = space.patch(p);
        if (std::exchange(latest, patch.coarse_cell) != patch.coarse_cell)
          {
            is_near = has_point(latest);
            place =
              is_near ? closest_in_patches(*space.mesh, latest, point) : point;
          }
        if (!is_near || !holds_place(patch.triangle))
          continue;
        const Vec2 at = patch.n * patch.triangle.reference_point(place);
        for (int j = std::max(static_cast<int>(at.y) - 1, 0); j <= at.y + 1;
             ++j)
          for (int i = std::max(static_cast<int>(at.x) - 1, 0); i <= at.x + 1;
               ++i)
            for (const bool down : {false, true})
              if (const LatticeCell cell{p, down, i, j};
                  i + j + (down ? 1 : 0) < patch.n &&
                  holds_place(patch.cell(down, i, j)))
                {
                  const PatchCell found = space.element_cell(cell);
                  visit(found, space.all_masters(cell).data(),
                        found.reference_point(point));
                }
      }
  }

  std::pair<Triangle, CellIndices>
  Lattice::locate(const unsigned int coarse_cell, const Vec2 point) const
  {
    const Space              &space   = data->current();
    const std::vector<Patch> &patches = space.mesh->patches;
    require(communicator.size() == 1 &&
              coarse_cell < discretization->problem().mesh.triangles.size(),
            "Cells can be located on one rank only, and within a cell of the "
            "coarse mesh.");
    if (data->first_patches.empty())
      {
        data->first_patches.resize(
          discretization->problem().mesh.triangles.size());
        for (unsigned int p = patches.size(); p-- > 0;)
          data->first_patches[patches[p].coarse_cell] = p;
      }

    const auto depth = [&](const unsigned int p) {
      return depth_in_reference_cell(
        patches[p].triangle.reference_point(point));
    };
    unsigned int best = data->first_patches[coarse_cell];
    for (unsigned int p = best;
         p < patches.size() && patches[p].coarse_cell == coarse_cell &&
         depth(best) < 0;
         ++p)
      if (depth(p) > depth(best))
        best = p;
    const int         n     = patches[best].n;
    const Vec2        place = n * patches[best].triangle.reference_point(point);
    const int         j     = static_cast<int>(std::clamp(place.y, 0., n - 1.));
    const int         i = static_cast<int>(std::clamp(place.x, 0., n - 1. - j));
    const LatticeCell cell{best, place.x + place.y > i + j + 1 && i + j + 1 < n,
                           i, j};
    return {space.fine_cell(cell).triangle, space.masters(cell)};
  }
} // namespace CornerMG
