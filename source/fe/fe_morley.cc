#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/fe/element.h>
#include <cornermg/fe/fe_morley.h>

#include <deal.II/fe/fe_values.h>

namespace CornerMG
{
  using namespace dealii;

  namespace
  {
    /**
     * Fill in the shape functions of a cell at the reference points `point(q)`.
     */
    template <typename PointFunction, typename Output>
    void
    fill(const Triangle      &cell,
         const unsigned int   n_points,
         const PointFunction &point,
         const UpdateFlags    flags,
         Output              &output)
    {
      const Basis basis = Element::morley().basis(cell);
      for (unsigned int i = 0; i < basis.size(); ++i)
        {
          const Hessian h = basis[i].hessian(cell);
          for (unsigned int q = 0; q < n_points; ++q)
            {
              if ((flags & update_values) != 0)
                output.shape_values(i, q) = basis[i].value(point(q));
              if ((flags & update_gradients) != 0)
                output.shape_gradients(i, q) =
                  to_point(basis[i].gradient(cell, point(q)));
              if ((flags & update_hessians) != 0)
                output.shape_hessians(i, q) =
                  Tensor<2, 2>({{h.xx, h.xy}, {h.xy, h.yy}});
              if ((flags & update_3rd_derivatives) != 0)
                output.shape_3rd_derivatives(i, q) = 0;
            }
        }
    }

    [[noreturn]] void
    refuse(const char *const what, const char *const remedy)
    {
      internal::fail("FE_Morley has slopes among its unknowns and no ", what,
                     ". Use ", remedy, ".");
    }
  } // namespace

  FE_Morley::FE_Morley()
    : FiniteElement<2>(FiniteElementData<2>(std::vector<unsigned int>{1, 1, 0},
                                            ReferenceCells::Triangle,
                                            1,
                                            2,
                                            FiniteElementData<2>::L2),
                       std::vector<bool>(6, false),
                       std::vector<ComponentMask>(6, ComponentMask(1, true)))
  {
    // With these, VectorTools::interpolate() gets as far as the call that
    // throws.
    for (const Element::Node &node : Element::morley().nodes)
      generalized_support_points.push_back(to_point(node.reference_point()));
  }

  std::string
  FE_Morley::get_name() const
  {
    return Element::morley().name;
  }

  std::unique_ptr<FiniteElement<2>>
  FE_Morley::clone() const
  {
    return std::make_unique<FE_Morley>();
  }

  UpdateFlags
  FE_Morley::requires_update_flags(const UpdateFlags flags) const
  {
    return flags & (update_values | update_gradients | update_hessians |
                    update_3rd_derivatives);
  }

  std::pair<Table<2, bool>, std::vector<unsigned int>>
  FE_Morley::get_constant_modes() const
  {
    Table<2, bool> modes(1, n_dofs_per_cell());
    for (unsigned int v = 0; v < 3; ++v)
      modes(0, v) = true;
    return {modes, {0}};
  }

  FiniteElementDomination::Domination
  FE_Morley::compare_for_domination(const FiniteElement<2> &other,
                                    const unsigned int      codim) const
  {
    if (other.get_name() == get_name())
      return FiniteElementDomination::either_element_can_dominate;
    return codim > 0 && other.n_dofs_per_face() == 0 ?
             FiniteElementDomination::no_requirements :
             FiniteElementDomination::neither_element_dominates;
  }

  double
  FE_Morley::shape_value(unsigned int /*i*/, const Point<2> & /*point*/) const
  {
    refuse("reference shape functions",
           "FEValues, or CornerMG::SolutionTransferGraded to interpolate");
  }

  Tensor<1, 2>
  FE_Morley::shape_grad(unsigned int /*i*/, const Point<2> & /*point*/) const
  {
    refuse("reference shape functions", "FEValues");
  }

  Point<1>
  FE_Morley::unit_face_support_point(unsigned int /*index*/,
                                     unsigned int /*face*/) const
  {
    refuse("support points", "CornerMG::constrain_plate_boundary()");
  }

  void
  FE_Morley::convert_generalized_support_point_values_to_dof_values(
    const std::vector<Vector<double>> & /*point_values*/,
    std::vector<double> & /*dof_values*/) const
  {
    refuse("support points", "CornerMG::interpolate()");
  }

  void
  FE_Morley::get_interpolation_matrix(const FiniteElement<2> &source,
                                      FullMatrix<double>     &matrix) const
  {
    if (source.get_name() != get_name())
      refuse("interpolation matrix", "CornerMG::SolutionTransferGraded");
    matrix = IdentityMatrix(n_dofs_per_cell());
  }

  const FullMatrix<double> &
  FE_Morley::get_prolongation_matrix(
    unsigned int /*child*/, const RefinementCase<2> & /*refinement_case*/) const
  {
    refuse("prolongation matrix",
           "CornerMG::MGTransferGraded or CornerMG::SolutionTransferGraded");
  }

  const FullMatrix<double> &
  FE_Morley::get_restriction_matrix(
    unsigned int /*child*/, const RefinementCase<2> & /*refinement_case*/) const
  {
    refuse("restriction matrix",
           "CornerMG::MGTransferGraded or CornerMG::SolutionTransferGraded");
  }

  bool
  FE_Morley::hp_constraints_are_implemented() const
  {
    return true;
  }

  void
  FE_Morley::get_subface_interpolation_matrix(
    const FiniteElement<2> & /*source*/,
    unsigned int /*subface*/,
    FullMatrix<double> & /*matrix*/,
    unsigned int /*face*/) const
  {
    refuse("constraints for hanging nodes", "refine_global()");
  }

  std::unique_ptr<FE_Morley::InternalDataBase>
  FE_Morley::get_data(const UpdateFlags flags,
                      const Mapping<2> & /*mapping*/,
                      const Quadrature<2> &quadrature,
                      OutputData & /*output*/) const
  {
    // Stock functions that ask for the support points get none. In a release
    // build they go on with an empty quadrature, and this is where they can be
    // stopped.
    if (quadrature.size() == 0)
      refuse("support points",
             "CornerMG::map_dofs_to_nodes(), or a quadrature that has points");
    auto data         = std::make_unique<InternalDataBase>();
    data->update_each = requires_update_flags(flags);
    return data;
  }

  std::unique_ptr<FE_Morley::InternalDataBase>
  FE_Morley::get_subface_data(const UpdateFlags flags,
                              const Mapping<2> &mapping,
                              const Quadrature<1> & /*quadrature*/,
                              OutputData &output) const
  {
    // FEInterfaceValues asks for this whether or not it meets a subface, and
    // before deal.II 9.7 the subfaces of a triangle have no points.
    return get_data(flags, mapping, Quadrature<2>(Point<2>()), output);
  }

  void
  FE_Morley::fill_fe_values(
    const CellIterator &cell,
    CellSimilarity::Similarity /*similarity*/,
    const Quadrature<2> &quadrature,
    const Mapping<2> & /*mapping*/,
    const Mapping<2>::InternalDataBase & /*mapping_internal*/,
    const MappingData & /*mapping_data*/,
    const InternalDataBase &data,
    OutputData             &output) const
  {
    fill(
      to_triangle(cell), quadrature.size(),
      [&](const unsigned int q) { return to_vec2(quadrature.point(q)); },
      data.update_each, output);
  }

  void
  FE_Morley::fill_fe_face_values(
    const CellIterator       &cell,
    const unsigned int        face,
    const hp::QCollection<1> &quadrature,
    const Mapping<2> & /*mapping*/,
    const Mapping<2>::InternalDataBase & /*mapping_internal*/,
    const MappingData & /*mapping_data*/,
    const InternalDataBase &data,
    OutputData             &output) const
  {
    const Quadrature<1> &rule = quadrature[quadrature.size() == 1 ? 0 : face];
    // The points of a face are ordered from its own first vertex.
    const bool forward =
      cell->face(face)->vertex_index(0) == cell->vertex_index(face);
    fill(
      to_triangle(cell), rule.size(),
      [&](const unsigned int q) {
        return reference_face_point(face, forward ? rule.point(q)[0] :
                                                    1 - rule.point(q)[0]);
      },
      data.update_each, output);
  }

  void
  FE_Morley::fill_fe_subface_values(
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
