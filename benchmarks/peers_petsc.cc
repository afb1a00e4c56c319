#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>

#include <petscksp.h>

#include "peers.h"

namespace Benchmarks
{
  using CornerMG::internal::Stopwatch;

  namespace
  {
    void
    check(const PetscErrorCode code)
    {
      CornerMG::internal::require(code == 0, "PETSc failed with code ", code,
                                  ".");
    }

    /** A view of the arrays, which PETSc only reads. */
    Mat
    view_of(const SparseMatrix &a)
    {
      Mat matrix = nullptr;
      check(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, a.size(), a.n_columns,
                                      const_cast<int *>(a.start.data()),
                                      const_cast<int *>(a.columns.data()),
                                      const_cast<double *>(a.values.data()),
                                      &matrix));
      return matrix;
    }

    Vec
    view_of(const std::vector<double> &values)
    {
      Vec vector = nullptr;
      check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1,
                                  static_cast<PetscInt>(values.size()),
                                  values.data(), &vector));
      return vector;
    }

    /** Hand over our levels. */
    void
    set_levels(const LinearSystem &system, PC multigrid)
    {
      const auto n_coarse = static_cast<PetscInt>(system.prolongations.size());
      check(PCSetType(multigrid, PCMG));
      check(PCMGSetLevels(multigrid, n_coarse + 1, nullptr));
      for (PetscInt level = 0; level < n_coarse; ++level)
        {
          Mat matrix       = view_of(system.coarse_matrices[level]);
          Mat prolongation = view_of(system.prolongations[level]);
          KSP smoother     = nullptr;
          check(PCMGGetSmoother(multigrid, level, &smoother));
          check(KSPSetOperators(smoother, matrix, matrix));
          check(PCMGSetInterpolation(multigrid, level + 1, prolongation));
          MatDestroy(&matrix);
          MatDestroy(&prolongation);
        }
    }

    void
    set_motions(const LinearSystem &system, Mat matrix)
    {
      std::vector<std::vector<double>> copies = system.motions;
      std::vector<Vec>                 basis;
      for (const std::vector<double> &copy : copies)
        {
          Vec view = view_of(copy), vector = nullptr;
          VecDuplicate(view, &vector);
          VecCopy(view, vector);
          VecDestroy(&view);
          for (Vec earlier : basis)
            {
              PetscScalar product = 0;
              VecDot(vector, earlier, &product);
              VecAXPY(vector, -product, earlier);
            }
          VecNormalize(vector, nullptr);
          basis.push_back(vector);
        }
      MatNullSpace space = nullptr;
      check(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_FALSE,
                               static_cast<PetscInt>(basis.size()),
                               basis.data(), &space));
      check(MatSetBlockSize(matrix, system.n_components));
      check(MatSetNearNullSpace(matrix, space));
      MatNullSpaceDestroy(&space);
      for (Vec &vector : basis)
        VecDestroy(&vector);
    }

    Measurement
    solve(const LinearSystem  &system,
          std::vector<double> &solution,
          const Peer::Family   family,
          const std::string   &options)
    {
      Mat matrix = view_of(system.matrix);
      Vec b = view_of(system.load), x = view_of(solution);
      KSP cg             = nullptr;
      PC  preconditioner = nullptr;
      check(KSPCreate(PETSC_COMM_SELF, &cg));
      check(KSPSetOperators(cg, matrix, matrix));
      check(KSPGetPC(cg, &preconditioner));
      if (family == Peer::Family::geometric)
        set_levels(system, preconditioner);
      else
        set_motions(system, matrix);
      check(PetscOptionsInsertString(
        nullptr, ("-ksp_type cg -ksp_norm_type unpreconditioned "
                  "-mg_levels_ksp_max_it 1 " +
                  options)
                   .c_str()));
      check(KSPSetFromOptions(cg));
      check(KSPSetTolerances(cg, 1e-8, 0, 1e30, system.most_iterations));

      Stopwatch watch;
      check(KSPSolve(cg, b, x));
      const double seconds    = watch.lap();
      PetscInt     iterations = 0;
      KSPGetIterationNumber(cg, &iterations);
      PetscOptionsClear(nullptr);
      KSPDestroy(&cg);
      VecDestroy(&b);
      VecDestroy(&x);
      MatDestroy(&matrix);
      return {"", seconds, static_cast<unsigned int>(iterations)};
    }
  } // namespace

  std::vector<Peer>
  petsc_peers(const bool for_bodies)
  {
    std::vector<Peer> peers;
    const auto add = [&](const char *const name, const Peer::Family family,
                         const std::string &options) {
      peers.push_back(
        {name, family, [=](const LinearSystem &system, std::vector<double> &x) {
           return solve(system, x, family, options);
         }});
    };
    const std::string sor =
      "-mg_levels_ksp_type richardson -mg_levels_pc_type sor";
    add("PETSc MG, SSOR", Peer::Family::geometric, sor);
    add("PETSc MG, ICC", Peer::Family::geometric,
        "-mg_levels_ksp_type richardson -mg_levels_pc_type icc");
    add("PETSc MG, Chebyshev", Peer::Family::geometric,
        "-mg_levels_ksp_type chebyshev -mg_levels_pc_type jacobi "
        "-mg_levels_ksp_max_it 2");
    add("PETSc MG, W-cycle, SSOR", Peer::Family::geometric,
        sor + " -pc_mg_cycle_type w -mg_levels_ksp_max_it 2");
    if (for_bodies)
      add("GAMG with rigid motions", Peer::Family::algebraic,
          sor + " -pc_type gamg -pc_gamg_threshold 0.02");
    return peers;
  }
} // namespace Benchmarks
