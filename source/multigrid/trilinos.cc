#include <cornermg/multigrid/trilinos.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_precondition.h>

#include "base/mpi_starter.h"
#include "multigrid/krylov.h"

namespace CornerMG
{
  void
  copy_to_trilinos(const LevelMatrix                      &matrix,
                   dealii::TrilinosWrappers::SparseMatrix &result)
  {
    internal::require_mpi("Trilinos");
    // Trilinos counts rows, and the entries of a rank, with an int.
    const internal::SparseRows<double> &rows = matrix.rows();
    internal::to_index<int>(std::max(matrix.m(), matrix.n()));
    internal::to_index<int>(rows.values.size());

    const internal::Partition &row_partition    = matrix.row_partition();
    const internal::Partition &column_partition = matrix.column_partition();
    std::vector<dealii::types::global_dof_index> columns;
    const auto read_columns = [&](const unsigned int row) {
      columns.clear();
      for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
        columns.push_back(column_partition.to_global(rows.columns[k]));
    };
    {
      const dealii::IndexSet &owned =
        row_partition.partitioner()->locally_owned_range();
      dealii::DynamicSparsityPattern pattern(matrix.m(), matrix.n(), owned);
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        {
          read_columns(row);
          pattern.add_entries(row_partition.to_global(row), columns.begin(),
                              columns.end());
        }
      result.reinit(owned,
                    column_partition.partitioner()->locally_owned_range(),
                    pattern, row_partition.communicator().get());
    }
    for (unsigned int row = 0; row < rows.n_rows(); ++row)
      {
        read_columns(row);
        result.set(row_partition.to_global(row), columns.size(), columns.data(),
                   rows.values.data() + rows.start[row]);
      }
    result.compress(dealii::VectorOperation::insert);
  }

  struct AlgebraicSolver::Data
  {
    dealii::TrilinosWrappers::SparseMatrix    matrix;
    dealii::TrilinosWrappers::PreconditionAMG preconditioner;
  };

  AlgebraicSolver::AlgebraicSolver(const LevelMatrix &matrix,
                                   const bool         is_floating)
    : matrix(matrix)
  {
    internal::require_mpi("Trilinos");
    data = std::make_unique<Data>();
    copy_to_trilinos(matrix, data->matrix);
    // Dropping weak couplings lets the aggregates follow the thin cells.
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData options;
    options.aggregation_threshold = 0.04;
    options.smoother_type         = "symmetric Gauss-Seidel";
    options.smoother_sweeps       = 1;
    if (is_floating)
      options.coarse_type = "symmetric Gauss-Seidel";
    data->preconditioner.initialize(data->matrix, options);
  }

  AlgebraicSolver::~AlgebraicSolver() = default;

  SolverReport
  AlgebraicSolver::solve(DistributedVector       &x,
                         const DistributedVector &b,
                         const SolverSettings    &settings) const
  {
    SolverSettings used = settings;
    used.method         = SolverMethod::amg;
    SolverReport report;
    internal::iterate(matrix, x, b, data->preconditioner, used, report);
    return report;
  }
} // namespace CornerMG
