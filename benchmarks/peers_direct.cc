#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>

#include <cholmod.h>
#include <dmumps_c.h>
#include <mpi.h>

#include "peers.h"

namespace Benchmarks
{
  using CornerMG::internal::require;
  using CornerMG::internal::Stopwatch;

  namespace
  {
    Measurement
    cholmod(const LinearSystem  &system,
            std::vector<double> &solution,
            const int            ordering)
    {
      const std::size_t n = system.matrix.size();
      cholmod_common    common;
      cholmod_l_start(&common);
      common.nmethods           = 1;
      common.method[0].ordering = ordering;
      cholmod_sparse *matrix =
        cholmod_l_allocate_sparse(n, n, system.matrix.values.size(), 1, 1, 1,
                                  CHOLMOD_REAL, &common);
      std::copy(system.matrix.start.begin(), system.matrix.start.end(),
                static_cast<SuiteSparse_long *>(matrix->p));
      std::copy(system.matrix.columns.begin(), system.matrix.columns.end(),
                static_cast<SuiteSparse_long *>(matrix->i));
      std::copy(system.matrix.values.begin(), system.matrix.values.end(),
                static_cast<double *>(matrix->x));
      cholmod_dense *b =
        cholmod_l_allocate_dense(n, 1, n, CHOLMOD_REAL, &common);
      std::copy(system.load.begin(), system.load.end(),
                static_cast<double *>(b->x));

      Stopwatch       watch;
      cholmod_factor *factor = cholmod_l_analyze(matrix, &common);
      cholmod_l_factorize(matrix, factor, &common);
      require(common.status == CHOLMOD_OK, "CHOLMOD failed with status ",
              common.status, ".");
      cholmod_dense *x       = cholmod_l_solve(CHOLMOD_A, factor, b, &common);
      const double   seconds = watch.lap();
      std::copy_n(static_cast<const double *>(x->x), n, solution.begin());

      cholmod_l_free_dense(&x, &common);
      cholmod_l_free_dense(&b, &common);
      cholmod_l_free_factor(&factor, &common);
      cholmod_l_free_sparse(&matrix, &common);
      cholmod_l_finish(&common);
      return {"", seconds, 1};
    }

    Measurement
    mumps(const LinearSystem  &system,
          std::vector<double> &x,
          const int            ordering)
    {
      std::vector<int>    rows, columns;
      std::vector<double> values;
      for (int row = 0; row < system.matrix.size(); ++row)
        for (int k = system.matrix.start[row];
             k < system.matrix.start[row + 1] &&
             system.matrix.columns[k] <= row;
             ++k)
          {
            rows.push_back(row + 1);
            columns.push_back(system.matrix.columns[k] + 1);
            values.push_back(system.matrix.values[k]);
          }
      x = system.load;
      DMUMPS_STRUC_C solver{};
      const auto     run_job = [&](const int job) {
        solver.job = job;
        dmumps_c(&solver);
        require(solver.infog[0] >= 0, "MUMPS failed with status ",
                    solver.infog[0], ".");
      };
      solver.comm_fortran = MPI_Comm_c2f(MPI_COMM_SELF);
      solver.par = solver.sym = 1;
      run_job(-1);
      // No messages.
      for (const int control : {1, 2, 3, 4})
        solver.icntl[control - 1] = 0;
      solver.icntl[6] = ordering;
      solver.n        = system.matrix.size();
      solver.nnz      = static_cast<MUMPS_INT8>(values.size());
      solver.irn      = rows.data();
      solver.jcn      = columns.data();
      solver.a        = values.data();
      solver.rhs      = x.data();

      Stopwatch watch;
      run_job(6);
      const double seconds = watch.lap();
      run_job(-2);
      return {"", seconds, 1};
    }
  } // namespace

  std::vector<Peer>
  direct_peers()
  {
    std::vector<Peer> peers;
    const auto        add = [&](const char *const name, const auto solve,
                         const int ordering) {
      peers.push_back({name, Peer::Family::direct,
                       [=](const LinearSystem &system, std::vector<double> &x) {
                         return solve(system, x, ordering);
                       }});
    };
    add("CHOLMOD, AMD", cholmod, CHOLMOD_AMD);
    add("CHOLMOD, METIS", cholmod, CHOLMOD_METIS);
    add("MUMPS, AMD", mumps, 0);
    add("MUMPS, AMF", mumps, 2);
    add("MUMPS, Scotch", mumps, 3);
    add("MUMPS, PORD", mumps, 4);
    return peers;
  }
} // namespace Benchmarks
