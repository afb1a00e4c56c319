#ifndef cornermg_forms_cell_h
#define cornermg_forms_cell_h

#include <cornermg/fe/element.h>

namespace CornerMG
{
  /** A straight triangle of some level. */
  struct FineCell
  {
    Triangle     triangle;
    unsigned int coarse_cell;
    unsigned int level;
  };

  /** A face of a FineCell. */
  struct FineFace
  {
    FineCell     cell;
    unsigned int number;
  };

  /** What an unknown of a cell stands for. */
  struct Unknown
  {
    unsigned int component;

    /** Whether it is a slope across a face, and not a value. */
    bool is_slope;

    /** Bit f is set if the cell shares it through face f. */
    unsigned int faces;

    bool
    lies_on_face(const unsigned int face) const
    {
      return (faces >> face & 1U) != 0;
    }
  };

  /** The shape functions of a cell at some points, as `FEValues` has them. */
  struct Shapes
  {
    /** Shape function @p i at point @p q, in its one component. */
    const PointValue &
    operator()(const unsigned int q, const unsigned int i) const
    {
      return values[q * n_shapes + i];
    }

    /** Make room for a new table. */
    void
    resize(const std::size_t n_points, const unsigned int n_unknowns)
    {
      n_shapes = n_unknowns;
      points.resize(n_points);
      values.resize(n_points * n_unknowns);
    }

    struct Point
    {
      Vec2   place;
      double weight;

      /** On a face: the outward unit normal. */
      Vec2 normal;
    };

    unsigned int            n_shapes = 0;
    std::vector<Point>      points;
    std::vector<PointValue> values;
  };

  /** A square block of numbers in memory that someone else owns. */
  struct CellMatrix
  {
    CellMatrix(double *const first, const unsigned int stride)
      : first(first)
      , stride(stride)
    {
    }

    CellMatrix(LocalMatrix &matrix)
      : CellMatrix(matrix[0].data(), max_dofs_per_cell)
    {
    }

    double &
    operator()(const unsigned int i, const unsigned int j) const
    {
      return first[i * stride + j];
    }

    double      *first;
    unsigned int stride;
  };

  /**
   * A cell as a weak form sees it: tables of its shape functions, whatever its
   * shape, its element and its back end. Weak forms, loads and results are
   * written once against this class. ElementCell fills the tables for straight
   * triangles with a simple Element; for all others, the assembled back end
   * fills them from `FEValues`.
   */
  class Cell
  {
  public:
    virtual ~Cell() = default;

    virtual const std::vector<Unknown> &
    unknowns() const = 0;

    /** Fill @p shapes for a rule that is exact up to @p degree. */
    virtual void
    tabulate(unsigned int degree, Shapes &shapes) const = 0;

    /** Fill them for the Gauss rule with @p n_points on a face. */
    virtual void
    tabulate_face(unsigned int face,
                  unsigned int n_points,
                  Shapes      &shapes) const = 0;

    /**
     * Fill them at points of the reference cell, with the cell's area as their
     * weight.
     */
    virtual void
    tabulate_at(const std::vector<Vec2> &references, Shapes &shapes) const = 0;

    /** The place of an unknown. */
    virtual Vec2
    node(unsigned int i) const = 0;

    /**
     * For a quadrilateral, the face as that of a triangle to the cell's center.
     */
    virtual FineFace
    face(unsigned int number) const = 0;

    /** The cell itself if it is a scalar ElementCell; otherwise null. */
    virtual const FineCell *
    simple() const = 0;

    /** The triangle of the coarse mesh whose material it has. */
    unsigned int coarse_cell = 0;

    unsigned int n_faces = 3;

    /**
     * If cells have degrees of their own, that of this one; its strains have
     * one less. Zero stands for the method's.
     */
    unsigned int own_degree = 0;
  };

  /**
   * A straight triangle with a copy of an Element for each component, one after
   * the other.
   */
  class ElementCell : public Cell
  {
  public:
    ElementCell(const Element     &element,
                const FineCell    &cell,
                const unsigned int n_components = 1)
      : element(element)
      , fine(cell)
      , n_copies(n_components)
    {
      coarse_cell = cell.coarse_cell;
    }

    const std::vector<Unknown> &
    unknowns() const final;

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
      return {fine, number};
    }

    const FineCell *
    simple() const final
    {
      return n_copies == 1 ? &fine : nullptr;
    }

  private:
    const Element &element;
    FineCell       fine;
    unsigned int   n_copies;
  };

  /**
   * One component of a finite element function at a point of a table.
   * Derivatives come from differences of the values, so that a constant has
   * none, however stiff its region is.
   *
   * @param cell The cell.
   * @param shapes Its table.
   * @param q The point.
   * @param vector The entries of the function.
   * @param indices The places among them of the cell's unknowns.
   * @param component The component.
   */
  PointValue
  evaluate(const Cell         &cell,
           const Shapes       &shapes,
           unsigned int        q,
           const double       *vector,
           const unsigned int *indices,
           unsigned int        component = 0);
} // namespace CornerMG

#endif
