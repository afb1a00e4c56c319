#include <cornermg/base/stopwatch.h>
#include <cornermg/multigrid/trilinos.h>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <cholmod.h>
#include <dmumps_c.h>

#include <numeric>

#include "peers.h"

namespace Benchmarks
{
  using CornerMG::internal::require;
  using CornerMG::internal::Stopwatch;

  namespace
  {
    double
    energy_of(const LinearSystem &system, const double *const x)
    {
      return std::inner_product(system.load.begin(), system.load.end(), x, 0.);
    }

    template <typename Object, typename Handle>
    Object
    object_of(Handle handle, HYPRE_Int (*const get)(Handle, void **))
    {
      void *object = nullptr;
      get(handle, &object);
      return static_cast<Object>(object);
    }
  } // namespace

  Measurement
  boomer_amg(const LinearSystem &system)
  {
    const int        n = system.size();
    std::vector<int> rows(n), lengths(n), none(n);
    std::iota(rows.begin(), rows.end(), 0);
    std::transform(system.start.begin() + 1, system.start.end(),
                   system.start.begin(), lengths.begin(), std::minus<>());
    HYPRE_IJMatrix matrix = nullptr;
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, n - 1, 0, n - 1, &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix, lengths.data(), none.data());
    HYPRE_IJMatrixInitialize(matrix);
    HYPRE_IJMatrixSetValues(matrix, n, lengths.data(), rows.data(),
                            system.columns.data(), system.values.data());
    HYPRE_IJMatrixAssemble(matrix);
    std::vector<double>           solution(n);
    std::array<HYPRE_IJVector, 2> vectors{};
    for (unsigned int k = 0; k < 2; ++k)
      {
        HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, n - 1, &vectors[k]);
        HYPRE_IJVectorSetObjectType(vectors[k], HYPRE_PARCSR);
        HYPRE_IJVectorInitialize(vectors[k]);
        HYPRE_IJVectorSetValues(vectors[k], n, rows.data(),
                                (k == 0 ? system.load : solution).data());
        HYPRE_IJVectorAssemble(vectors[k]);
      }
    auto *const a =
      object_of<HYPRE_ParCSRMatrix>(matrix, HYPRE_IJMatrixGetObject);
    auto *const b =
      object_of<HYPRE_ParVector>(vectors[0], HYPRE_IJVectorGetObject);
    auto *const x =
      object_of<HYPRE_ParVector>(vectors[1], HYPRE_IJVectorGetObject);

    Stopwatch    watch;
    HYPRE_Solver amg = nullptr;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetCoarsenType(amg, 10);
    HYPRE_BoomerAMGSetInterpType(amg, 6);
    HYPRE_BoomerAMGSetPMaxElmts(amg, 4);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 3, 1);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 4, 2);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, 9, 3);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_Solver cg = nullptr;
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_ParCSRPCGSetTol(cg, 1e-8);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetMaxIter(cg, 300);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup,
                              amg);
    HYPRE_ParCSRPCGSetup(cg, a, b, x);
    HYPRE_ParCSRPCGSolve(cg, a, b, x);
    const double seconds = watch.lap();

    int iterations = 0;
    HYPRE_ParCSRPCGGetNumIterations(cg, &iterations);
    HYPRE_IJVectorGetValues(vectors[1], n, rows.data(), solution.data());
    HYPRE_ParCSRPCGDestroy(cg);
    HYPRE_BoomerAMGDestroy(amg);
    HYPRE_IJMatrixDestroy(matrix);
    std::for_each(vectors.begin(), vectors.end(), HYPRE_IJVectorDestroy);
    return {"BoomerAMG", seconds, static_cast<unsigned int>(iterations),
            energy_of(system, solution.data())};
  }

  Measurement
  trilinos_ml(const LinearSystem &system)
  {
    using namespace CornerMG;
    const LevelMatrix matrix({{system.start.begin(), system.start.end()},
                              {system.columns.begin(), system.columns.end()},
                              system.values},
                             system.size(), {});
    DistributedVector b(system.size()), x(system.size());
    std::copy(system.load.begin(), system.load.end(), b.begin());

    // Setting up copies the matrix, so take off what a copy costs.
    Stopwatch watch;
    {
      dealii::TrilinosWrappers::SparseMatrix copy;
      copy_to_trilinos(matrix, copy);
    }
    const double       copying = watch.lap();
    const SolverReport report  = AlgebraicSolver(matrix).solve(x, b, {});
    return {"Trilinos ML", watch.lap() - copying, report.iterations(),
            energy_of(system, x.begin())};
  }

  Measurement
  cholmod(const LinearSystem &system)
  {
    const std::size_t n = system.size();
    cholmod_common    common;
    cholmod_l_start(&common);
    common.nmethods           = 1;
    common.method[0].ordering = CHOLMOD_AMD;
    cholmod_sparse *matrix =
      cholmod_l_allocate_sparse(n, n, system.values.size(), 1, 1, 1,
                                CHOLMOD_REAL, &common);
    std::copy(system.start.begin(), system.start.end(),
              static_cast<SuiteSparse_long *>(matrix->p));
    std::copy(system.columns.begin(), system.columns.end(),
              static_cast<SuiteSparse_long *>(matrix->i));
    std::copy(system.values.begin(), system.values.end(),
              static_cast<double *>(matrix->x));
    cholmod_dense *b = cholmod_l_allocate_dense(n, 1, n, CHOLMOD_REAL, &common);
    std::copy(system.load.begin(), system.load.end(),
              static_cast<double *>(b->x));

    Stopwatch       watch;
    cholmod_factor *factor = cholmod_l_analyze(matrix, &common);
    cholmod_l_factorize(matrix, factor, &common);
    require(common.status == CHOLMOD_OK, "CHOLMOD failed with status ",
            common.status, ".");
    cholmod_dense *x = cholmod_l_solve(CHOLMOD_A, factor, b, &common);
    Measurement    result{"CHOLMOD", watch.lap(), 1,
                       energy_of(system, static_cast<const double *>(x->x))};

    cholmod_l_free_dense(&x, &common);
    cholmod_l_free_dense(&b, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_finish(&common);
    return result;
  }

  Measurement
  mumps(const LinearSystem &system)
  {
    std::vector<int>    rows, columns;
    std::vector<double> values;
    for (int row = 0; row < system.size(); ++row)
      for (int k = system.start[row];
           k < system.start[row + 1] && system.columns[k] <= row; ++k)
        {
          rows.push_back(row + 1);
          columns.push_back(system.columns[k] + 1);
          values.push_back(system.values[k]);
        }
    std::vector<double> x = system.load;
    DMUMPS_STRUC_C      solver{};
    const auto          run_job = [&](const int job) {
      solver.job = job;
      dmumps_c(&solver);
      require(solver.infog[0] >= 0, "MUMPS failed with status ",
                       solver.infog[0], ".");
    };
    solver.comm_fortran = MPI_Comm_c2f(MPI_COMM_SELF);
    solver.par = solver.sym = 1;
    run_job(-1);
    // No messages, and the ordering AMD.
    for (const int control : {1, 2, 3, 4, 7})
      solver.icntl[control - 1] = 0;
    solver.n   = system.size();
    solver.nnz = static_cast<MUMPS_INT8>(values.size());
    solver.irn = rows.data();
    solver.jcn = columns.data();
    solver.a   = values.data();
    solver.rhs = x.data();

    Stopwatch watch;
    run_job(6);
    Measurement result{"MUMPS", watch.lap(), 1, energy_of(system, x.data())};
    run_job(-2);
    return result;
  }
} // namespace Benchmarks
