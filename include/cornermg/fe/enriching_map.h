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
   * The map E from the Morley space into the conforming space of Hsieh, Clough
   * and Tocher (Zhao 2004, section 2). It keeps the Morley unknowns and gives
   * each vertex the mean of the gradients around it, less what the edge
   * conditions forbid.
   *
   * The modified Morley method solves a_h(u, v) = φ(E v). That has a meaning
   * for every load φ in H⁻², also where φ(v) has none. The DoFHandler must be
   * serial.
   *
   * @code
   * const EnrichingMap enrich(dof_handler, {{1, EdgeCondition::clamped}});
   * enrich.add_point_load({0.3, 0.4}, 1., right_hand_side);
   * @endcode
   */
  class EnrichingMap
  {
  public:
    /** Boundary ids that @p conditions does not list are free. */
    EnrichingMap(
      const dealii::DoFHandler<2>                               &dof_handler,
      const std::map<dealii::types::boundary_id, EdgeCondition> &conditions);

    /** E v and its derivatives at a point. */
    PointValue
    evaluate(const dealii::Vector<double> &v, Vec2 point) const;

    /** Add the load φ(v) = force · v(point). */
    void
    add_point_load(Vec2                    point,
                   double                  force,
                   dealii::Vector<double> &right_hand_side) const;

    /**
     * Add the load φ(v) = ∫ f v + g · ∇v + H : ∇²v, where @p density gives f, g
     * and H at a point.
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
