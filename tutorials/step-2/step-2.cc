// Step 2: SIP with a form of your own, on a graded mesh. See README.md.

#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/multigrid/multigrid_solver.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include <iostream>

using namespace dealii;
using namespace CornerMG;

// The symmetric interior penalty form of -Δu + u.
BilinearForm
sip_form(const double penalty)
{
  BilinearForm form;
  form.quadrature_degree = 2;
  form.cell = [](const FEValues<2> &v, FullMatrix<double> &matrix) {
    for (const unsigned int q : v.quadrature_point_indices())
      for (const unsigned int i : v.dof_indices())
        for (const unsigned int j : v.dof_indices())
          matrix(i, j) += (v.shape_grad(i, q) * v.shape_grad(j, q) +
                           v.shape_value(i, q) * v.shape_value(j, q)) *
                          v.JxW(q);
  };

  // Inner and outer faces have the same terms, in a jump and a mean flux.
  const auto add_face = [penalty](const auto &weights, const auto &jump,
                                  const auto         &flux,
                                  FullMatrix<double> &matrix) {
    const double length = weights[0] + weights[1];
    for (unsigned int q = 0; q < weights.size(); ++q)
      for (unsigned int i = 0; i < matrix.m(); ++i)
        for (unsigned int j = 0; j < matrix.n(); ++j)
          matrix(i, j) += (penalty / length * jump(i, q) * jump(j, q) -
                           jump(i, q) * flux(j, q) - flux(i, q) * jump(j, q)) *
                          weights[q];
  };
  using Index        = const unsigned int;
  form.interior_face = [=](const FEInterfaceValues<2> &v,
                           FullMatrix<double>         &matrix) {
    add_face(
      v.get_JxW_values(),
      [&](Index i, Index q) { return v.jump_in_shape_values(i, q); },
      [&](Index i, Index q) {
        return v.average_of_shape_gradients(i, q) * v.normal(q);
      },
      matrix);
  };
  form.boundary_face = [=](const FEFaceValues<2> &v,
                           FullMatrix<double>    &matrix) {
    add_face(
      v.get_JxW_values(), [&](Index i, Index q) { return v.shape_value(i, q); },
      [&](Index i, Index q) { return v.shape_grad(i, q) * v.normal_vector(q); },
      matrix);
  };
  return form;
}

// Solve for a known singular solution and return the L2 error.
double
solve(const unsigned int refinements)
{
  MultilevelTriangulation<> triangulation;
  create_triangulation(Domains::l_shape(), triangulation);
  attach_grading(triangulation, find_corners(Domains::l_shape()));
  triangulation.refine_global(refinements);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_MidpointDG());
  dof_handler.distribute_mg_dofs();

  // In the basis of FE_MidpointDG, Richardson's iteration is the paper's
  // midpoint smoother.
  MultigridSettings settings;
  settings.cycle     = CycleType::w;
  settings.smoother  = SmootherType::richardson;
  settings.damping   = 1. / 40;
  settings.pre_steps = settings.post_steps = 4;
  settings.coarsest_level                  = 0;

  // These two lines give the matrices, transfers, smoothers and the cycle.
  const Hierarchy hierarchy =
    make_hierarchy(dof_handler, sip_form(10), {}, settings);
  const MultigridSolver<Vector<double>> multigrid(hierarchy, settings);

  const Formula u =
    Formula::parse("(1 - x^2) * (1 - y^2) * r^(2/3) * sin(2/3 * theta)");
  const QGaussSimplex<2> quadrature(3);
  Vector<double>         load(dof_handler.n_dofs());
  VectorTools::create_right_hand_side(dof_handler, quadrature,
                                      FormulaFunction(u - u.laplacian()), load);
  Vector<double>     solution(load.size());
  const SolverReport report = multigrid.solve(solution, load);

  Vector<double> errors;
  // Without a mapping, this function takes the one for quadrilaterals.
  VectorTools::integrate_difference(get_default_linear_mapping(triangulation),
                                    dof_handler, solution, FormulaFunction(u),
                                    errors, quadrature, VectorTools::L2_norm);
  std::cout << "level " << refinements << ": " << report.iterations()
            << " iterations, L2 error " << errors.l2_norm()
            << ", contraction number "
            << contraction_number(hierarchy, settings, 1e-3) << '\n';
  return errors.l2_norm();
}

int
main()
{
  const double coarse_error = solve(3);
  const double fine_error   = solve(4);
  std::cout << "order: " << std::log2(coarse_error / fine_error) << '\n';
}
