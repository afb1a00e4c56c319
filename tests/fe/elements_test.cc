#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/enriching_map.h>
#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/fe/fe_morley.h>
#include <cornermg/fe/interpolation.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include "grid/graded_space.h"

namespace Testing
{
  namespace
  {
    using namespace dealii;

    const FormulaFunction linear(Formula::parse("1 + 2 * x - 3 * y"));
    const FormulaFunction
      quadratic(Formula::parse("1 + x - y + 2 * x^2 - 3 * x * y + y^2"));

    Vector<double>
    scrambled(const unsigned int size)
    {
      Vector<double> vector(size);
      for (unsigned int i = 0; i < size; ++i)
        vector[i] = std::sin(1. + i * i);
      return vector;
    }

    double
    error_of(const DoFHandler<2>        &dof_handler,
             const Vector<double>       &u,
             const Function<2>          &exact,
             const VectorTools::NormType norm)
    {
      Vector<double> errors;
      VectorTools::integrate_difference(get_default_linear_mapping(
                                          dof_handler.get_triangulation()),
                                        dof_handler, u, exact, errors,
                                        QGaussSimplex<2>(3), norm);
      return errors.l2_norm();
    }

    /**
     * The largest jump at the midpoints of faces, of the value or of the normal
     * slope, found by mesh_loop.
     */
    double
    largest_jump(const DoFHandler<2> &dof_handler, const bool of_slope)
    {
      const Vector<double> u = scrambled(dof_handler.n_dofs());
      FEInterfaceValues<2> values(dof_handler.get_fe(), QGauss<1>(1),
                                  update_values | update_gradients |
                                    update_normal_vectors | update_JxW_values);
      using Cell         = DoFHandler<2>::active_cell_iterator;
      double     largest = 0;
      const auto on_face = [&](const Cell &cell, const unsigned int f,
                               const unsigned int sub, const Cell &other,
                               const unsigned int other_f,
                               const unsigned int other_sub, int &, int &) {
        values.reinit(cell, f, sub, other, other_f, other_sub);
        double jump = 0;
        for (const unsigned int i : values.dof_indices())
          jump += u[values.get_interface_dof_indices()[i]] *
                  (of_slope ? values.jump_in_shape_gradients(i, 0) *
                                values.get_normal_vectors()[0] * values.JxW(0) :
                              values.jump_in_shape_values(i, 0));
        largest = std::max(largest, std::abs(jump));
      };
      MeshWorker::mesh_loop(dof_handler.begin_active(), dof_handler.end(), {},
                            {}, 0, 0,
                            MeshWorker::assemble_own_interior_faces_once, {},
                            on_face, 1, 1000);
      return largest;
    }
  } // namespace

  TEST(Elements, AreKnownByName)
  {
    for (const std::string name :
         {"FE_MidpointDG<2>(1)", "FE_CrouzeixRaviart<2>(1)", "FE_Morley<2>(2)",
          "FESystem<2>[FE_Morley<2>(2)^2-FE_MidpointDG<2>(1)]"})
      EXPECT_EQ(FETools::get_fe_by_name<2>(name)->get_name(), name);
  }

  TEST(Elements, ReproduceTheirPolynomialsThroughVectorToolsAndDataOut)
  {
    for (const Element *const element : all_elements())
      {
        SCOPED_TRACE(element->name);
        const GradedSpace      space(*make_finite_element(*element), 2);
        const FormulaFunction &exact =
          element->degree == 1 ? linear : quadratic;
        Vector<double> u(space.dof_handler.n_dofs());
        CornerMG::interpolate(space.dof_handler, exact, u);
        EXPECT_LT(error_of(space.dof_handler, u, exact, VectorTools::H1_norm),
                  1e-12);

        AffineConstraints<double> none;
        none.close();
        VectorTools::project(space.dof_handler, none, QGaussSimplex<2>(3),
                             exact, u);
        EXPECT_LT(error_of(space.dof_handler, u, exact, VectorTools::L2_norm),
                  1e-9);

        struct Patches : DataOut<2>
        {
          using DataOut<2>::get_patches;
        } out;
        out.add_data_vector(space.dof_handler, u, "u");
        out.build_patches();
        for (const auto &patch : out.get_patches())
          ASSERT_NEAR(patch.data(0, 1), exact.value(patch.vertices[1]), 1e-5);
      }
  }

  TEST(Elements, WithSupportPointsWorkWithStockInterpolation)
  {
    for (const Element *const element :
         {&Element::midpoint(), &Element::crouzeix_raviart()})
      {
        const GradedSpace space(*make_finite_element(*element), 1);
        Vector<double>    u(space.dof_handler.n_dofs());
        VectorTools::interpolate(space.dof_handler, linear, u);
        EXPECT_LT(error_of(space.dof_handler, u, linear, VectorTools::H1_norm),
                  1e-12);
        std::map<types::global_dof_index, double> values;
        if (element->is_discontinuous)
          continue;
        VectorTools::interpolate_boundary_values(space.dof_handler, 5, linear,
                                                 values);
        EXPECT_EQ(values.size(), 4U);
        for (const auto &[dof, value] : values)
          EXPECT_NEAR(value, u[dof], 1e-14);
      }
  }

  TEST(Elements, WithoutContinuityRefuseHangingNodes)
  {
    for (const Element *const element :
         {&Element::morley(), &Element::crouzeix_raviart()})
      {
        Triangulation<2> triangulation;
        create_triangulation(Domains::square(), triangulation);
        triangulation.begin_active()->set_refine_flag();
        triangulation.execute_coarsening_and_refinement();
        DoFHandler<2> dof_handler(triangulation);
        dof_handler.distribute_dofs(*make_finite_element(*element));
        AffineConstraints<double> constraints;
        EXPECT_REFUSED(DoFTools::make_hanging_node_constraints(dof_handler,
                                                               constraints),
                       "hanging nodes");
      }
  }

  TEST(Elements, AreContinuousWhereTheyShouldBe)
  {
    // deal.II skips updates on translated cells only when it has a single
    // thread.
    const unsigned int n_threads = MultithreadInfo::n_threads();
    MultithreadInfo::set_thread_limit(1);
    EXPECT_LT(largest_jump(GradedSpace(FE_CrouzeixRaviart(), 2).dof_handler,
                           false),
              1e-13);
    EXPECT_GT(largest_jump(GradedSpace(FE_MidpointDG(), 2).dof_handler, false),
              1);
    for (const CoarseMesh &mesh : {Domains::square(), Domains::crack()})
      EXPECT_LT(largest_jump(GradedSpace(FE_Morley(), 3, mesh).dof_handler,
                             true),
                1e-12);
    MultithreadInfo::set_thread_limit(n_threads);
  }

  TEST(Morley, HasValuesAndHessiansOnFacesAlsoInASystem)
  {
    const FESystem<2>              fe(FE_Morley(), 1, FE_CrouzeixRaviart(), 1);
    const GradedSpace              space(fe, 1);
    const FormulaFunction *const   parts[2] = {&quadratic, &linear};
    FunctionFromFunctionObjects<2> exact(2);
    exact.set_function_values(
      {[&](const Point<2> &p) { return parts[0]->value(p); },
       [&](const Point<2> &p) { return parts[1]->value(p); }});
    exact.set_function_gradients(
      {[&](const Point<2> &p) { return parts[0]->gradient(p); },
       [&](const Point<2> &p) { return parts[1]->gradient(p); }});
    Vector<double> u(space.dof_handler.n_dofs());
    CornerMG::interpolate(space.dof_handler, exact, u);
    EXPECT_LT(error_of(space.dof_handler, u, exact, VectorTools::H1_norm),
              1e-12);

    const GradedSpace plate(FE_Morley(), 1);
    u.reinit(plate.dof_handler.n_dofs());
    CornerMG::interpolate(plate.dof_handler, quadratic, u);
    FEFaceValues<2>           values(plate.dof_handler.get_fe(), QGauss<1>(2),
                                     update_values | update_hessians |
                                       update_quadrature_points);
    std::vector<double>       found(2);
    std::vector<Tensor<2, 2>> hessians(2);
    for (const auto &cell : plate.dof_handler.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        {
          values.reinit(cell, f);
          values.get_function_values(u, found);
          values.get_function_hessians(u, hessians);
          EXPECT_NEAR(found[0], quadratic.value(values.quadrature_point(0)),
                      1e-13);
          EXPECT_LT((hessians[1] - Tensor<2, 2>({{4, -3}, {-3, 2}})).norm(),
                    1e-11);
        }
  }

  TEST(Morley, TakesBoundaryValuesAndRefusesTheStockFunctions)
  {
    const GradedSpace space(FE_Morley(), 1);
    Vector<double>    u(space.dof_handler.n_dofs());
    CornerMG::interpolate(space.dof_handler, quadratic, u);
    for (const auto &[condition, n_held] :
         {std::pair(EdgeCondition::clamped, 9U),
          std::pair(EdgeCondition::simply_supported, 5U)})
      {
        AffineConstraints<double> constraints;
        constrain_plate_boundary(space.dof_handler, 5, condition, quadratic,
                                 constraints);
        EXPECT_EQ(constraints.n_constraints(), n_held);
        for (const auto &line : constraints.get_lines())
          EXPECT_NEAR(line.inhomogeneity, u[line.index], 1e-14);
      }
    EXPECT_REFUSED(EnrichingMap(space.dof_handler,
                                {{0, EdgeCondition::clamped}}),
                   "boundary id 0");
    EXPECT_REFUSED(EnrichingMap(space.dof_handler, {}).evaluate({}, {}),
                   "0 entries");
    std::map<types::global_dof_index, double> values;
    EXPECT_REFUSED(VectorTools::interpolate(space.dof_handler, quadratic, u),
                   "CornerMG::interpolate()");
    EXPECT_REFUSED(VectorTools::interpolate_boundary_values(space.dof_handler,
                                                            5, quadratic,
                                                            values),
                   "constrain_plate_boundary");
    EXPECT_REFUSED(MGTransferPrebuilt<Vector<double>>().build(
                     space.dof_handler),
                   "MGTransferGraded");
  }

  TEST(EnrichingMap, GivesASmoothFunctionWithTheSameUnknowns)
  {
    const GradedSpace  space(FE_Morley(), 1);
    const EnrichingMap enrich(space.dof_handler, {});
    Vector<double>     u = scrambled(space.dof_handler.n_dofs());
    for (const auto &cell : space.dof_handler.active_cell_iterators())
      {
        const Triangle t = to_triangle(cell);
        EXPECT_NEAR(enrich.evaluate(u, t.origin).value,
                    u[cell->vertex_dof_index(0, 0)], 1e-12);
        EXPECT_NEAR(dot(enrich.evaluate(u, t.point({0.5, 0})).gradient,
                        edge_normal(t, 0)),
                    u[cell->line(0)->dof_index(0)], 1e-11);
        // Across an inner edge of the macro element, and across a face.
        for (const auto &[place, across] :
             {std::pair(Vec2{0.2, 0.2}, Vec2{1, -1}),
              std::pair(Vec2{0.3, 0}, Vec2{0, 1})})
          {
            if (place.y == 0 && cell->at_boundary(0))
              continue;
            PointValue jump =
              enrich.evaluate(u, t.point(place + 1e-9 * across));
            jump.add(-1, enrich.evaluate(u, t.point(place - 1e-9 * across)));
            EXPECT_LT(std::abs(jump.value) + CornerMG::norm(jump.gradient),
                      1e-5);
          }
      }
    CornerMG::interpolate(space.dof_handler, quadratic, u);
    EXPECT_NEAR(enrich.evaluate(u, {-0.3, 0.4}).hessian.xy, -3, 1e-10);
  }

  TEST(EnrichingMap, IsConformingSoThatLoadsIntegrateByParts)
  {
    const GradedSpace                           space(FE_Morley(), 1);
    std::map<types::boundary_id, EdgeCondition> clamped;
    for (const types::boundary_id id : {1, 2, 3, 4, 5})
      clamped[id] = EdgeCondition::clamped;
    const EnrichingMap enrich(space.dof_handler, clamped);
    // ∫ x² v_xx - 2 v vanishes for every v in H²₀.
    Vector<double> load(space.dof_handler.n_dofs());
    enrich.add_load(
      [](const Vec2 p) {
        return PointValue{-2, {}, {p.x * p.x, 0, 0}};
      },
      load);
    AffineConstraints<double> constraints;
    for (const auto &[id, condition] : clamped)
      constrain_plate_boundary(space.dof_handler, id, condition,
                               Functions::ZeroFunction<2>(), constraints);
    constraints.close();
    EXPECT_GT(load.linfty_norm(), 0.01);
    constraints.set_zero(load);
    EXPECT_LT(load.linfty_norm(), 1e-12);
  }
} // namespace Testing
