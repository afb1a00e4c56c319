#include <cornermg/fe/solution_transfer.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/numerics/vector_tools.h>

#include "fe/sample_elements.h"
#include "grid/graded_space.h"
#include "grid/sector.h"

namespace Testing
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    Vector
    interpolant(const dealii::DoFHandler<2> &dof_handler,
                const dealii::Function<2>   &u)
    {
      Vector vector(dof_handler.n_dofs());
      CornerMG::interpolate(dof_handler, u, vector);
      return vector;
    }

    double
    norm_of(const dealii::DoFHandler<2>        &dof_handler,
            const Vector                       &u,
            const dealii::Function<2>          &other,
            const dealii::VectorTools::NormType norm)
    {
      Vector parts;
      dealii::VectorTools::integrate_difference(
        get_default_linear_mapping(dof_handler.get_triangulation()),
        dof_handler, u, other, parts, dealii::QGaussSimplex<2>(3), norm);
      return parts.l2_norm();
    }
  } // namespace

  TEST(SolutionTransfer, KeepsPolynomialsOverTwoGradedRefinements)
  {
    for (const auto &[fe, degrees] : sample_elements())
      {
        GradedSpace              space(*fe, 0);
        const Polynomials        exact(degrees);
        Vector                   u = interpolant(space.dof_handler, exact);
        SolutionTransferGraded<> transfer(space.dof_handler);
        transfer.prepare_for_coarsening_and_refinement(u);
        space.triangulation.refine_global(2);
        EXPECT_REFUSED(transfer.interpolate(u), "distribute_dofs()");
        space.dof_handler.distribute_dofs(*fe);
        EXPECT_REFUSED(transfer.interpolate(u), "entries");
        u.reinit(space.dof_handler.n_dofs());
        transfer.interpolate(u);
        EXPECT_LT(norm_of(space.dof_handler, u, exact,
                          dealii::VectorTools::H1_norm),
                  1e-11)
          << fe->get_name();
      }
  }

  TEST(SolutionTransfer, KeepsAnyFunctionOfANestedSpace)
  {
    const dealii::FE_SimplexP<2> fe(2);
    GradedSpace                  space(fe, 1);
    Vector                       u(space.dof_handler.n_dofs()), v(u);
    Random                       random(1);
    for (unsigned int i = 0; i < u.size(); ++i)
      v[i] = 2 * (u[i] = random.uniform(-1, 1));
    const auto energy = [&](const Vector &function) {
      return norm_of(space.dof_handler, function,
                     dealii::Functions::ZeroFunction<2>(),
                     dealii::VectorTools::H1_seminorm);
    };
    const double before = energy(u);

    SolutionTransferGraded<> transfer(space.dof_handler);
    EXPECT_REFUSED(transfer.interpolate(u), "No function was kept");
    transfer.prepare_for_coarsening_and_refinement({&u, &v});
    space.triangulation.refine_global();
    space.dof_handler.distribute_dofs(fe);
    u.reinit(space.dof_handler.n_dofs());
    v = u;
    transfer.interpolate({&u, &v});
    EXPECT_NEAR(energy(u) / before, 1, 1e-13);
    EXPECT_NEAR(energy(v) / before, 2, 1e-13);
    space.triangulation.clear();
    EXPECT_REFUSED(transfer.interpolate({&u, &v}), "cleared");
  }

  TEST(SolutionTransfer, ChangesTheElement)
  {
    const Polynomials        exact({2});
    GradedSpace              space(dealii::FE_SimplexP<2>(2), 2);
    Vector                   u = interpolant(space.dof_handler, exact);
    SolutionTransferGraded<> transfer(space.dof_handler);
    for (const Element *const element :
         {&Element::morley(), &Element::continuous(2)})
      {
        transfer.prepare_for_coarsening_and_refinement(u);
        space.dof_handler.distribute_dofs(*make_finite_element(*element));
        transfer.interpolate(u);
        EXPECT_LT(norm_of(space.dof_handler, u, exact,
                          dealii::VectorTools::H1_norm),
                  1e-12);
      }
  }

  TEST(SolutionTransfer, KeepsZeroOnAGradedArc)
  {
    dealii::Triangulation<2> sector;
    make_sector(sector, 6);
    Corner corner;
    corner.point = {1, 0};
    corner.ratio = 0.2;
    attach_grading(sector, {corner});
    sector.refine_global();
    const dealii::FE_SimplexP<2> fe(1);
    dealii::DoFHandler<2>        dof_handler(sector);
    dof_handler.distribute_dofs(dealii::FESystem<2>(fe, 2));
    const dealii::FunctionFromFunctionObjects<2> exact(
      {[](const dealii::Point<2> &p) { return 1 - p.square(); },
       [](const dealii::Point<2> &p) { return p[1]; }});
    Vector                   u = interpolant(dof_handler, exact);
    SolutionTransferGraded<> transfer(dof_handler);
    transfer.prepare_for_coarsening_and_refinement(u);
    sector.refine_global(2);
    dof_handler.distribute_dofs(dealii::FESystem<2>(fe, 2));
    u.reinit(dof_handler.n_dofs());
    transfer.interpolate(u);

    // Near the corner y is the length of the arc, up to its cube.
    unsigned int n_near = 0;
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->boundary_id() == arc_id)
          {
            EXPECT_NEAR(u[face->vertex_dof_index(1, 0)], 0, 1e-14);
            if (const dealii::Point<2> p = face->vertex(1); p[0] > 0.99)
              {
                EXPECT_NEAR(u[face->vertex_dof_index(1, 1)], p[1],
                            0.02 * p[1] + 1e-14);
                ++n_near;
              }
          }
    EXPECT_GE(n_near, 2U);
  }
} // namespace Testing
