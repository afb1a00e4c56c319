#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/fe/fe_simplex_hierarchical.h>

#include <deal.II/fe/fe_values.h>

#include "fe/hierarchical_basis.h"

namespace CornerMG
{
  using namespace dealii;
  namespace Hierarchical = CornerMG::internal::Hierarchical;

  namespace
  {
    /** The shape functions at each point of a rule. */
    using Tables = std::vector<std::vector<PointValue>>;

    struct Tabulated : FiniteElement<2>::InternalDataBase
    {
      Tables tables;
    };

    FiniteElementData<2>
    layout(const unsigned int degree)
    {
      internal::require(degree >= 1 && degree <= Hierarchical::highest_degree,
                        "FE_SimplexHierarchical has the degrees 1 to ",
                        Hierarchical::highest_degree, ", not ", degree, ".");
      return {std::vector<unsigned int>{1, degree - 1,
                                        Hierarchical::n_functions(degree) -
                                          3 * degree},
              ReferenceCells::Triangle, 1, degree, FiniteElementData<2>::H1};
    }

    /** Map the tables to a cell. */
    template <typename MappingData, typename Output>
    void
    fill(const unsigned int degree,
         const Triangle    &cell,
         const Tables      &tables,
         const MappingData &map,
         const UpdateFlags  flags,
         Output            &output)
    {
      for (unsigned int i = 0; i < Hierarchical::n_functions(degree); ++i)
        {
          const double sign = Hierarchical::sign(degree, i, cell);
          for (unsigned int q = 0; q < tables.size(); ++q)
            {
              const auto &[value, slope, h] = tables[q][i];
              if ((flags & update_values) != 0)
                output.shape_values(i, q) = sign * value;
              if ((flags & update_gradients) == 0)
                continue;
              const Tensor<2, 2> inverse   = map.inverse_jacobians[q];
              const Tensor<1, 2> gradient  = sign * (to_point(slope) * inverse);
              output.shape_gradients(i, q) = gradient;
              if ((flags & update_hessians) != 0)
                output.shape_hessians(i, q) =
                  sign * transpose(inverse) *
                    Tensor<2, 2>({{h.xx, h.xy}, {h.xy, h.yy}}) * inverse -
                  gradient * map.jacobian_pushed_forward_grads[q];
            }
        }
    }

    [[noreturn]] void
    refuse(const char *const what, const char *const remedy)
    {
      internal::fail("FE_SimplexHierarchical has coefficients as its unknowns, "
                     "with signs that depend on the cell, and no ",
                     what, ". Use ", remedy, ".");
    }

    Quadrature<2>
    make_rule(const unsigned int n)
    {
      internal::require(n >= 1 && n <= Hierarchical::highest_degree + 1,
                        "QGaussTriangle takes 1 to ",
                        Hierarchical::highest_degree + 1, ", not ", n, ".");
      std::vector<Point<2>> points;
      std::vector<double>   weights;
      for (const QuadraturePoint &q :
           triangle_rule(std::min(2 * n - 1, 2 * Hierarchical::highest_degree)))
        {
          points.push_back(to_point(q.point));
          weights.push_back(q.weight / 2);
        }
      return {points, weights};
    }
  } // namespace

  QGaussTriangle::QGaussTriangle(const unsigned int n)
    : Quadrature<2>(make_rule(n))
  {
  }

  FE_SimplexHierarchical::FE_SimplexHierarchical(const unsigned int degree)
    : FiniteElement<2>(
        layout(degree),
        std::vector<bool>(layout(degree).n_dofs_per_cell(), false),
        std::vector<ComponentMask>(layout(degree).n_dofs_per_cell(),
                                   ComponentMask(1, true)))
  {
    // With these, VectorTools::interpolate() gets as far as the call that
    // throws.
    for (const Vec2 vertex : reference_vertices)
      generalized_support_points.push_back(to_point(vertex));
  }

  std::string
  FE_SimplexHierarchical::get_name() const
  {
    return "FE_SimplexHierarchical<2>(" + std::to_string(degree) + ")";
  }

  std::unique_ptr<FiniteElement<2>>
  FE_SimplexHierarchical::clone() const
  {
    return std::make_unique<FE_SimplexHierarchical>(degree);
  }

  UpdateFlags
  FE_SimplexHierarchical::requires_update_flags(const UpdateFlags flags) const
  {
    internal::require(
      (flags & update_3rd_derivatives) == 0,
      "FE_SimplexHierarchical has no third derivatives. Leave out that flag.");
    UpdateFlags needed = flags & update_values;
    if ((flags & (update_gradients | update_hessians)) != 0)
      needed |= update_gradients | update_inverse_jacobians;
    if ((flags & update_hessians) != 0)
      needed |= update_hessians | update_jacobian_pushed_forward_grads;
    return needed;
  }

  std::pair<Table<2, bool>, std::vector<unsigned int>>
  FE_SimplexHierarchical::get_constant_modes() const
  {
    Table<2, bool> modes(1, n_dofs_per_cell());
    for (unsigned int v = 0; v < 3; ++v)
      modes(0, v) = true;
    return {modes, {0}};
  }

  bool
  FE_SimplexHierarchical::has_support_on_face(const unsigned int i,
                                              const unsigned int face) const
  {
    return i < 3 ? i == face || i == (face + 1) % 3 :
                   i < 3 * degree && (i - 3) / (degree - 1) == face;
  }

  FiniteElementDomination::Domination
  FE_SimplexHierarchical::compare_for_domination(const FiniteElement<2> &other,
                                                 const unsigned int codim) const
  {
    if (other.get_name() == get_name())
      return FiniteElementDomination::either_element_can_dominate;
    if (codim == 0 || other.n_dofs_per_face() > 0)
      refuse("constraints between different elements",
             "one degree on all cells");
    return FiniteElementDomination::no_requirements;
  }

  bool
  FE_SimplexHierarchical::hp_constraints_are_implemented() const
  {
    return true;
  }

  void
  FE_SimplexHierarchical::get_interpolation_matrix(
    const FiniteElement<2> &source, FullMatrix<double> &matrix) const
  {
    if (dynamic_cast<const FE_SimplexHierarchical *>(&source) == nullptr)
      refuse("interpolation matrix from other elements",
             "CornerMG::SolutionTransferGraded");
    const unsigned int common = std::min(degree, source.degree);
    matrix.reinit(n_dofs_per_cell(), source.n_dofs_per_cell());
    for (unsigned int f = 0; f < 3; ++f)
      {
        matrix(f, f) = 1;
        for (unsigned int k = 2; k <= common; ++k)
          matrix(Hierarchical::on_face(degree, f, k),
                 Hierarchical::on_face(source.degree, f, k)) = 1;
      }
    for (unsigned int i = 0; i + 3 * common < Hierarchical::n_functions(common);
         ++i)
      matrix(3 * degree + i, 3 * source.degree + i) = 1;
  }

  double
  FE_SimplexHierarchical::shape_value(unsigned int /*i*/,
                                      const Point<2> & /*point*/) const
  {
    refuse("reference shape functions",
           "FEValues, or CornerMG::SolutionTransferGraded to interpolate");
  }

  Tensor<1, 2>
  FE_SimplexHierarchical::shape_grad(unsigned int /*i*/,
                                     const Point<2> & /*point*/) const
  {
    refuse("reference shape functions", "FEValues");
  }

  Point<1>
  FE_SimplexHierarchical::unit_face_support_point(unsigned int /*index*/,
                                                  unsigned int /*face*/) const
  {
    refuse("support points", "CornerMG::interpolate_boundary_values()");
  }

  void
  FE_SimplexHierarchical::
    convert_generalized_support_point_values_to_dof_values(
      const std::vector<Vector<double>> & /*point_values*/,
      std::vector<double> & /*dof_values*/) const
  {
    refuse("support points", "CornerMG::interpolate()");
  }

  void
  FE_SimplexHierarchical::get_subface_interpolation_matrix(
    const FiniteElement<2> & /*source*/,
    unsigned int /*subface*/,
    FullMatrix<double> & /*matrix*/,
    unsigned int /*face*/) const
  {
    refuse("constraints for hanging nodes",
           "refine_global() or CornerMG::cut_geometric_layers()");
  }

  const FullMatrix<double> &
  FE_SimplexHierarchical::get_prolongation_matrix(
    unsigned int /*child*/, const RefinementCase<2> & /*refinement_case*/) const
  {
    refuse("prolongation matrix",
           "CornerMG::MGTransferGraded or CornerMG::SolutionTransferGraded");
  }

  const FullMatrix<double> &
  FE_SimplexHierarchical::get_restriction_matrix(
    unsigned int /*child*/, const RefinementCase<2> & /*refinement_case*/) const
  {
    refuse("restriction matrix",
           "CornerMG::MGTransferGraded or CornerMG::SolutionTransferGraded");
  }

  std::unique_ptr<FE_SimplexHierarchical::InternalDataBase>
  FE_SimplexHierarchical::get_data(const UpdateFlags flags,
                                   const Mapping<2> & /*mapping*/,
                                   const Quadrature<2> &quadrature,
                                   OutputData & /*output*/) const
  {
    // An empty rule comes from a stock function that has asked for the support
    // points, or from a QGaussSimplex of too high an order.
    if (quadrature.size() == 0)
      refuse("support points; or its quadrature has no points",
             "CornerMG::map_dofs_to_nodes(), or CornerMG::QGaussTriangle");
    auto data         = std::make_unique<Tabulated>();
    data->update_each = requires_update_flags(flags);
    for (const Point<2> &point : quadrature.get_points())
      data->tables.push_back(Hierarchical::evaluate(degree, to_vec2(point)));
    return data;
  }

  std::unique_ptr<FE_SimplexHierarchical::InternalDataBase>
  FE_SimplexHierarchical::get_subface_data(const UpdateFlags flags,
                                           const Mapping<2> &mapping,
                                           const Quadrature<1> & /*quadrature*/,
                                           OutputData &output) const
  {
    // As for FE_Morley: FEInterfaceValues always asks for this.
    return get_data(flags, mapping, Quadrature<2>(Point<2>()), output);
  }

  void
  FE_SimplexHierarchical::fill_fe_values(
    const CellIterator &cell,
    CellSimilarity::Similarity /*similarity*/,
    const Quadrature<2> & /*quadrature*/,
    const Mapping<2> & /*mapping*/,
    const Mapping<2>::InternalDataBase & /*mapping_internal*/,
    const MappingData      &mapping_data,
    const InternalDataBase &data,
    OutputData             &output) const
  {
    fill(degree, to_triangle(cell), static_cast<const Tabulated &>(data).tables,
         mapping_data, data.update_each, output);
  }

  void
  FE_SimplexHierarchical::fill_fe_face_values(
    const CellIterator       &cell,
    const unsigned int        face,
    const hp::QCollection<1> &quadrature,
    const Mapping<2> & /*mapping*/,
    const Mapping<2>::InternalDataBase & /*mapping_internal*/,
    const MappingData      &mapping_data,
    const InternalDataBase &data,
    OutputData             &output) const
  {
    // The points of a face are ordered from its own first vertex.
    const bool forward =
      cell->face(face)->vertex_index(0) == cell->vertex_index(face);
    Tables tables;
    for (const Point<1> &t :
         quadrature[quadrature.size() == 1 ? 0 : face].get_points())
      tables.push_back(Hierarchical::evaluate(
        degree, reference_face_point(face, forward ? t[0] : 1 - t[0])));
    fill(degree, to_triangle(cell), tables, mapping_data, data.update_each,
         output);
  }

  void
  FE_SimplexHierarchical::fill_fe_subface_values(
    const CellIterator & /*cell*/,
    unsigned int /*face*/,
    unsigned int /*subface*/,
    const Quadrature<1> & /*quadrature*/,
    const Mapping<2> & /*mapping*/,
    const Mapping<2>::InternalDataBase & /*mapping_internal*/,
    const MappingData & /*mapping_data*/,
    const InternalDataBase & /*data*/,
    OutputData & /*output*/) const
  {
    refuse("hanging nodes", "global refinement");
  }
} // namespace CornerMG
