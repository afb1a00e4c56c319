#ifndef cornermg_lattice_patch_cell_h
#define cornermg_lattice_patch_cell_h

#include <cornermg/forms/cell.h>

#include <optional>

namespace CornerMG::internal
{
  /**
   * A cell of a patch: an ElementCell, or one of continuous P2 whose own shape
   * functions bend its faces into parabolas.
   */
  class PatchCell : public Cell
  {
  public:
    /** How far the midpoint of each face lies from that of its chord. */
    using Bulges = std::array<Vec2, 3>;

    PatchCell(const Element               &element,
              const FineCell              &cell,
              unsigned int                 n_components,
              const std::optional<Bulges> &bulges);

    const std::vector<Unknown> &
    unknowns() const final
    {
      return straight.unknowns();
    }

    void
    tabulate(unsigned int degree, Shapes &shapes) const final;

    void
    tabulate_face(unsigned int face,
                  unsigned int n_points,
                  Shapes      &shapes) const final;

    void
    tabulate_at(const std::vector<Vec2> &references,
                Shapes                  &shapes) const final;

    Vec2
    node(unsigned int i) const final;

    FineFace
    face(const unsigned int number) const final
    {
      return straight.face(number);
    }

    const FineCell *
    simple() const final
    {
      return bulges ? nullptr : straight.simple();
    }

    /** The reference coordinates of a point in the cell or close to it. */
    Vec2
    reference_point(Vec2 point) const;

  private:
    /**
     * Move a point of a table of the straight cell, and return the derivative
     * of that motion, as the image of the unit triangle.
     */
    Triangle
    bend(unsigned int q, Shapes &shapes) const;

    ElementCell           straight;
    std::optional<Bulges> bulges;
  };
} // namespace CornerMG::internal

#endif
