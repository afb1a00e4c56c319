// Step 4: a Kirchhoff plate with FE_Morley. See README.md.

#include <cornermg/fe/enriching_map.h>
#include <cornermg/fe/fe_morley.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/multigrid_solver.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include <iostream>

using namespace dealii;
using namespace CornerMG;

int
main()
{
  MultilevelTriangulation<> triangulation;
  create_triangulation(Domains::square(), triangulation);
  triangulation.refine_global(7);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_Morley());
  dof_handler.distribute_mg_dofs();

  // The bending energy for unit rigidity. The Hessians are constant on each
  // cell.
  const double nu = 0.3;
  BilinearForm bending;
  bending.quadrature_degree = 0;
  bending.cell = [nu](const FEValues<2> &v, FullMatrix<double> &matrix) {
    for (const unsigned int i : v.dof_indices())
      for (const unsigned int j : v.dof_indices())
        matrix(i, j) +=
          ((1 - nu) *
             scalar_product(v.shape_hessian(i, 0), v.shape_hessian(j, 0)) +
           nu * trace(v.shape_hessian(i, 0)) * trace(v.shape_hessian(j, 0))) *
          v.JxW(0);
  };

  // The spaces are not nested, and a V-cycle loses a little on every level. A
  // damped W-cycle does not.
  MultigridSettings settings;
  settings.cycle     = CycleType::w;
  settings.pre_steps = settings.post_steps = 2;
  settings.coarse_damping                  = 0.8;

  // The built-in square numbers its sides from 1 to 4.
  std::map<types::boundary_id, EdgeCondition> supports;
  for (const types::boundary_id side : {1, 2, 3, 4})
    supports[side] = EdgeCondition::simply_supported;
  const MultigridSolver<Vector<double>> multigrid(
    make_hierarchy(dof_handler, bending, LevelConstraints(supports), settings),
    settings);

  // A Morley function jumps across edges. The enriching map makes it smooth,
  // which gives a meaning to its value anywhere, and so to a point load.
  const EnrichingMap enrich(dof_handler, supports);
  const Vec2         center = {0.5, 0.5};
  Vector<double>     uniform(dof_handler.n_dofs()),
    concentrated(dof_handler.n_dofs());
  VectorTools::create_right_hand_side(dof_handler, QGaussSimplex<2>(2),
                                      Functions::ConstantFunction<2>(1),
                                      uniform);
  enrich.add_point_load(center, 1, concentrated);

  for (const Vector<double> *const load : {&uniform, &concentrated})
    {
      Vector<double>     deflection(dof_handler.n_dofs());
      const SolverReport report = multigrid.solve(deflection, *load);
      std::cout << (load == &uniform ? "uniform load: " : "point load: ")
                << enrich.evaluate(deflection, center).value << " after "
                << report.iterations() << " iterations\n";
    }
}
