#include <cornermg/fe/interpolation.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_tools.h>

#include "fe/sample_elements.h"
#include "grid/graded_space.h"

namespace Testing
{
  using Vector = dealii::Vector<double>;

  TEST(Morley, TakesSlopesFromValuesIfAFunctionHasNoGradient)
  {
    // The function has no values outside the square.
    const Formula formula = Formula::parse("x^4 - 3 * x^2 * y + y^3 + x");
    const dealii::ScalarFunctionFromFunctionObject<2> values(
      [&](const dealii::Point<2> &p) {
        return std::min(p[0], p[1]) < 0 || std::max(p[0], p[1]) > 1 ?
                 NAN :
                 formula(to_vec2(p));
      });
    const GradedSpace space(FE_Morley(), 2, Domains::square());
    Vector            found(space.dof_handler.n_dofs()), expected(found);
    CornerMG::interpolate(space.dof_handler, values, found);
    CornerMG::interpolate(space.dof_handler, FormulaFunction(formula),
                          expected);
    EXPECT_LT((found -= expected).l2_norm(), 1e-11);

    dealii::AffineConstraints<double> constraints;
    constrain_plate_boundary(space.dof_handler, 2, EdgeCondition::clamped,
                             values, constraints);
    EXPECT_EQ(constraints.n_constraints(), 9U);
    for (const auto &line : constraints.get_lines())
      EXPECT_NEAR(line.inhomogeneity, expected[line.index], 1e-11);
  }

  TEST(Morley, TakesFunctionsThatGiveOnlyVectorsOrLists)
  {
    using Point = dealii::Point<2>;
    static const Polynomials exact({2, 2});
    struct OnlyVectors : dealii::Function<2>
    {
      using Function::Function;
      void
      vector_value(const Point &p, Vector &values) const override
      {
        exact.vector_value(p, values);
      }
    };
    struct OnlyLists : dealii::Function<2>
    {
      using Function::Function;
      void
      value_list(const std::vector<Point> &points,
                 std::vector<double>      &values,
                 const unsigned int        component) const override
      {
        exact.value_list(points, values, component);
      }
    };
    const GradedSpace space(dealii::FESystem<2>(FE_Morley(), 2), 1);
    Vector            found(space.dof_handler.n_dofs()), expected(found);
    CornerMG::interpolate(space.dof_handler, exact, expected);
    CornerMG::interpolate(space.dof_handler, OnlyVectors(2), found);
    EXPECT_LT((found -= expected).l2_norm(), 1e-10);
    CornerMG::interpolate(space.dof_handler, OnlyLists(2), found);
    EXPECT_LT((found -= expected).l2_norm(), 1e-10);
  }

  TEST(Morley, HasItsBoundaryConstrainedByComponent)
  {
    const dealii::FESystem<2> fe(dealii::FE_SimplexP<2>(2), 1, FE_Morley(), 1);
    const GradedSpace         space(fe, 1, Domains::square());
    const Polynomials         exact({2, 2});
    const auto mask = fe.component_mask(dealii::FEValuesExtractors::Scalar(1));
    const dealii::IndexSet plate =
      dealii::DoFTools::extract_dofs(space.dof_handler, mask);
    dealii::AffineConstraints<double> constraints;
    constrain_plate_boundary(space.dof_handler, 1,
                             EdgeCondition::simply_supported, exact,
                             constraints, mask);
    EXPECT_EQ(constraints.n_constraints(), 3U);
    const auto nodes = map_dofs_to_nodes(space.dof_handler, mask);
    EXPECT_EQ(nodes.size(), plate.n_elements());
    for (const auto &line : constraints.get_lines())
      {
        EXPECT_TRUE(plate.is_element(line.index));
        EXPECT_NEAR(line.inhomogeneity, exact.value(nodes.at(line.index), 1),
                    1e-14);
      }
    EXPECT_REFUSED(constrain_plate_boundary(space.dof_handler, 1,
                                            EdgeCondition::clamped, exact,
                                            constraints,
                                            dealii::ComponentMask(3, true)),
                   "mask has 3");
  }

  TEST(Morley, RefusesWhatWouldCrashInDealII)
  {
    const GradedSpace     space(FE_Morley(), 1);
    dealii::DoFHandler<2> other(space.triangulation);
    other.distribute_dofs(dealii::FE_SimplexP<2>(2));
    Vector plate(space.dof_handler.n_dofs()), lagrange(other.n_dofs());
    EXPECT_REFUSED(dealii::FETools::interpolate(other, lagrange,
                                                space.dof_handler, plate),
                   "SolutionTransferGraded");
    EXPECT_REFUSED(dealii::FETools::interpolate(space.dof_handler, plate, other,
                                                lagrange),
                   "SolutionTransferGraded");

    const auto locate = [&]() {
      using namespace dealii;
      std::vector<Point<2>> points(plate.size());
      const Mapping<2>     &mapping =
        get_default_linear_mapping(space.triangulation);
      DoFTools::map_dofs_to_support_points(mapping, space.dof_handler, points);
    };
#ifdef DEBUG
    dealii::deal_II_exceptions::disable_abort_on_exception();
    EXPECT_THROW(locate(), dealii::FiniteElement<2>::ExcFEHasNoSupportPoints);
#else
    EXPECT_REFUSED(locate(), "map_dofs_to_nodes");
#endif
  }
} // namespace Testing
