#ifndef cornermg_assembled_equal_cells_h
#define cornermg_assembled_equal_cells_h

#include <cornermg/forms/discretization.h>

namespace CornerMG::internal
{
  /**
   * Keeps the matrices of the latest cells. Most cells are translates of one
   * that came shortly before, up to the round-off of their coordinates.
   */
  class EqualCells
  {
  public:
    /** Whether translates have one matrix. Slopes may differ in sign. */
    static bool
    serves(const Discretization &method)
    {
      return method.form().is_uniform && !method.element().has_slopes() &&
             method.problem().has_piecewise_constant_coefficient();
    }

    /** It stays valid until the next call. */
    const LocalMatrix &
    matrix(const Discretization &method, const FineCell &cell)
    {
      const Triangle &t    = cell.triangle;
      const auto      size = [](const Vec2 v) {
        return std::abs(v.x) + std::abs(v.y);
      };
      const double tolerance =
        std::min(1e-15 * size(t.origin),
                 2e-12 * t.area() / (size(t.edge_1) + size(t.edge_2)));
      for (unsigned int k = 0; k < capacity; ++k)
        if (size(cells[k].triangle.edge_1 - t.edge_1) +
                size(cells[k].triangle.edge_2 - t.edge_2) <=
              tolerance &&
            cells[k].coarse_cell == cell.coarse_cell)
          return matrices[k];
      latest                  = (latest + 1) % capacity;
      cells[latest]           = cell;
      return matrices[latest] = method.cell_matrix(cell);
    }

  private:
    /** A cell may begin at any of its vertices, and may be turned by half. */
    static constexpr unsigned int capacity = 6;

    std::array<FineCell, capacity>    cells    = {};
    std::array<LocalMatrix, capacity> matrices = {};
    unsigned int                      latest   = 0;
  };
} // namespace CornerMG::internal

#endif
