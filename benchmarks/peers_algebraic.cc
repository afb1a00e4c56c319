#include <cornermg/base/stopwatch.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <numeric>

#include "peers.h"

namespace Benchmarks
{
  using CornerMG::internal::Stopwatch;

  namespace
  {
    template <typename Object, typename Handle>
    Object
    object_of(Handle handle, HYPRE_Int (*const get)(Handle, void **))
    {
      void *object = nullptr;
      get(handle, &object);
      return static_cast<Object>(object);
    }

    /**
     * HMIS, ext+i, four entries a row, Gauss-Seidel forward and then backward.
     */
    Measurement
    boomer_amg(const LinearSystem  &system,
               std::vector<double> &solution,
               const double         threshold,
               const int            n_aggressive)
    {
      const int        n = system.matrix.size();
      std::vector<int> rows(n), lengths(n), none(n);
      std::iota(rows.begin(), rows.end(), 0);
      std::transform(system.matrix.start.begin() + 1, system.matrix.start.end(),
                     system.matrix.start.begin(), lengths.begin(),
                     std::minus<>());
      HYPRE_IJMatrix matrix = nullptr;
      HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, n - 1, 0, n - 1, &matrix);
      HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
      HYPRE_IJMatrixSetDiagOffdSizes(matrix, lengths.data(), none.data());
      HYPRE_IJMatrixInitialize(matrix);
      HYPRE_IJMatrixSetValues(matrix, n, lengths.data(), rows.data(),
                              system.matrix.columns.data(),
                              system.matrix.values.data());
      HYPRE_IJMatrixAssemble(matrix);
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
      HYPRE_BoomerAMGSetStrongThreshold(amg, threshold);
      HYPRE_BoomerAMGSetAggNumLevels(amg, n_aggressive);
      HYPRE_BoomerAMGSetNumFunctions(amg, system.n_components);
      HYPRE_BoomerAMGSetMaxIter(amg, 1);
      HYPRE_BoomerAMGSetTol(amg, 0);
      HYPRE_Solver cg = nullptr;
      HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
      HYPRE_ParCSRPCGSetTol(cg, 1e-8);
      HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
      HYPRE_ParCSRPCGSetMaxIter(cg, system.most_iterations);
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
      HYPRE_ClearAllErrors();
      return {"", seconds, static_cast<unsigned int>(iterations)};
    }

    /** Smoothed aggregation with symmetric Gauss-Seidel. */
    Measurement
    trilinos_ml(const LinearSystem  &system,
                std::vector<double> &solution,
                const double         threshold)
    {
      using namespace CornerMG;
      const SparseMatrix &a = system.matrix;
      const LevelMatrix   matrix({{a.start.begin(), a.start.end()},
                                  {a.columns.begin(), a.columns.end()},
                                  a.values},
                                 a.size(), {});
      dealii::TrilinosWrappers::SparseMatrix copy;
      copy_to_trilinos(matrix, copy);
      DistributedVector b(a.size()), x(a.size());
      std::copy(system.load.begin(), system.load.end(), b.begin());
      Teuchos::ParameterList options;
      ML_Epetra::SetDefaults("SA", options);
      options.set("ML output", 0);
      options.set("aggregation: type", "Uncoupled");
      options.set("aggregation: threshold", threshold);
      options.set("smoother: type", "symmetric Gauss-Seidel");
      options.set("smoother: sweeps", 1);
      options.set("coarse: max size", 2000);
      std::vector<double> motions;
      for (const std::vector<double> &motion : system.motions)
        motions.insert(motions.end(), motion.begin(), motion.end());
      if (!motions.empty())
        {
          options.set("PDE equations", system.n_components);
          options.set("null space: type", "pre-computed");
          options.set("null space: dimension",
                      static_cast<int>(system.motions.size()));
          options.set("null space: vectors", motions.data());
        }

      Stopwatch                                 watch;
      dealii::TrilinosWrappers::PreconditionAMG amg;
      amg.initialize(copy, options);
      dealii::IterationNumberControl control(system.most_iterations,
                                             1e-8 * b.l2_norm());
      dealii::SolverCG<DistributedVector>(control).solve(matrix, x, b, amg);
      const double seconds = watch.lap();
      std::copy(x.begin(), x.end(), solution.begin());
      return {"", seconds, control.last_step()};
    }
  } // namespace

  std::vector<Peer>
  algebraic_peers(const bool for_bodies)
  {
    using std::placeholders::_1, std::placeholders::_2;
    constexpr Peer::Family family = Peer::Family::algebraic;
    const std::string      ml     = for_bodies ? "ML with rigid motions" : "ML";
    return {
      {"BoomerAMG", family, std::bind(boomer_amg, _1, _2, 0.25, 0)},
      {"BoomerAMG, threshold 0.5", family,
       std::bind(boomer_amg, _1, _2, 0.5, 0)},
      {"BoomerAMG, aggressive", family, std::bind(boomer_amg, _1, _2, 0.25, 1)},
      {ml + ", threshold 0.04", family, std::bind(trilinos_ml, _1, _2, 0.04)},
      {ml + ", threshold 0.08", family, std::bind(trilinos_ml, _1, _2, 0.08)}};
  }
} // namespace Benchmarks
