// Step 6: graded triangles on several ranks, with Trilinos matrices. See
// README.md.

#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/multigrid/transfer.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include <iostream>

using namespace dealii;
using namespace CornerMG;

// The matrix of -Δu on the cells that this rank owns, of one level or else the
// active ones.
template <typename Cells>
void
assemble(const DoFHandler<2>            &dof_handler,
         const Cells                    &cells,
         const IndexSet                 &owned,
         TrilinosWrappers::SparseMatrix &matrix)
{
  TrilinosWrappers::SparsityPattern    pattern(owned, MPI_COMM_WORLD);
  std::vector<types::global_dof_index> dofs(3);
  for (const auto &cell : cells)
    {
      cell->get_active_or_mg_dof_indices(dofs);
      for (const types::global_dof_index row : dofs)
        pattern.add_entries(row, dofs.begin(), dofs.end());
    }
  pattern.compress();
  matrix.reinit(pattern);

  FEValues<2>        values(dof_handler.get_fe(), QGaussSimplex<2>(1),
                            update_gradients | update_JxW_values);
  FullMatrix<double> local(3, 3);
  for (const auto &cell : cells)
    {
      values.reinit(cell);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          local(i, j) =
            values.shape_grad(i, 0) * values.shape_grad(j, 0) * values.JxW(0);
      cell->get_active_or_mg_dof_indices(dofs);
      matrix.add(dofs, local);
    }
  matrix.compress(VectorOperation::add);
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(
                                            MPI_COMM_WORLD) == 0);

  // Apart from the triangulation and the vector type, the parts are those of
  // step 1.
  using Shared = parallel::shared::Triangulation<2>;
  MultilevelTriangulation<Shared> triangulation(
    MPI_COMM_WORLD, Shared::none, true,
    Shared::Settings(Shared::partition_zorder |
                     Shared::construct_multigrid_hierarchy));
  create_triangulation(Domains::l_shape(), triangulation);
  attach_grading(triangulation, find_corners(Domains::l_shape()));
  const unsigned int finest = 5;
  triangulation.refine_global(finest);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_SimplexP<2>(1));
  dof_handler.distribute_mg_dofs();

  const LevelConstraints         constraints(EdgeCondition::dirichlet);
  std::vector<LevelMatrix>       level_matrices;
  TrilinosWrappers::SparseMatrix matrix;
  for (unsigned int level = 0; level <= finest; ++level)
    {
      assemble(dof_handler,
               dof_handler.mg_cell_iterators_on_level(level) |
                 IteratorFilters::LocallyOwnedLevelCell(),
               dof_handler.locally_owned_mg_dofs(level), matrix);
      level_matrices.push_back(
        constraints.apply(dof_handler, level, LevelMatrix::copy_of(matrix)));
    }

  const MGLevelMatrices<DistributedVector>    matrices(level_matrices);
  const MGCoarseGridDirect<DistributedVector> coarse(matrices[0]);
  const MGTransferGraded<DistributedVector> transfer(dof_handler, constraints);
  const MGSmootherRelaxation<DistributedVector> pre(dof_handler, matrices);
  const MGSmootherRelaxation<DistributedVector> post = pre.adjoint();
  MultigridCycle<DistributedVector> multigrid(matrices, coarse, transfer, pre,
                                              post, CycleType::w);
  const PreconditionMG preconditioner(dof_handler, multigrid, transfer);

  // The system on the active cells. Each vertex gets a third of the area around
  // it as its load.
  const auto cells =
    dof_handler.active_cell_iterators() | IteratorFilters::LocallyOwnedCell();
  assemble(dof_handler, cells, dof_handler.locally_owned_dofs(), matrix);
  DistributedVector load(dof_handler.locally_owned_dofs(),
                         DoFTools::extract_locally_relevant_dofs(dof_handler),
                         MPI_COMM_WORLD);
  DistributedVector solution(load);
  for (const auto &cell : cells)
    for (const unsigned int v : cell->vertex_indices())
      load(cell->vertex_dof_index(v, 0)) += cell->measure() / 3;
  load.compress(VectorOperation::add);
  for (const types::global_dof_index dof :
       constraints.held_dofs(dof_handler, no_index))
    load(dof) = 0;

  SolverControl control(100, 1e-8 * load.l2_norm());
  SolverCG<DistributedVector>(control).solve(
    constraints.apply(dof_handler, no_index, LevelMatrix::copy_of(matrix)),
    solution, load, preconditioner);
  out << "iterations: " << control.last_step()
      << "\nenergy: " << load * solution << '\n';
}
