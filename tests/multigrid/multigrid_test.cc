#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/fe/interpolation.h>
#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/multigrid/transfer.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/multigrid/multigrid.h>

#include "grid/graded_space.h"

namespace Testing
{
  namespace
  {
    using Vector = dealii::Vector<double>;
    using dealii::FullMatrix;

    Hierarchy
    hierarchy_of(const std::string &method,
                 const unsigned int level,
                 const SmootherType smoother)
    {
      DiscretizationSettings choices;
      choices.midpoint_basis = smoother == SmootherType::richardson;
      const auto discretization =
        make_discretization(Problem(Domains::l_shape(), method == "morley" ?
                                                          Equation::plate :
                                                          Equation::poisson),
                            method, choices);
      SolverSettings settings = discretization->default_solver(smoother);
      settings.multigrid.coarsest_level = 0;
      AssembledBackend backend(discretization, settings);
      backend.refine_to(level);
      return backend.hierarchy();
    }

    Vector
    free_vector(const Hierarchy &hierarchy, const double seed = 1)
    {
      Vector vector(hierarchy.held.size());
      for (unsigned int i = 0; i < vector.size(); ++i)
        vector[i] = hierarchy.held[i] ? 0 : std::sin(seed + i * i);
      return vector;
    }

    FullMatrix<double>
    dense(const LevelMatrix &matrix)
    {
      FullMatrix<double> result(matrix.m(), matrix.n());
      for (const auto &[row, column, value] : matrix.entries())
        result(row, column) = value;
      return result;
    }

    /** The textbook recursion. */
    void
    plain_cycle(const Hierarchy         &h,
                const unsigned int       level,
                const MultigridSettings &s,
                Vector                  &x,
                const Vector            &b)
    {
      if (level == 0)
        {
          FullMatrix<double> inverse = dense(h.matrices[0]);
          inverse.gauss_jordan();
          return inverse.vmult(x, b);
        }
      const unsigned int factor = s.cycle == CycleType::variable_v ?
                                    1U << (h.matrices.size() - 1 - level) :
                                    1;
      h.relaxations[level]->smooth(x.begin(), b.begin(), factor * s.pre_steps,
                                   false);
      Vector residual(b.size()), coarse_b(h.matrices[level - 1].m()),
        correction(coarse_b.size());
      h.matrices[level].vmult(residual, x);
      residual.sadd(-1, 1, b);
      h.prolongations[level].add_transposed_product(coarse_b.begin(),
                                                    residual.begin());
      for (unsigned int visit = 0;
           visit <
           (s.cycle == CycleType::w || s.cycle == CycleType::f ? 2U : 1U);
           ++visit)
        {
          MultigridSettings lower = s;
          if (visit == 1 && s.cycle == CycleType::f)
            lower.cycle = CycleType::v;
          const Vector start = correction;
          plain_cycle(h, level - 1, lower, correction, coarse_b);
          if (level > 1)
            correction.sadd(s.coarse_damping, 1 - s.coarse_damping, start);
        }
      h.prolongations[level].multiply(x.begin(), correction.begin(), true);
      h.relaxations[level]->smooth(x.begin(), b.begin(), factor * s.post_steps,
                                   true);
    }

    MultigridSettings
    cycle_of(const CycleType    type,
             const unsigned int pre,
             const unsigned int post,
             const double       damping = 1)
    {
      return {type, SmootherType::line, pre, post, 0, damping};
    }
  } // namespace

  TEST(Transfer, ReproducesPolynomialsOnGradedMeshes)
  {
    for (const Element *const element : all_elements())
      {
        const FormulaFunction exact(Formula::parse(
          element->degree == 1 ? "1 + 2 * x - 3 * y" :
                                 "x - y + 2 * x^2 - 3 * x * y + y^2"));
        const auto            on_finest_level = [&](const GradedSpace &space) {
          Vector active(space.dof_handler.n_dofs());
          interpolate(space.dof_handler, exact, active);
          dealii::MGLevelObject<Vector> levels(0,
                                                          space.triangulation.n_levels() -
                                                            1);
          MGTransferGraded<Vector>(space.dof_handler)
            .copy_to_mg(space.dof_handler, levels, active);
          return levels[levels.max_level()];
        };
        const GradedSpace fine(*make_finite_element(*element), 2);
        Vector            result(fine.dof_handler.n_dofs());
        MGTransferGraded<Vector>(fine.dof_handler)
          .prolongate(2, result,
                      on_finest_level(
                        GradedSpace(fine.dof_handler.get_fe(), 1)));
        EXPECT_LT((result -= on_finest_level(fine)).linfty_norm(), 1e-13)
          << element->name;
      }
  }

  TEST(Cycles, EqualThePlainRecursionAndDifferFromV)
  {
    const Hierarchy hierarchy =
      hierarchy_of("sip", 3, SmootherType::richardson);
    const Vector        b = free_vector(hierarchy);
    std::vector<Vector> results;
    for (const MultigridSettings &settings :
         {cycle_of(CycleType::v, 2, 2), cycle_of(CycleType::w, 2, 2),
          cycle_of(CycleType::f, 2, 2), cycle_of(CycleType::variable_v, 2, 2),
          cycle_of(CycleType::w, 2, 2, 0.8), cycle_of(CycleType::f, 0, 3, 0.7)})
      {
        const MultigridSolver<Vector> solver(hierarchy, settings);
        Vector ours(b.size()), plain(b.size()), adjoint(b.size());
        plain_cycle(hierarchy, 3, settings, plain, b);
        for (unsigned int repeat = 0; repeat < 2; ++repeat)
          solver.vmult(ours, b);
        EXPECT_LT((plain -= ours).l2_norm(), 1e-13 * ours.l2_norm());
        for (Vector other : results)
          EXPECT_GT((other -= ours).l2_norm(), 1e-4 * ours.l2_norm());
        results.push_back(ours);

        solver.Tvmult(adjoint, free_vector(hierarchy, 2));
        EXPECT_NEAR(adjoint * b, ours * free_vector(hierarchy, 2),
                    1e-12 * ours.l2_norm());
      }
  }

  TEST(Smoothers, EachMakesASymmetricContractionForCgAndFmg)
  {
    for (const SmootherType smoother :
         {SmootherType::richardson, SmootherType::jacobi,
          SmootherType::gauss_seidel, SmootherType::chebyshev,
          SmootherType::line})
      {
        const Hierarchy hierarchy = hierarchy_of("continuous", 3, smoother);
        const MultigridSettings       settings = cycle_of(CycleType::v, 2, 2);
        const MultigridSolver<Vector> solver(hierarchy, settings);
        const Vector                  b = free_vector(hierarchy);
        Vector                        x(b.size()), y(b.size());
        solver.vmult(x, b);
        solver.vmult(y, free_vector(hierarchy, 2));
        EXPECT_NEAR(x * free_vector(hierarchy, 2), y * b, 1e-12);
        EXPECT_LT(contraction_number(hierarchy, settings),
                  smoother == SmootherType::line ? 0.2 : 0.8);

        ASSERT_TRUE(solver.solve(x, b).converged);
        solver.matrix().vmult(y, x);
        EXPECT_LT((y -= b).l2_norm(), 1e-8 * b.l2_norm());
        solver.full_multigrid(y, b, 3);
        EXPECT_LT((y -= x).l2_norm(), 0.2 * x.l2_norm());
      }
  }

  TEST(Contraction, EqualsTheNormOfTheDenseErrorOperator)
  {
    const Hierarchy hierarchy =
      hierarchy_of("penalty", 3, SmootherType::richardson);
    const MultigridSettings  settings = cycle_of(CycleType::f, 1, 2);
    const FullMatrix<double> a        = dense(hierarchy.matrices.back());
    const unsigned int       n        = a.m();
    FullMatrix<double> error(n, n), product(n, n), root(n, n), inverse(n, n);
    for (unsigned int j = 0; j < n; ++j)
      {
        Vector x(n);
        x[j] = 1;
        plain_cycle(hierarchy, 3, settings, x, Vector(n));
        for (unsigned int i = 0; i < n; ++i)
          error(i, j) = x[i];
      }
    // With A = L Lᵀ, the norm is the largest singular value of Lᵀ E L⁻ᵀ.
    root.cholesky(a);
    inverse.invert(root);
    root.Tmmult(product, error);
    product.mTmult(error, inverse);
    dealii::LAPACKFullMatrix<double> svd(n);
    svd = error;
    svd.compute_svd();
    EXPECT_NEAR(contraction_number(hierarchy, settings, 1e-8),
                svd.singular_value(0), 1e-6);
  }

  TEST(MultigridSolver, SurvivesAnIndefiniteCycle)
  {
    const Hierarchy hierarchy =
      hierarchy_of("morley", 3, SmootherType::gauss_seidel);
    const MultigridSolver<Vector> solver(hierarchy,
                                         cycle_of(CycleType::w, 1, 1, 3));
    const Vector                  b = free_vector(hierarchy);
    Vector                        x(b.size()), product(b.size());
    solver.vmult(x, b);
    ASSERT_LT(x * b, 0);
    x = 0;
    EXPECT_TRUE(solver.solve(x, b).converged);
    solver.matrix().vmult(product, x);
    EXPECT_LT((product -= b).l2_norm(), 1e-7 * b.l2_norm());
  }

  TEST(MidpointSmoother, PlugsIntoDealIIWithTrilinosMatrices)
  {
    const Hierarchy hierarchy =
      hierarchy_of("sip", 2, SmootherType::richardson);
    dealii::MGLevelObject<dealii::TrilinosWrappers::SparseMatrix> trilinos(0,
                                                                           2);
    for (unsigned int level = 0; level <= 2; ++level)
      copy_to_trilinos(hierarchy.matrices[level], trilinos[level]);
    const MGLevelMatrices<Vector>    matrices(trilinos);
    const MGCoarseGridDirect<Vector> coarse(matrices[0]);
    const MGTransferGraded<Vector>   transfer(hierarchy.prolongations);
    const MGSmootherMidpoint<Vector> smoother(matrices, 3);
    MultigridCycle<Vector> multigrid(matrices, coarse, transfer, smoother,
                                     smoother, CycleType::w);
    for (unsigned int level = 0; level <= 2; ++level)
      multigrid.defect[level].reinit(matrices[level].m());
    multigrid.defect[2] = free_vector(hierarchy);
    multigrid.cycle();
    Vector plain(matrices[2].m());
    plain_cycle(hierarchy, 2, cycle_of(CycleType::w, 3, 3), plain,
                free_vector(hierarchy));
    EXPECT_LT((plain -= multigrid.solution[2]).l2_norm(), 1e-12);
  }

  TEST(BilinearForm, AgreesWithTheBuiltInMethod)
  {
    BilinearForm form;
    form.cell = [](const dealii::FEValues<2> &v, FullMatrix<double> &matrix) {
      for (const unsigned int q : v.quadrature_point_indices())
        for (const unsigned int i : v.dof_indices())
          for (const unsigned int j : v.dof_indices())
            matrix(i, j) += v.shape_grad(i, q) * v.shape_grad(j, q) * v.JxW(q);
    };
    const GradedSpace space(FE_CrouzeixRaviart(), 3, Domains::l_shape());
    const Hierarchy   hierarchy =
      make_hierarchy(space.dof_handler, form,
                     LevelConstraints(EdgeCondition::dirichlet));
    FullMatrix<double> difference = dense(hierarchy.matrices.back());
    difference.add(-1,
                   dense(hierarchy_of("crouzeix-raviart", 3, SmootherType::line)
                           .matrices.back()));
    EXPECT_LT(difference.linfty_norm(), 1e-11);
    EXPECT_LT(contraction_number(hierarchy), 0.5);
  }
} // namespace Testing
