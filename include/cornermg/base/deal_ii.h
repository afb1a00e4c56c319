#ifndef cornermg_base_deal_ii_h
#define cornermg_base_deal_ii_h

#include <cornermg/base/formula.h>

#include <deal.II/base/function.h>
#include <deal.II/base/point.h>

namespace CornerMG
{
  inline dealii::Point<2>
  to_point(const Vec2 point)
  {
    return {point.x, point.y};
  }

  inline Vec2
  to_vec2(const dealii::Tensor<1, 2> &point)
  {
    return {point[0], point[1]};
  }

  /** The geometry of a triangular deal.II cell. */
  template <typename CellIterator>
  Triangle
  to_triangle(const CellIterator &cell)
  {
    return Triangle::from_vertices(to_vec2(cell->vertex(0)),
                                   to_vec2(cell->vertex(1)),
                                   to_vec2(cell->vertex(2)));
  }

  /**
   * A Formula as a deal.II function, with exact first and second derivatives.
   */
  class FormulaFunction : public dealii::Function<2>
  {
  public:
    explicit FormulaFunction(const Formula &formula)
      : formula(formula)
      , first{{formula.derivative(0), formula.derivative(1)}}
      , second{{first[0].derivative(0), first[1].derivative(1),
                first[0].derivative(1)}}
    {
    }

    double
    value(const dealii::Point<2> &point,
          unsigned int /*component*/ = 0) const override
    {
      return formula(to_vec2(point));
    }

    dealii::Tensor<1, 2>
    gradient(const dealii::Point<2> &point,
             unsigned int /*component*/ = 0) const override
    {
      return to_point({first[0](to_vec2(point)), first[1](to_vec2(point))});
    }

    dealii::SymmetricTensor<2, 2>
    hessian(const dealii::Point<2> &point,
            unsigned int /*component*/ = 0) const override
    {
      dealii::SymmetricTensor<2, 2> result;
      for (unsigned int i = 0; i < 3; ++i)
        result.access_raw_entry(i) = second[i](to_vec2(point));
      return result;
    }

    double
    laplacian(const dealii::Point<2> &point,
              unsigned int /*component*/ = 0) const override
    {
      return trace(hessian(point));
    }

  private:
    Formula                formula;
    std::array<Formula, 2> first;
    std::array<Formula, 3> second;
  };
} // namespace CornerMG

#endif
