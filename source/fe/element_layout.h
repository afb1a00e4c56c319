#ifndef cornermg_fe_element_layout_h
#define cornermg_fe_element_layout_h

#include <cornermg/fe/element.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/full_matrix.h>

#include <bitset>
#include <map>

#include "grid/child_place.h"

namespace CornerMG::internal
{
  /** The definition behind one of the six classes that have one, or null. */
  const Element *
  find_element(const dealii::FiniteElement<2> &fe);

  /**
   * The element of a DoFHandler; refuses one without unknowns or with several
   * elements.
   */
  const dealii::FiniteElement<2> &
  only_element_of(const dealii::DoFHandler<2> &dof_handler);

  /**
   * What each unknown of a deal.II element is, and where. It serves scalar
   * elements with support points, FE_Morley, FE_SimplexHierarchical, and
   * systems of these. The element must outlive it.
   */
  class ElementLayout
  {
  public:
    struct Unknown
    {
      /** The scalar element that it belongs to, and its number there. */
      const dealii::FiniteElement<2> *base;
      unsigned int                    index;

      unsigned int component;

      /** Its place in the reference cell. */
      Vec2 point;

      /** The faces through which other cells share it; none if it is inside. */
      std::bitset<4> faces;

      bool is_morley;

      /** Whether it is a coefficient of FE_SimplexHierarchical. */
      bool is_hierarchical;

      /**
       * The factor, 1 or -1, between its reference function and that of a cell.
       */
      double
      sign_on(const Triangle &cell) const;

      /** Whether it is Morley's slope across a face, and not a value. */
      bool
      is_slope() const
      {
        return is_morley && index >= 3;
      }

      /** The face of a slope. */
      unsigned int
      slope_face() const
      {
        return index - 3;
      }

      /** Whether a condition on one of its faces prescribes it. */
      bool
      is_held_by(const EdgeCondition condition) const
      {
        return Element::Node{false, 0, is_slope()}.is_held_by(condition);
      }
    };

    /** Refuses an element that it does not serve. */
    explicit ElementLayout(const dealii::FiniteElement<2> &fe);

    const dealii::FiniteElement<2> &fe;
    std::vector<Unknown>            unknowns;
    bool                            has_slopes = false;
    bool                            has_signs  = false;

    /** Whether its functions have one value at each unknown of a finer mesh. */
    bool is_single_valued = true;
  };

  /**
   * Takes the unknowns of one element on a cell to another's on a part of it.
   */
  class CellInterpolation
  {
  public:
    /** The two must have as many components, and outlive this object. */
    CellInterpolation(const ElementLayout &from, const ElementLayout &to);

    /**
     * Entry (i, j) is unknown i on the part, applied to shape function j on the
     * cell. It lasts until the next call.
     */
    const dealii::FullMatrix<double> &
    matrix(const Triangle &cell, const ChildPlace &part);

  private:
    void
    compute(const Triangle             &cell,
            const ChildPlace           &part,
            dealii::FullMatrix<double> &result) const;

    /** The same if an element has signs, and without these. */
    void
    compute_by_moments(const Triangle             &cell,
                       const ChildPlace           &part,
                       dealii::FullMatrix<double> &result) const;

    const dealii::FullMatrix<double> &
    unsigned_matrix(const Triangle &cell, const ChildPlace &part);

    const ElementLayout &from;
    const ElementLayout &to;

    /** Without slopes, all cells with the same place share one matrix. */
    std::map<std::array<double, 6>, dealii::FullMatrix<double>> known;
    dealii::FullMatrix<double>                                  latest;
    dealii::FullMatrix<double>                                  with_signs;
  };
} // namespace CornerMG::internal

#endif
