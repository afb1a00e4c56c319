#include <cornermg/multigrid/level_cells.h>

#include <deal.II/dofs/dof_handler.h>

#include "fe/element_layout.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Where a cell of @p fine lies in its parent on the level below. */
    ChildPlace
    place_of(const LevelCells       &fine,
             const LevelCells::Cell &child,
             const Triangle         &parent)
    {
      const dealii::Triangulation<2>::cell_iterator cell(
        &fine.dof_handler->get_triangulation(), static_cast<int>(fine.level),
        static_cast<int>(child.index));
      if (!fine.has_triangles)
        return place_in_parent(cell);
      // The points may have been moved off those of the triangulation.
      const auto &[a, b, c] = child.vertices;
      const Place place =
        straight_place(parent,
                       {fine.points[a], fine.points[b], fine.points[c]});
      return {place,
              lies_on_faces(place) ? place : place_in_parent(cell).mapped};
    }

    /**
     * The interpolation of values depends on the place of a child alone, and
     * nearly all children have one of four places.
     */
    class KnownPlaces
    {
    public:
      KnownPlaces(const Element &from, const Element &to)
        : from(from)
        , to(to)
      {
      }

      /** It stays valid until the next call. */
      const LocalMatrix &
      matrix(const Triangle &parent, const Place &place)
      {
        for (unsigned int k = 0; k < places.size(); ++k)
          if (std::equal(place.begin(), place.end(), places[k].begin(),
                         [](const Vec2 a, const Vec2 b) {
                           return std::abs(a.x - b.x) + std::abs(a.y - b.y) <
                                  1e-12;
                         }))
            return matrices[k];
        latest                  = (latest + 1) % places.size();
        places[latest]          = place;
        return matrices[latest] = to.interpolation(from, parent, place);
      }

    private:
      const Element             &from, &to;
      std::array<Place, 4>       places   = {};
      std::array<LocalMatrix, 4> matrices = {};
      unsigned int               latest   = 0;
    };

    /**
     * Average the rows that `interpolate(parent, place)` gives for each child;
     * its result takes a row and a column. If @p is_single_valued, one child is
     * enough for each row.
     */
    template <typename Interpolation>
    LevelMatrix
    average(const LevelCells    &coarse,
            const LevelCells    &fine,
            const bool           is_single_valued,
            const Interpolation &interpolate)
    {
      const Partition &partition     = fine.partition;
      const bool       is_same_level = coarse.level == fine.level;
      MatrixBuilder    builder(partition.communicator(), partition.n_owned(),
                               coarse.n_dofs_per_cell *
                                 (is_single_valued ? 1 : 2));

      // The owner of a parent has all its children as cells or ghosts.
      Buffer<float> counts(partition.n_local());
      for (const LevelCells::Cell &child : fine.cells)
        {
          const LevelCells::Cell *const parent =
            coarse.find(is_same_level ? child.index : child.parent);
          if (parent == nullptr || !parent->is_owned)
            continue;
          const unsigned int *const rows      = fine.dofs(child);
          const auto                is_needed = [&](const unsigned int row) {
            return !is_single_valued || counts[partition.to_local(row)] == 0;
          };
          if (std::none_of(rows, rows + fine.n_dofs_per_cell, is_needed))
            continue;

          const Triangle triangle = coarse.triangle(*parent);
          const auto     entry =
            interpolate(triangle, is_same_level ?
                                    ChildPlace() :
                                    place_of(fine, child, triangle));
          for (unsigned int i = 0; i < fine.n_dofs_per_cell; ++i)
            if (is_needed(rows[i]))
              {
                ++counts[partition.to_local(rows[i])];
                for (unsigned int j = 0; j < coarse.n_dofs_per_cell; ++j)
                  builder.add(rows[i], coarse.dofs(*parent)[j], entry(i, j));
              }
        }
      partition.compress(counts.begin());

      SparseRows<double> rows = builder.finish();
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        {
          require(counts[row] > 0,
                  "A cell and its first child belong to different ranks. "
                  "Partition the "
                  "levels with GridTools::partition_multigrid_levels().");
          for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
            rows.values[k] /= counts[row];
        }
      return {std::move(rows), coarse.partition.n_owned(),
              partition.communicator()};
    }
  } // namespace

  LevelMatrix
  make_prolongation(const LevelCells &coarse, const LevelCells &fine)
  {
    const bool is_same_level = coarse.level == fine.level;

    // The elements with a definition of their own need no virtual calls.
    if (coarse.element != nullptr && fine.element != nullptr)
      {
        const Element &from = *coarse.element;
        if (!from.has_slopes() && !fine.element->has_slopes())
          return average(coarse, fine, from.is_nested || is_same_level,
                         [known =
                            std::make_shared<KnownPlaces>(from, *fine.element)](
                           const Triangle &parent, const ChildPlace &place) {
                           return
                             [&matrix = known->matrix(parent, place.mapped)](
                               const unsigned int i, const unsigned int j) {
                               return matrix[i][j];
                             };
                         });
        return average(coarse, fine, from.is_nested || is_same_level,
                       [&](const Triangle &parent, const ChildPlace &place) {
                         return [matrix = fine.element->interpolation(
                                   from, parent,
                                   from.has_slopes() ?
                                     place.straight :
                                     place.mapped)](const unsigned int i,
                                                    const unsigned int j) {
                           return matrix[i][j];
                         };
                       });
      }

    const ElementLayout from(coarse.dof_handler->get_fe());
    const ElementLayout to(fine.dof_handler->get_fe());
    CellInterpolation   interpolation(from, to);
    return average(coarse, fine, from.is_single_valued || is_same_level,
                   [&](const Triangle &parent, const ChildPlace &place) {
                     return std::cref(interpolation.matrix(parent, place));
                   });
  }
} // namespace CornerMG::internal
