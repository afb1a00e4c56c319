// Step 1: grade a mesh and solve on it with multigrid. See README.md.

#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/multigrid/transfer.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include <iostream>

using namespace dealii;
using namespace CornerMG;

// Solve -Δu = 1 with u = 0 on the boundary; print the energy and return it.
double
solve(const unsigned int refinements, const bool graded)
{
  // This is an ordinary triangulation that lets deal.II 9.4 number the levels
  // of triangles.
  MultilevelTriangulation<> triangulation;
  const CoarseMesh          mesh = Domains::l_shape();
  create_triangulation(mesh, triangulation);

  // From here on, refinement splits the edges at the corner off center.
  if (graded)
    attach_grading(triangulation, find_corners(mesh));
  triangulation.refine_global(refinements);

  const FE_SimplexP<2> fe(1);
  DoFHandler<2>        dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();

  // The weak form, as the body of the usual assembly loop.
  BilinearForm laplace;
  laplace.quadrature_degree = 0;
  laplace.cell = [](const FEValues<2> &values, FullMatrix<double> &matrix) {
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices())
        matrix(i, j) +=
          values.shape_grad(i, 0) * values.shape_grad(j, 0) * values.JxW(0);
  };

  // A matrix for each level. Matrices that you assemble yourself work as well.
  const LevelConstraints   constraints(EdgeCondition::dirichlet);
  std::vector<LevelMatrix> level_matrices;
  for (unsigned int level = 0; level <= refinements; ++level)
    level_matrices.push_back(
      constraints.apply(dof_handler, level,
                        assemble_matrix(dof_handler, laplace, level)));

  // The parts of a dealii::Multigrid. The transfer knows where the children
  // really lie, and the smoother solves along lines, which the thin cells need.
  const MGLevelMatrices<Vector<double>>      matrices(level_matrices);
  const MGCoarseGridDirect<Vector<double>>   coarse(matrices[0]);
  const MGTransferGraded<Vector<double>>     transfer(dof_handler, constraints);
  const MGSmootherRelaxation<Vector<double>> pre(dof_handler, matrices);
  const MGSmootherRelaxation<Vector<double>> post = pre.adjoint();
  MultigridCycle<Vector<double>> multigrid(matrices, coarse, transfer, pre,
                                           post);
  const PreconditionMG preconditioner(dof_handler, multigrid, transfer);

  // The system on the active cells, which no_index stands for.
  const LevelMatrix matrix =
    constraints.apply(dof_handler, no_index,
                      assemble_matrix(dof_handler, laplace));
  Vector<double> load(dof_handler.n_dofs());
  VectorTools::create_right_hand_side(dof_handler, QGaussSimplex<2>(2),
                                      Functions::ConstantFunction<2>(1), load);
  for (const types::global_dof_index dof :
       constraints.held_dofs(dof_handler, no_index))
    load[dof] = 0;

  Vector<double> solution(load.size());
  SolverControl  control(100, 1e-8 * load.l2_norm());
  SolverCG<>(control).solve(matrix, solution, load, preconditioner);
  std::cout << (graded ? "graded" : "uniform") << " level " << refinements
            << ": " << control.last_step() << " iterations, energy "
            << load * solution << '\n';
  return load * solution;
}

int
main()
{
  const double exact_energy = 0.2140758027;
  for (const bool graded : {false, true})
    {
      const double coarse_error = exact_energy - solve(5, graded);
      const double fine_error   = exact_energy - solve(6, graded);
      std::cout << (graded ? "graded" : "uniform")
                << " order: " << std::log2(coarse_error / fine_error) << '\n';
    }
}
