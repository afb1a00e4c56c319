#ifndef cornermg_fe_enriching_map_h
#define cornermg_fe_enriching_map_h

#include <cornermg/corners/exponents.h>
#include <cornermg/fe/hsieh_clough_tocher.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector.h>

#include <functional>
#include <map>

namespace CornerMG
{
  /**
   * The map @f$E@f$ from the Morley space into the conforming space of Hsieh,
   * Clough and Tocher (Zhao 2004, section 2). It keeps the Morley unknowns, and
   * gives each vertex @f$x@f$ the mean of the gradients on the @f$n@f$ cells
   * around it,
   * @f[
   *   \nabla (E v)(x) = \frac{1}{n} \sum_{T \ni x} \nabla v|_T(x),
   * @f]
   * less what the edge conditions forbid.
   *
   * A Morley function jumps across edges, so it has no value at a point of one.
   * The modified Morley method solves @f$a_h(u, v) = \varphi(E v)@f$, which has
   * a meaning for every load @f$\varphi@f$ in @f$H^{-2}@f$, a point force too.
   *
   * @code
   * const EnrichingMap enrich(dof_handler, {{1, EdgeCondition::clamped}});
   * enrich.add_point_load({0.3, 0.4}, 1., right_hand_side);
   * const double deflection = enrich.evaluate(solution, {0.5, 0.5}).value;
   * @endcode
   */
  class EnrichingMap
  {
  public:
    /**
     * @param dof_handler Has FE_Morley alone, on a serial triangulation.
     * @param conditions The condition of each boundary id. The others are free.
     */
    EnrichingMap(
      const dealii::DoFHandler<2>                               &dof_handler,
      const std::map<dealii::types::boundary_id, EdgeCondition> &conditions);

    /**
     * @f$E v@f$ and its first and second derivatives.
     *
     * @param v The unknowns of a Morley function.
     * @param point A point of the domain.
     */
    PointValue
    evaluate(const dealii::Vector<double> &v, Vec2 point) const;

    /**
     * Add the load @f$\varphi(v) = F \, v(x)@f$.
     *
     * @param point The point @f$x@f$.
     * @param force The force @f$F@f$.
     * @param right_hand_side Has one entry for each unknown. Apply your
     * constraints to it afterward.
     */
    void
    add_point_load(Vec2                    point,
                   double                  force,
                   dealii::Vector<double> &right_hand_side) const;

    /**
     * Add the load
     * @f$\varphi(v) = \int f v + g \cdot \nabla v + H : \nabla^2 v@f$.
     *
     * @param density Gives @f$f@f$, @f$g@f$ and @f$H@f$ at a point, as its
     * value, gradient and Hessian.
     * @param right_hand_side As for add_point_load().
     */
    void
    add_load(const std::function<PointValue(Vec2)> &density,
             dealii::Vector<double>                &right_hand_side) const;

  private:
    struct Cell
    {
      Triangle                                     triangle;
      std::array<unsigned int, 3>                  vertices;
      std::vector<dealii::types::global_dof_index> dofs;
    };

    const Cell &
    cell_at(Vec2 point) const;

    /** Call `visit(i, dof, weight)` for each term of each unknown i of E v. */
    template <typename Visitor>
    void
    for_each_term(const Cell &cell, const Visitor &visit) const;

    void
    require_fit(const dealii::Vector<double> &vector) const;

    dealii::types::global_dof_index n_dofs;
    std::vector<Cell>               cells;

    /**
     * For each vertex, the gradient of E v there as a sum over unknowns of v.
     */
    std::vector<std::map<dealii::types::global_dof_index, Vec2>> gradients;
  };
} // namespace CornerMG

#endif
