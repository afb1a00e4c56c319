#ifndef cornermg_hp_cell_h
#define cornermg_hp_cell_h

#include <cornermg/models/problem.h>

#include "grid/bisection.h"
#include "hp/tables.h"

namespace CornerMG::internal::Hp
{
  /**
   * A cell of a BisectionMesh with the unknowns of a Layout, under the map of
   * its coarse cell.
   *
   * For a plate, the Hessian of a shape function is the weak one: the
   * polynomial H of one degree less for which ∫ H : τ = ∫ ∇²u : τ + ∮ (σ -
   * ∂u/∂n) τ_nn holds with all such τ, where σ is the unknown slope. With it,
   * the plain weak form needs no penalty. For degree 1 this is Morley's
   * element.
   */
  class HierarchicalCell : public Cell
  {
  public:
    /** The map from the cell's own reference triangle, at a point. */
    struct Frame
    {
      /** Where data is read; see resolved_point(). */
      Vec2 place;

      /** The two derivatives of the map, as the edges of a triangle. */
      Triangle axes;

      std::array<Hessian, 2> bend;
    };

    /** The problem and the cell must outlive it. */
    HierarchicalCell(const Problem             &problem,
                     const BisectionMesh::Cell &cell,
                     unsigned int               degree);

    Frame
    frame(Vec2 reference) const;

    bool
    is_curved() const
    {
      return map.is_curved();
    }

    /** Whether its coordinates tell its vertices well apart. */
    bool
    is_resolved() const;

    /** The rule for integrals of data against its functions. */
    const Table &
    data_table() const;

    /**
     * Integrate weights of a value and of a gradient against the hierarchical
     * functions and the constant.
     *
     * @param weights For each point of the table, those of @p n functionals,
     * with the measure in them.
     * @return A column for each functional.
     */
    DenseMatrix
    integrate(const Table                   &table,
              const std::vector<PointValue> &weights,
              unsigned int                   n) const;

    const std::vector<Unknown> &
    unknowns() const override
    {
      return layout.unknowns;
    }

    void
    tabulate(unsigned int degree, Shapes &shapes) const override;

    /**
     * For a plate, the gradient there is the unknown slope times the normal.
     */
    void
    tabulate_face(unsigned int face,
                  unsigned int n_points,
                  Shapes      &shapes) const override;

    void
    tabulate_at(const std::vector<Vec2> &references,
                Shapes                  &shapes) const override;

    /** The same for the points of a table, with its weights. */
    void
    tabulate(const Table &table, Shapes &shapes) const;

    /** For the vertices their places, and for all others the center. */
    Vec2
    node(unsigned int i) const override;

    FineFace
    face(unsigned int number) const override;

    const FineCell *
    simple() const override
    {
      return nullptr;
    }

    const Layout &layout;

  private:
    /** All but the weak Hessians. With @p is_bent, there are the plain ones. */
    void
    map_table(const Table &table, bool is_bent, Shapes &shapes) const;

    /**
     * A row for each of Dubiner's polynomials, and the columns xx, yy and xy
     * for each unknown.
     */
    const DenseMatrix &
    weak_hessians() const;

    Strain   strain;
    CellMap  map;
    Triangle part;

    mutable DenseMatrix hessians;
  };
} // namespace CornerMG::internal::Hp

#endif
