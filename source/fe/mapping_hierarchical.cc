#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/fe/fe_simplex_hierarchical.h>
#include <cornermg/fe/mapping_hierarchical.h>

#include <deal.II/base/scalar_polynomials_base.h>
#include <deal.II/fe/fe_poly.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "fe/hierarchical_basis.h"
#include "grid/curves.h"

namespace CornerMG
{
  namespace
  {
    using CellIterator = dealii::Triangulation<2>::cell_iterator;
    using dealii::Point;
    using dealii::Tensor;

    /**
     * The functions of the element on the reference cell, where no edge is
     * reversed.
     */
    class Polynomials : public dealii::ScalarPolynomialsBase<2>
    {
    public:
      explicit Polynomials(const unsigned int degree)
        : dealii::ScalarPolynomialsBase<2>(
            degree, internal::Hierarchical::n_functions(degree))
      {
      }

      void
      evaluate(const Point<2>            &point,
               std::vector<double>       &values,
               std::vector<Tensor<1, 2>> &gradients,
               std::vector<Tensor<2, 2>> &hessians,
               std::vector<Tensor<3, 2>> &third,
               std::vector<Tensor<4, 2>> &fourth) const override
      {
        if (!third.empty() || !fourth.empty())
          refuse();
        for (unsigned int i = 0; i < values.size(); ++i)
          values[i] = compute_value(i, point);
        for (unsigned int i = 0; i < gradients.size(); ++i)
          gradients[i] = compute_grad(i, point);
        for (unsigned int i = 0; i < hessians.size(); ++i)
          hessians[i] = compute_grad_grad(i, point);
      }

      double
      compute_value(const unsigned int i, const Point<2> &point) const override
      {
        return at(point)[i].value;
      }

      Tensor<1, 2>
      compute_grad(const unsigned int i, const Point<2> &point) const override
      {
        return to_point(at(point)[i].gradient);
      }

      Tensor<2, 2>
      compute_grad_grad(const unsigned int i,
                        const Point<2>    &point) const override
      {
        const Hessian h = at(point)[i].hessian;
        return Tensor<2, 2>({{h.xx, h.xy}, {h.xy, h.yy}});
      }

      Tensor<1, 2>
      compute_1st_derivative(const unsigned int i,
                             const Point<2>    &point) const override
      {
        return compute_grad(i, point);
      }

      Tensor<2, 2>
      compute_2nd_derivative(const unsigned int i,
                             const Point<2>    &point) const override
      {
        return compute_grad_grad(i, point);
      }

      Tensor<3, 2>
      compute_3rd_derivative(unsigned int /*i*/,
                             const Point<2> & /*point*/) const override
      {
        refuse();
      }

      Tensor<4, 2>
      compute_4th_derivative(unsigned int /*i*/,
                             const Point<2> & /*point*/) const override
      {
        refuse();
      }

      std::string
      name() const override
      {
        return "Hierarchical";
      }

      std::unique_ptr<dealii::ScalarPolynomialsBase<2>>
      clone() const override
      {
        return std::make_unique<Polynomials>(degree());
      }

    private:
      [[noreturn]] static void
      refuse()
      {
        internal::fail("MappingHierarchical has no third derivatives. Leave "
                       "out the flags that need them.");
      }

      /** MappingFE asks for one function after the other at each point. */
      const std::vector<PointValue> &
      at(const Point<2> &point) const
      {
        thread_local std::pair<Point<2>, std::vector<PointValue>> latest;
        if (latest.first != point || latest.second.size() != n())
          latest = {point,
                    internal::Hierarchical::evaluate(degree(), to_vec2(point))};
        return latest.second;
      }
    };

    /** MappingFE takes its polynomials from an FE_Poly. */
    class ReferenceBasis : public dealii::FE_Poly<2>
    {
    public:
      explicit ReferenceBasis(const unsigned int degree)
        : ReferenceBasis(FE_SimplexHierarchical(degree))
      {
      }

      std::string
      get_name() const override
      {
        return "ReferenceBasis";
      }

      std::unique_ptr<dealii::FiniteElement<2>>
      clone() const override
      {
        return std::make_unique<ReferenceBasis>(degree);
      }

    private:
      explicit ReferenceBasis(const dealii::FiniteElementData<2> &layout)
        : dealii::FE_Poly<2>(Polynomials(layout.degree),
                             layout,
                             std::vector<bool>(layout.n_dofs_per_cell(), false),
                             std::vector(layout.n_dofs_per_cell(),
                                         dealii::ComponentMask(1, true)))
      {
        // MappingFE counts these, and has no other use for them here.
        unit_support_points.resize(n_dofs_per_cell());
      }
    };
  } // namespace

  MappingHierarchical::MappingHierarchical(const unsigned int degree)
    : dealii::MappingFE<2>(ReferenceBasis(degree))
  {
  }

  std::unique_ptr<dealii::Mapping<2>>
  MappingHierarchical::clone() const
  {
    return std::make_unique<MappingHierarchical>(get_degree());
  }

  dealii::BoundingBox<2>
  MappingHierarchical::get_bounding_box(const CellIterator &cell) const
  {
    constexpr unsigned int n = 16;
    std::vector<Point<2>>  points;
    for (unsigned int f = 0; f < 3; ++f)
      for (unsigned int i = 0; i < n; ++i)
        points.push_back(point_on_face(cell, f, 1. * i / n));
    // The margin covers the curve between the points.
    dealii::BoundingBox<2> box(points);
    box.extend(cell->diameter() / (n * n));
    return box;
  }

  Point<2>
  MappingHierarchical::point_on_face(const CellIterator &cell,
                                     const unsigned int  face,
                                     const double        t) const
  {
    const Point<2> from = cell->vertex(face);
    const Point<2> to   = cell->vertex((face + 1) % 3);
    if (t == 0 || t == 1)
      return t == 0 ? from : to;
    return cell->face(face)->manifold_id() ==
               dealii::numbers::flat_manifold_id ?
             from + t * (to - from) :
             internal::point_between(cell->face(face)->get_manifold(), from, to,
                                     t);
  }

  internal::Compatibility::MappingPoints<Point<2>>
  MappingHierarchical::compute_mapping_support_points(
    const CellIterator &cell) const
  {
    namespace Hierarchical = internal::Hierarchical;
    const unsigned int                               degree = get_degree();
    internal::Compatibility::MappingPoints<Point<2>> coefficients(
      Hierarchical::n_functions(degree));
    for (unsigned int f = 0; f < 3; ++f)
      {
        const Point<2> from = coefficients[f] = point_on_face(cell, f, 0);
        const Point<2> to                     = point_on_face(cell, f, 1);
        // Round-off would bend the smallest cells.
        const double noise = 1e-15 * (from.norm() + to.norm());
        for (unsigned int axis = 0; axis < 2; ++axis)
          {
            const std::vector<double> along = Hierarchical::face_coefficients(
              degree,
              [&](const double t) {
                const double rest =
                  (point_on_face(cell, f, t) - from - t * (to - from))[axis];
                return std::abs(rest) > noise ? rest : 0;
              },
              degree + 1);
            for (unsigned int k = 2; k <= degree; ++k)
              coefficients[Hierarchical::on_face(degree, f, k)][axis] =
                along[k - 2];
          }
      }
    return coefficients;
  }
} // namespace CornerMG
